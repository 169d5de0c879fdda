using TeraPart.Graphs;
using TeraPart.Partitions;

namespace TeraPart.Tests.Graphs;

public class HugeGraphTests
{
    /// <summary>A clique is nothing but intervals, so this takes a few megabytes.</summary>
    [Fact]
    public unsafe void MoreThan2To32ArcsAreStoredAndCounted()
    {
        const uint N = 65_600;
        using var run = Harness.NewRun(lowered: false);
        using var builder = new GraphBuilder(run, N, (long)N * N, hasEdgeWeights: false, VertexWeights.Unit);
        run.Team.For(N, 64 * Graph.GroupSize, (worker, begin, end) =>
        {
            fixed (uint* others = Enumerable.Range(0, (int)N + 8).Where(id => id != begin).Select(id => (uint)id).ToArray())
            {
                for (uint vertex = (uint)begin; vertex < end; vertex++)
                {
                    builder.Writer(worker).Add(vertex, 1, new Arcs(new(others, N - 1)));
                    others[Math.Min(vertex, N - 2)] = vertex;
                }
            }
            builder.Writer(worker).Flush();
        });
        var graph = builder.Finish();
        Assert.Equal(4_303_294_400, graph.ArcCount);
        Assert.Equal((long)N * (N - 1) / 2, PartitionQuality.CutOf(run, graph, run.ToNative([.. Enumerable.Range(0, (int)N)])));
    }
}
