using TeraPart.Memory;

namespace TeraPart.Tests.Scaling;

public sealed class NumaTests : IDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory().FullName;

    [Theory]
    [InlineData("0-63", "0-3", new[] { 0, 1, 3 })]
    [InlineData("16-31", "0-3", new[] { 1 })]
    [InlineData("0,40,63", "0-3", new[] { 0, 3 })]
    [InlineData("0-63", "1,3", new[] { 1, 3 })]
    public void ANodeIsUsedIfItHasACoreAndMemoryOfOurs(string cores, string memories, int[] expected)
    {
        // Four nodes of 16 cores, of which node 2 has no memory.
        Write("sys/devices/system/node/has_memory", "0-1,3\n");
        for (int node = 0; node < 4; node++)
            Write($"sys/devices/system/node/node{node}/cpulist", $"{16 * node}-{16 * node + 15}\n");
        Write("proc/self/status", $"Name:\tx\nCpus_allowed_list:\t{cores}\nMems_allowed_list:\t{memories}\n");
        Assert.Equal(expected, NumaNodes.Usable(_root));
    }

    [Fact]
    public void ASystemThatTellsNothingHasNoNodes() => Assert.Empty(NumaNodes.Usable(_root));

    [Fact]
    public unsafe void TheKernelShowsASpreadArrayAsInterleavedExactlyIfItAgreed()
    {
        using var memory = new MemoryLedger();
        var array = memory.Reserve<byte>(8 << 20);
        bool agreed = new NumaNodes(NumaNodes.Usable()).Spread(array.Pointer, array.Length);
        array[0] = 1;

        // A kernel without NUMA has no such file, and a container may forbid the call.
        string[] mappings = File.Exists("/proc/self/numa_maps") ? File.ReadAllLines("/proc/self/numa_maps") : [];
        string start = $"{(long)array.Pointer:x} interleave";
        Assert.Equal(agreed, mappings.Any(line => line.StartsWith(start, StringComparison.Ordinal)));
    }

    private void Write(string name, string text)
    {
        string path = Path.Join(_root, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
    }

    public void Dispose() => Directory.Delete(_root, recursive: true);
}
