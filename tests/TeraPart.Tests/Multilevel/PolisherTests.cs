using TeraPart.Objectives;
using TeraPart.Partitions;

namespace TeraPart.Tests.Multilevel;

public class PolisherTests
{
    [Fact]
    public void ABoundarySlidesThroughVerticesThatWereInterior()
    {
        const int LightestEdge = 22;
        var path = new PlainGraph(30);
        for (int vertex = 0; vertex < 29; vertex++)
            path.Connect(vertex, vertex + 1, 1L << Math.Abs(vertex - LightestEdge));
        using var run = Harness.NewRun();
        var partition = Starts.PartitionOf(run, path, 2, vertex => vertex < 8 ? 0 : 1, limit: 28);

        using var polisher = new Polisher(run, partition, new MoveObjective(partition), rule: null);
        polisher.Run(hotRounds: 30, seed: 1);

        Assert.Equal(1, path.CutOf(partition));
    }
}
