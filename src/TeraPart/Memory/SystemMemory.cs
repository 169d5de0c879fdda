using System.Diagnostics;

namespace TeraPart.Memory;

/// <summary>How much more memory this process can touch before the kernel ends it.</summary>
internal static class SystemMemory
{
    /// <summary>The first version of control groups writes a huge number for "no limit".</summary>
    private const long NoLimit = long.MaxValue / 2;

    private static readonly GroupFiles Version1 =
        new("sys/fs/cgroup/memory", ["memory.limit_in_bytes"], ["total_rss ", "total_shmem "]);

    /// <summary>Beyond memory.high a group is not killed, but slowed to a crawl.</summary>
    private static readonly GroupFiles Version2 =
        new("sys/fs/cgroup", ["memory.max", "memory.high"], ["anon ", "shmem "]);

    /// <summary>A reading this young is good enough, and a new one costs as much as a tiny job.</summary>
    private static readonly TimeSpan Young = TimeSpan.FromMilliseconds(20);

    private static Reading? _latest;
    private static long _lastFoundUnbounded;

    /// <summary>The same as <see cref="AvailableBytes"/>, for a program that makes thousands of calls.</summary>
    public static long RecentlyAvailableBytes()
    {
        if (_latest is not { } reading || Stopwatch.GetElapsedTime(reading.Timestamp) > Young)
            _latest = reading = new Reading(AvailableBytes(), Stopwatch.GetTimestamp());
        return reading.Bytes;
    }

    /// <summary>The same for <see cref="MappableBytes"/>. Under a limit every reading is a new one.</summary>
    public static long? RecentlyMappableBytes(int sharers)
    {
        if (Stopwatch.GetElapsedTime(_lastFoundUnbounded) <= Young)
            return null;
        long? bytes = MappableBytes(sharers);
        _lastFoundUnbounded = bytes == null ? Stopwatch.GetTimestamp() : 0;
        return bytes;
    }

    /// <summary>The least of what the machine has free and what each enclosing control group allows.</summary>
    /// <param name="root">The folder that holds proc and sys.</param>
    public static long AvailableBytes(string root = "/")
    {
        long available = FreeOnMachine(root);
        foreach (string line in Read(root, "proc/self/cgroup").Split('\n'))
        {
            if (line.Split(':', 3) is not [_, var controllers, var path] || FilesOf(controllers) is not { } files)
                continue;
            for (string? group = path; group != null; group = Path.GetDirectoryName(group))
                available = Math.Min(available, FreeInGroup(root, files, group));
        }
        return available;
    }

    /// <summary>
    /// How much more the process may map, touched or not: under 'ulimit -v', 'ulimit -d' or strict overcommit. Null if
    /// mappings are free.
    /// </summary>
    /// <param name="sharers">So many processes draw on what the whole machine may commit.</param>
    public static long? MappableBytes(int sharers = 1, string root = "/")
    {
        const int Strict = 2;
        string limits = Read(root, "proc/self/limits");
        long? Left(string limit, string used) =>
            ValueOf(limits, limit) is { } bytes ? bytes - (ValueOf(Read(root, "proc/self/status"), used) << 10) : null;

        string info = ValueOf(Read(root, "proc/sys/vm/overcommit_memory"), key: "") == Strict
            ? Read(root, "proc/meminfo")
            : "";
        long? uncommitted = ((ValueOf(info, "CommitLimit:") - ValueOf(info, "Committed_AS:")) << 10) / sharers;
        return new[] { Left("Max address space", "VmSize:"), Left("Max data size", "VmData:"), uncommitted }.Min();
    }

    private static long FreeOnMachine(string root)
    {
        string info = Read(root, "proc/meminfo");
        // Other systems tell the runtime at least how much they have in all.
        if (ValueOf(info, "MemAvailable:") is not { } freeKiB)
            return GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        long swapKiB = ValueOf(info, "SwapFree:") ?? 0;
        return (freeKiB + swapKiB) << 10;
    }

    private static long FreeInGroup(string root, GroupFiles files, string group)
    {
        string folder = $"{files.Folder}/{group}";
        long limit = files.LimitFiles.Min(file => ValueOf(Read(root, $"{folder}/{file}"), key: "")) ?? NoLimit;
        if (limit >= NoLimit)
            return long.MaxValue;
        // Cached files are charged to the group too, but make way. Those in /dev/shm have nowhere to go.
        string statistics = Read(root, $"{folder}/memory.stat");
        return limit - files.UsedKeys.Sum(key => ValueOf(statistics, key) ?? 0);
    }

    /// <summary>Null for a hierarchy that does not control memory.</summary>
    private static GroupFiles? FilesOf(string controllers) => controllers switch
    {
        "" => Version2,
        "memory" => Version1,
        _ => null,
    };

    /// <summary>The number after the key, on the first line that starts with it.</summary>
    private static long? ValueOf(string text, string key)
    {
        string? line = Array.Find(text.Split('\n'), each => each.StartsWith(key, StringComparison.Ordinal));
        string[]? words = line?[key.Length..].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
        return long.TryParse(words?.FirstOrDefault(), out long value) ? value : null;
    }

    /// <summary>Empty if there is no such file.</summary>
    private static string Read(string root, string path)
    {
        string file = Path.Join(root, path);
        return File.Exists(file) ? File.ReadAllText(file) : "";
    }

    private sealed record Reading(long Bytes, long Timestamp);

    /// <summary>Where a group's limits are, and which lines of its memory.stat tell what it uses.</summary>
    private sealed record GroupFiles(string Folder, string[] LimitFiles, string[] UsedKeys);
}
