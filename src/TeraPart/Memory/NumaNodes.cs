using System.Runtime.InteropServices;

namespace TeraPart.Memory;

/// <summary>
/// On a machine with several NUMA nodes a page lies on the node that first touches it, which can put a whole array on
/// one. Workers take pieces from anywhere, so large arrays are dealt out over the nodes that the process runs on.
/// </summary>
internal sealed partial class NumaNodes
{
    private const int MostNodes = 1024;

    // From linux/mempolicy.h.
    private const int DefaultPolicy = 0, Interleave = 3;

    private readonly ulong[] _mask = new ulong[MostNodes / 64];

    public NumaNodes(IEnumerable<int> nodes)
    {
        foreach (int node in nodes.Where(node => node < MostNodes))
            _mask[node / 64] |= 1UL << node;
    }

    /// <summary>Null if there is one node, or if the user has set a policy, as with numactl.</summary>
    public static NumaNodes? OfProcess { get; } = Find();

    /// <summary>The numbers of mbind and get_mempolicy, which libc does not wrap.</summary>
    private static (nint Bind, nint GetPolicy)? Calls => RuntimeInformation.ProcessArchitecture switch
    {
        Architecture.X64 => (237, 239),
        Architecture.Arm64 => (235, 236),
        _ => null,
    };

    /// <summary>
    /// The nodes that have both a core and memory that this process may use, so an MPI rank that is bound to one socket
    /// stays there. <paramref name="root"/> holds proc and sys.
    /// </summary>
    public static int[] Usable(string root = "/")
    {
        string nodes = Path.Join(root, "sys/devices/system/node");
        int[] withMemory = Numbers(TextOf(Path.Join(nodes, "has_memory")));
        if (withMemory.Length < 2)
            return withMemory;
        string[] status = TextOf(Path.Join(root, "proc/self/status")).Split('\n');
        int[] Allowed(string key) =>
            Numbers(Array.Find(status, line => line.StartsWith(key, StringComparison.Ordinal))?[key.Length..] ?? "");

        int[] cores = Allowed("Cpus_allowed_list:");
        bool HasOurCore(int node) => Numbers(TextOf(Path.Join(nodes, $"node{node}/cpulist"))).Intersect(cores).Any();
        return [.. withMemory.Intersect(Allowed("Mems_allowed_list:")).Where(HasOurCore)];
    }

    /// <summary>For a mapping that is not yet touched. False if the system refuses, which does no harm.</summary>
    public unsafe bool Spread(void* address, long bytes)
    {
        fixed (ulong* mask = _mask)
        {
            // The kernel reads one bit less than it is told.
            return Calls is var (bind, _)
                && SystemCall(bind, (nint)address, (nint)bytes, Interleave, (nint)mask, MostNodes + 1, 0) == 0;
        }
    }

    private static NumaNodes? Find()
    {
        int[] nodes = OperatingSystem.IsLinux() ? Usable() : [];
        return nodes.Length > 1 && HasDefaultPolicy() ? new NumaNodes(nodes) : null;
    }

    private static unsafe bool HasDefaultPolicy()
    {
        int policy;
        return Calls is var (_, getPolicy)
            && SystemCall(getPolicy, (nint)(&policy), 0, 0, 0, 0, 0) == 0
            && policy == DefaultPolicy;
    }

    private static string TextOf(string path)
    {
        try
        {
            return File.Exists(path) ? File.ReadAllText(path) : "";
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            return "";
        }
    }

    /// <summary>Reads a list such as 0-3,8,10-11.</summary>
    private static int[] Numbers(string list)
    {
        var numbers = new List<int>();
        foreach (string range in list.Split(',', StringSplitOptions.TrimEntries))
        {
            string[] ends = range.Split('-');
            if (int.TryParse(ends[0], out int first) && int.TryParse(ends[^1], out int last) && first <= last)
                numbers.AddRange(Enumerable.Range(first, last - first + 1));
        }
        return [.. numbers];
    }

    [LibraryImport("libc", EntryPoint = "syscall")]
    private static partial nint SystemCall(nint number, nint a, nint b, nint c, nint d, nint e, nint f);
}
