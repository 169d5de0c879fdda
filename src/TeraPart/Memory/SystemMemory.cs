namespace TeraPart.Memory;

/// <summary>How much more memory this process can touch before the kernel ends it.</summary>
internal static class SystemMemory
{
    /// <summary>The least of what the machine has free and what each enclosing control group allows. <paramref name="root"/> holds proc and sys.</summary>
    public static long AvailableBytes(string root = "/")
    {
        string info = Read(root, "proc/meminfo");
        long available = ValueOf(info, "MemAvailable:") is { } free ? (free + (ValueOf(info, "SwapFree:") ?? 0)) << 10 : long.MaxValue;
        foreach (string line in Read(root, "proc/self/cgroup").Split('\n'))
        {
            if (line.Split(':', 3) is not [_, var controllers and ("" or "memory"), var path])
                continue;
            var (folder, limitFile, usedKey) = controllers == "" ? ("sys/fs/cgroup", "memory.max", "anon ") : ("sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss ");
            for (string? group = path; group != null; group = Path.GetDirectoryName(group))
            {
                // Cached files are charged to the group too, but make way.
                if (ValueOf(Read(root, $"{folder}/{group}/{limitFile}"), "") is { } limit && limit < long.MaxValue / 2)
                    available = Math.Min(available, limit - (ValueOf(Read(root, $"{folder}/{group}/memory.stat"), usedKey) ?? 0));
            }
        }
        return available;
    }

    private static long? ValueOf(string text, string key) =>
        Array.Find(text.Split('\n'), line => line.StartsWith(key, StringComparison.Ordinal)) is { } found && long.TryParse(found.AsSpan(key.Length).TrimEnd("kB"), out long value) ? value : null;

    private static string Read(string root, string path) => Path.Join(root, path) is var file && File.Exists(file) ? File.ReadAllText(file) : "";
}
