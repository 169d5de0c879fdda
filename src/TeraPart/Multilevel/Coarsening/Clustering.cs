using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// A clustering in the making: a label for each vertex, and a weight for each cluster. The weights only steer a
/// heuristic, so they are scaled to fit 32 bits.
/// </summary>
internal sealed class Clustering : IDisposable
{
    private const int LimitBits = 19;
    private readonly VertexWeights _bulk;
    private readonly bool _ownsBulk;
    private readonly int _shift;

    /// <summary>Starts from singletons. Vertices that are set aside get the label None.</summary>
    public Clustering(RunContext run, Graph graph, long weightLimit, SetAside setAside)
    {
        _bulk = (_ownsBulk = graph.ConstraintCount > 1) ? BulkOf(run, graph) : graph.VertexWeights;
        // The bits above the limit's leave room for all threads to overshoot it at once.
        _shift = _bulk.AreUnit ? 0 : Math.Max(0, BitOperations.Log2((ulong)weightLimit) + 1 - LimitBits);
        Limit = (int)Math.Min(weightLimit >> _shift, 1 << 30);
        Labels = run.Memory.Allocate<uint>(graph.VertexCount);
        Weights = run.Memory.Allocate<int>(graph.VertexCount);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                (Labels[vertex], Weights[vertex]) = setAside.Contains(vertex) ? (Graph.None, 0) : (vertex, WeightOf(vertex));
        });
    }

    /// <summary>A cluster is named after the vertex that it started from. Whoever takes the labels disposes them.</summary>
    public NativeArray<uint> Labels { get; }

    public NativeArray<int> Weights { get; }

    public int Limit { get; }

    /// <summary>At least 1, so that a cluster is empty exactly when it weighs nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WeightOf(uint vertex) => _bulk.AreUnit ? 1 : (int)Math.Min(Math.Max(_bulk[vertex] >> _shift, 1), Limit + 1L);

    /// <summary>The test for room is a separate step, so racing threads may overshoot the limit slightly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(uint vertex, int weight, uint from, uint to)
    {
        Interlocked.Add(ref Weights[to], weight);
        Interlocked.Add(ref Weights[from], -weight);
        Labels[vertex] = to;
    }

    /// <summary>For a single thread.</summary>
    public void MoveAlone(uint vertex, int weight, uint from, uint to)
    {
        Weights[to] += weight;
        Weights[from] -= weight;
        Labels[vertex] = to;
    }

    public long CountClusters(WorkerTeam team) =>
        team.Sum(Weights.Length, ParallelArrays.LightGrain * 4, (_, begin, end) => end - begin - Weights.Slice(begin, end - begin).Count(0));

    /// <summary>A vertex's largest share of any weight, in units of the first. A cluster's sum of these bounds all its weights.</summary>
    private static VertexWeights BulkOf(RunContext run, Graph graph)
    {
        double[] scales = [.. graph.FurtherWeights.Select(weights => graph.TotalWeight / Math.Max(1.0, weights.Sum(run.Team, graph.VertexCount)))];
        return VertexWeights.From(run, graph.VertexCount, graph.TotalWeight + 1, vertex =>
        {
            double bulk = graph.Weight(vertex);
            for (int i = 0; i < scales.Length; i++)
                bulk = Math.Max(bulk, scales[i] * graph.FurtherWeights[i][vertex]);
            return (long)bulk;
        });
    }

    public void Dispose()
    {
        Weights.Dispose();
        if (_ownsBulk)
            _bulk.Dispose();
    }
}
