using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Thins out edges while keeping the expected weight of every cut. An edge below the threshold survives with
/// probability weight / threshold, and then weighs the threshold. Both ends decide alike, from a hash of the pair.
/// </summary>
internal readonly record struct EdgeSampler(long Threshold, ulong Seed)
{
    public static EdgeSampler KeepAll => default;

    /// <summary>What the vertices are hashed by, where other ranks number them differently.</summary>
    public NativeArray<ulong>? Ids { get; init; }

    public bool DropsEdges => Threshold > 1;

    /// <summary>Sampling keeps the total weight only on average, so it must stay well clear of overflow.</summary>
    public static bool IsSafeFor(GraphTotals totals) => totals.ArcWeight < GraphTotals.MostWeight / 64;

    /// <summary>Samples a vertex's weighted arcs in place, and returns those that are left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Arcs Thin(uint vertex, Arcs arcs) => DropsEdges ? arcs.Part(0, KeepSample(vertex, arcs)) : arcs;

    /// <summary>A sampled copy, with the first of the vertex weights.</summary>
    public Graph Thin(RunContext run, Graph graph)
    {
        var self = this;
        var weights = new VertexWeights(run.Memory, graph.VertexCount, graph.TotalWeight);
        using var builder = new GraphBuilder(run, graph.VertexCount, graph.ArcCount, hasEdgeWeights: true, weights);
        using var scan = new AdjacencyScan(run, graph);
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            var writer = builder.Writer(worker);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                writer.Add(vertex, graph.Weight(vertex), self.Thin(vertex, scan.ArcsOf(worker, vertex).All));
            writer.Flush();
        });
        return builder.Finish();
    }

    /// <summary>The edge's new weight, or 0 if it is dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Sample(uint from, uint to, long weight)
    {
        if (Ids != null)
            (from, to) = ((uint)Ids[from], (uint)Ids[to]);
        ulong pair = ((ulong)from + to) << 32 ^ (ulong)from * to;
        long draw = (long)Math.BigMul(Rng.Hash(Seed, pair), (ulong)Threshold, out _);
        long isKept = (draw - weight) >> 63;
        return Branchless.Max(weight, Threshold) & isKept;
    }

    private long KeepSample(uint vertex, Arcs arcs)
    {
        var (targets, weights) = (arcs.Targets, arcs.Weights);
        long kept = 0;
        for (long i = 0; i < arcs.Count; i++)
        {
            long weight = Sample(vertex, targets[i], weights[i]);
            (targets[kept], weights[kept]) = (targets[i], weight);
            kept += (weight > 0).ToByte();
        }
        return kept;
    }
}
