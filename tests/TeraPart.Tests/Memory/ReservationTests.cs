using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Tests.Memory;

/// <summary>Arrays of which only a bound is known, on the paths of Windows, macOS and a Linux with limits.</summary>
public class ReservationTests
{
    private static Reserving[] Ways =>
        OperatingSystem.IsLinux() ? [Reserving.Portable, Reserving.Limited] : [Reserving.Portable];

    [Fact]
    public void ManyWorkersFillAHugeBoundFromTheFront() => Assert.All(Ways, way =>
    {
        const long Bound = 1L << 35, Used = 3 << 20;
        using var run = new RunContext(16, thresholds: new Thresholds { Reserving = way });
        using var array = run.Memory.ReserveBound<long>(Bound);
        array.PlaceForSharing(denseFrom: 1000);
        run.Team.For(Used, 1000, (_, begin, end) =>
        {
            array.MarkUsed(end);
            for (long i = begin; i < end; i++)
                array[i] += i;
        });

        using var parking = run.NewParking();
        parking.Park(array);
        Assert.Equal(0, run.Memory.LiveBytes);
        parking.BringBack();
        Assert.Equal(Used * (Used - 1) / 2, run.Team.Sum(Used, 1, (_, index, _) => array[index]));
    });

    [Fact]
    public void ANamedListIsPartitionedOnThePortablePath()
    {
        using var folder = new TempFolder();
        var grid = Shapes.Grid(90, 90);
        string path = folder.Write("named", string.Concat(grid.Edges.Select(edge => $"n{edge.From} n{edge.To}\n")));
        var settings = new RunSettings { Threads = 16, Thresholds = new() { Reserving = Reserving.Portable } };

        var result = GraphPartitioner.Partition(GraphSource.FromFile(path), new PartitionOptions(8), settings);

        var blocks = result.Ids!.Zip(result.Blocks).OrderBy(pair => int.Parse(pair.First[1..], null));
        grid.AssertValid([.. blocks.Select(pair => pair.Second)], 8);
    }

    [Fact]
    public void WithoutProcTheMachinesMemoryIsStillABound()
    {
        using var empty = new TempFolder();
        Assert.InRange(SystemMemory.AvailableBytes(empty.Root), 1, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        Assert.Null(SystemMemory.MappableBytes(root: empty.Root));
    }

    [Theory]
    [InlineData("unlimited", "unlimited", 0, null)]
    [InlineData("9000000", "unlimited", 0, 9_000_000 - 2_048_000L)]
    [InlineData("9000000", "2000000", 0, 2_000_000 - 1_024_000L)]
    [InlineData("unlimited", "unlimited", 2, 3_072_000L / 4)]
    public void TheTightestLimitOnMappingsCounts(string addresses, string data, int overcommit, long? expected)
    {
        using var root = new TempFolder();
        Directory.CreateDirectory(root["proc/self"]);
        Directory.CreateDirectory(root["proc/sys/vm"]);
        root.Write("proc/self/limits", $"""
            Limit                     Soft Limit           Hard Limit           Units
            Max data size             {data}            unlimited            bytes
            Max address space         {addresses}            unlimited            bytes
            """);
        root.Write("proc/self/status", "VmSize:\t    2000 kB\nVmData:\t    1000 kB\n");
        root.Write("proc/meminfo", "CommitLimit:    8000 kB\nCommitted_AS:     5000 kB\n");
        root.Write("proc/sys/vm/overcommit_memory", $"{overcommit}\n");
        Assert.Equal(expected, SystemMemory.MappableBytes(sharers: 4, root.Root));
    }
}
