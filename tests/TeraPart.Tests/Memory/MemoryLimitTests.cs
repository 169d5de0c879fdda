using TeraPart.Formats;
using TeraPart.Memory;

namespace TeraPart.Tests.Memory;

public class MemoryLimitTests
{
    [Theory]
    [InlineData("0::/pod/job", "pod/memory.max", "pod/memory.stat", "file 7\nanon 1000\n")]
    [InlineData("0::/pod/job", "pod/memory.high", "pod/memory.stat", "anon 1000\n")]
    [InlineData("0::/pod/job", "pod/memory.max", "pod/memory.stat", "anon 400\nfile 900\nshmem 600\n")]
    [InlineData("5:cpu:/\n4:memory:/docker/abc", "memory/memory.limit_in_bytes", "memory/memory.stat", "total_rss 1000\n")]
    public void TheTightestOfMachineAndContainerCounts(string groups, string limitFile, string statFile, string stat)
    {
        using var root = new TempFolder();
        void Write(string path, string text)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(root[path])!);
            root.Write(path, text);
        }

        Write("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    4000 kB\nSwapFree: 96 kB\n");
        Write("proc/self/cgroup", groups);
        Write("sys/fs/cgroup/pod/job/memory.max", "max\n");
        Assert.Equal(4096 << 10, SystemMemory.AvailableBytes(root.Root));
        Write($"sys/fs/cgroup/{limitFile}", "501000\n");
        Write($"sys/fs/cgroup/{statFile}", stat);
        Assert.Equal(500_000, SystemMemory.AvailableBytes(root.Root));
    }

    [Fact]
    public void AnyLimitGivesAResultOrARefusalThatNamesTheNeed()
    {
        using var folder = new TempFolder();
        string path = folder.Write("grid", Shapes.Grid(150, 150).ToMetis());
        var refusals = new List<bool>();
        for (long limit = 1000; limit < 20_000_000; limit += limit / 4)
        {
            using var run = Harness.NewRun(4, lowered: false);
            run.Memory.Limit = limit;
            using var file = new InputFile(run, path);
            var error = Record.Exception(() => run.Solve(GraphFile.Load(run, file, new ReadOptions()).Graph, new PartitionOptions(8)));
            refusals.Add(error != null);
            if (error != null)
                Assert.Contains("this graph needs about", Assert.IsType<InsufficientMemoryException>(error).Message, StringComparison.Ordinal);
        }
        Assert.Equal((true, false), (refusals[0], refusals[^1]));
    }
}
