using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>A parallel pass over an <see cref="IAdjacency"/>.</summary>
internal sealed class AdjacencyScan(RunContext run, IAdjacency source) : IDisposable
{
    private readonly PerWorker<INeighborLister> _listers = run.PerWorker(() => source.OpenLister(run.Memory));
    private readonly PerWorker<ArcList> _lists = run.PerWorker(() => new ArcList(run.Memory));

    /// <summary>Whole groups of vertices.</summary>
    public int Grain { get; } = Graph.GrainFor(source.VertexCount, source.ExpectedArcs, 4L * run.Thresholds.SweepArcs);

    /// <summary>Only what is written takes memory, so the bound can be generous.</summary>
    private long MostArcs => (long)Math.Min((double)source.VertexCount * source.VertexCount, 8.0 * source.ExpectedArcs + (1 << 24));

    public static Graph Compress(RunContext run, IAdjacency source)
    {
        if (source is Graph graph)
            return graph;
        using var scan = new AdjacencyScan(run, source);
        using var builder = new GraphBuilder(run, source.VertexCount, scan.MostArcs, source.HasEdgeWeights, source.VertexWeights.AreUnit ? VertexWeights.Unit : new VertexWeights(run.Memory, source.VertexCount, long.MaxValue));
        run.Team.For(source.VertexCount, scan.Grain, (worker, begin, end) => scan.Copy(worker, begin, end, builder.Writer(worker)));
        return builder.Finish();
    }

    /// <summary>A store of these vertices alone, made by one worker, so its bytes do not depend on the schedule.</summary>
    public Graph CompressRange(int worker, long begin, long end)
    {
        long mostArcs = (long)Math.Min(Math.Min(MostArcs, int.MaxValue), (double)(end - begin) * source.VertexCount);
        using var builder = new GraphBuilder(run, (uint)(end - begin), mostArcs, source.HasEdgeWeights, VertexWeights.Unit, (uint)begin);
        Copy(worker, begin, end, builder.Writer(worker));
        return builder.Finish();
    }

    private unsafe void Copy(int worker, long begin, long end, GroupWriter writer)
    {
        var weights = source.VertexWeights;
        for (uint vertex = (uint)begin; vertex < end; vertex++)
        {
            var arcs = ArcsOf(worker, vertex);
            writer.Add(vertex, weights[vertex], arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);
        }
        writer.Flush();
    }

    /// <summary>Valid until the worker's next call.</summary>
    public ArcList ArcsOf(int worker, uint vertex)
    {
        var arcs = _lists[worker];
        arcs.Clear();
        _listers[worker].List(vertex, arcs);
        return arcs;
    }

    public long DegreeOf(int worker, uint vertex) => source is Graph graph ? graph.Degree(vertex) : ArcsOf(worker, vertex).Count;

    public long CountArcs() => source is Graph graph ? graph.ArcCount : run.Team.Sum(source.VertexCount, Grain, (worker, begin, end) =>
    {
        long arcs = 0;
        for (uint vertex = (uint)begin; vertex < end; vertex++)
            arcs += DegreeOf(worker, vertex);
        return arcs;
    });

    public void Dispose()
    {
        _listers.Dispose();
        _lists.Dispose();
    }
}
