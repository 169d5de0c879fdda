using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>A parallel pass over an <see cref="IAdjacency"/>.</summary>
internal sealed class AdjacencyScan(RunContext run, IAdjacency source) : IDisposable
{
    /// <summary>A pass does less for each arc than a sweep, so its pieces are longer.</summary>
    private const long SweepRangesPerPiece = 4;

    /// <summary>The room for arcs beyond the expected. Only what is written takes memory, so it is generous.</summary>
    private const double ReservedPerExpectedArc = 8, SpareArcs = 1 << 24;

    private readonly PerWorker<INeighborLister> _listers = run.PerWorker(() => source.OpenLister(run.Memory));
    private readonly PerWorker<ArcList> _lists = run.PerWorker(() => new ArcList(run.Memory));

    /// <summary>Whole groups of vertices.</summary>
    public int Grain { get; } =
        Graph.GrainFor(source.VertexCount, source.ExpectedArcs, SweepRangesPerPiece * run.Thresholds.SweepArcs);

    public static Graph Compress(RunContext run, IAdjacency source)
    {
        if (source is Graph graph)
            return graph;
        uint count = source.VertexCount;
        using var scan = new AdjacencyScan(run, source);
        var weights = source.VertexWeights.AreUnit
            ? VertexWeights.Unit
            : new VertexWeights(run.Memory, count, heaviestPossible: long.MaxValue);
        using var builder = new GraphBuilder(run, count, scan.MostArcsOf(count), source.HasEdgeWeights, weights);
        run.Team.For(count, scan.Grain, (worker, begin, end) => scan.Copy(worker, begin, end, builder.Writer(worker)));
        return builder.Finish();
    }

    /// <summary>A store of these vertices alone. One worker makes it, so no schedule changes its bytes.</summary>
    public Graph CompressRange(int worker, long begin, long end)
    {
        uint count = (uint)(end - begin);
        long mostArcs = Math.Min(MostArcsOf(count), int.MaxValue);
        using var builder = new GraphBuilder(
            run, count, mostArcs, source.HasEdgeWeights, VertexWeights.Unit, firstVertex: (uint)begin);
        Copy(worker, begin, end, builder.Writer(worker));
        return builder.Finish();
    }

    /// <summary>Valid until the worker's next call.</summary>
    public ArcList ArcsOf(int worker, uint vertex)
    {
        var arcs = _lists[worker];
        arcs.Clear();
        _listers[worker].List(vertex, arcs);
        return arcs;
    }

    public long DegreeOf(int worker, uint vertex) =>
        source is Graph graph ? graph.Degree(vertex) : ArcsOf(worker, vertex).Count;

    public long CountArcs()
    {
        if (source is Graph graph)
            return graph.ArcCount;
        return run.Team.Sum(source.VertexCount, Grain, (worker, begin, end) =>
        {
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                arcs += ArcsOf(worker, vertex).Count;
            return arcs;
        });
    }

    private long MostArcsOf(uint vertices)
    {
        double ifComplete = (double)vertices * source.VertexCount;
        return (long)Math.Min(ifComplete, ReservedPerExpectedArc * source.ExpectedArcs + SpareArcs);
    }

    private void Copy(int worker, long begin, long end, GroupWriter writer)
    {
        var weights = source.VertexWeights;
        for (uint vertex = (uint)begin; vertex < end; vertex++)
        {
            var arcs = ArcsOf(worker, vertex).All;
            writer.Add(vertex, weights[vertex], arcs);
        }
        writer.Flush();
    }

    public void Dispose()
    {
        _listers.Dispose();
        _lists.Dispose();
    }
}
