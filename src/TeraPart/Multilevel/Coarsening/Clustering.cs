using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// A clustering in the making: a label for each vertex, and a weight for each cluster. It grants wishes for clusters.
/// The weights only steer a heuristic, so they are scaled to fit 32 bits.
/// </summary>
internal sealed class Clustering : IRegistrar, IDisposable
{
    /// <summary>The bits above these leave room for all threads to pass the limit at once.</summary>
    private const int LimitBits = 19;

    private readonly Bulk _bulk;
    private readonly int _shift;

    /// <summary>Starts from singletons, all of them due. Vertices that are set aside get the label None.</summary>
    public Clustering(RunContext run, Graph graph, long weightLimit, SetAside setAside = default)
    {
        (Run, Graph) = (run, graph);
        _bulk = new Bulk(run, graph);
        _shift = _bulk.AreUnit ? 0 : Math.Max(0, BitOperations.Log2((ulong)weightLimit) + 1 - LimitBits);
        Limit = (int)Math.Min(weightLimit >> _shift, 1 << 30);
        Labels = run.NewShared<uint>(graph.VertexCount);
        Weights = run.NewShared<int>(graph.VertexCount);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                bool sitsOut = setAside.Contains(vertex);
                Labels[vertex] = sitsOut ? Graph.None : vertex;
                Weights[vertex] = sitsOut ? 0 : WeightOf(vertex);
            }
        });
        long labelLimit = Math.Min(run.FirstPhaseLimit, graph.Totals.MaxDegree);
        Raters = run.PerWorker(() => new Rater(graph, Labels, graph.VertexCount, labelLimit, run.Memory));
    }

    public RunContext Run { get; }

    public Graph Graph { get; }

    /// <summary>A cluster is named after the vertex that it started from. Whoever takes these disposes them.</summary>
    public NativeArray<uint> Labels { get; }

    public NativeArray<int> Weights { get; }

    /// <summary>Null while every vertex is due, as is usual. See <see cref="Mark"/>.</summary>
    public NativeArray<Attention>? Attention { get; private set; }

    public PerWorker<Rater> Raters { get; }

    public int Limit { get; }

    /// <summary>Over the vertices that are due.</summary>
    public Sweep Sweep => new(Run, Graph, Attention, Partitions.Attention.Active);

    /// <summary>For a step that tells vertices apart. At first all are due.</summary>
    public NativeArray<Attention> Mark()
    {
        if (Attention != null)
            return Attention;
        Attention = Run.NewShared<Attention>(Graph.VertexCount);
        Run.Team.Fill(Attention, Partitions.Attention.Active);
        return Attention;
    }

    /// <summary>At least 1, so that a cluster is empty exactly when it weighs nothing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int WeightOf(uint vertex) =>
        _bulk.AreUnit ? 1 : (int)Math.Min(Math.Max(_bulk[vertex] >> _shift, 1), Limit + 1L);

    /// <summary>A wish carries the weight that the vertex's cluster had.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Wish WishFor(uint vertex, uint own, uint target) => new(vertex, target, Weights[own]);

    public void GrantAtOnce(int worker, Wish wish) => TryMove(wish.Vertex, wish.Target, Limit);

    public int GrantInOrder(Span<Wish> wishes)
    {
        foreach (var (vertex, target, ownWeightThen) in wishes)
        {
            // A cluster that has emptied is not worth joining, nor one worth leaving that has just been joined.
            int weight = WeightOf(vertex);
            bool wasJustJoined = ownWeightThen <= weight && Weights[Labels[vertex]] != weight;
            if (Weights[target] > 0 && Weights[target] + weight <= Limit && !wasJustJoined)
                MoveAlone(vertex, target);
        }
        return 0;
    }

    public void FollowUp(int worker, Span<uint> moved)
    {
    }

    /// <summary>Fails if racing workers have filled the target up to <paramref name="limit"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryMove(uint vertex, uint to, int limit)
    {
        int weight = WeightOf(vertex);
        if (Volatile.Read(ref Weights[to]) + weight > limit)
            return false;
        bool fits = Interlocked.Add(ref Weights[to], weight) <= limit;
        Interlocked.Add(ref Weights[fits ? Labels[vertex] : to], -weight);
        if (fits)
            Labels[vertex] = to;
        return fits;
    }

    /// <summary>For a worker that has both clusters to itself.</summary>
    public void MoveAlone(uint vertex, uint to)
    {
        int weight = WeightOf(vertex);
        Debug.Assert(Weights[to] + weight <= Limit);
        Weights[to] += weight;
        Weights[Labels[vertex]] -= weight;
        Labels[vertex] = to;
    }

    /// <summary>Among those that are named after the first so many vertices.</summary>
    public long CountClusters(long names) => Run.Team.Sum(names, 4 * ParallelArrays.LightGrain, (_, begin, end) =>
        end - begin - Weights.Slice(begin, end - begin).Count(0));

    public void Dispose()
    {
        Weights.Dispose();
        Attention?.Dispose();
        Raters.Dispose();
        _bulk.Dispose();
    }
}
