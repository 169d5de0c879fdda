using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Two-phase label propagation. Each vertex joins the adjacent cluster that it is most strongly tied to and fits in.
/// Workers rate in small tables of fixed size; a vertex that overflows one waits for the <see cref="HubRater"/>.
/// </summary>
internal sealed unsafe class LabelPropagationClusterer : IOrderedVisitor, IDisposable
{
    /// <summary>Further rounds change few labels, and the cut not measurably.</summary>
    private const int Rounds = 2;

    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly Clustering _clustering;
    private readonly NativeArray<Attention> _attention;
    private readonly PerWorker<Rater> _raters;
    private readonly NativeList<uint> _hubs;
    private readonly Lock _hubsGate = new();
    private readonly bool _isSkewed;
    private readonly int _mostDirectArcs;
    private int _mostRatedArcs;

    private LabelPropagationClusterer(RunContext run, Graph graph, Clustering clustering)
    {
        (_run, _graph, _clustering) = (run, graph, clustering);
        _attention = run.Memory.Allocate<Attention>(graph.VertexCount);
        long labelLimit = Math.Min(run.FirstPhaseLimit, graph.Totals.MaxDegree);
        _raters = run.PerWorker(() => new Rater(graph, clustering.Labels, graph.VertexCount, labelLimit, run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
        _mostDirectArcs = !graph.HasEdgeWeights || graph.Totals.ArcWeight <= int.MaxValue ? ClusterChoice.MostDirectArcs : 0;
        _isSkewed = graph.Totals.MaxDegree > 8 * graph.AverageDegree;
    }

    /// <summary>Returns a label for each vertex. No cluster of several vertices weighs much more than the limit.</summary>
    public static NativeArray<uint> Cluster(RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed, IClusterExchange? exchange = null)
    {
        using var clustering = new Clustering(run, graph, weightLimit, setAside);
        using var clusterer = new LabelPropagationClusterer(run, graph, clustering);
        long vertices = clustering.CountClusters(run.Team);
        exchange?.Synchronize(clustering);
        clusterer.Propagate(seed, exchange);
        if (exchange?.Finish(clustering) ?? clustering.CountClusters(run.Team) > vertices / 2)
            TwoHopClusterer.JoinSingletons(run, graph, clustering, clusterer._attention, clusterer._raters);
        return clustering.Labels;
    }

    private void Propagate(ulong seed, IClusterExchange? exchange)
    {
        _run.Team.Fill(_attention, Attention.Active);
        using var ordered = _run.IsDeterministic ? new OrderedSweep(_run, _graph) : null;
        for (int round = 0; ordered != null && !_graph.HasEdgeWeights && round < Rounds; round++)
        {
            _mostRatedArcs = MostRatedArcsIn(round);
            _run.Team.For(_graph.VertexCount, RegionSize, (worker, begin, end) => VisitRegion(worker, (uint)begin, (uint)end, round, Rng.Hash(seed, (ulong)round)));
        }
        for (int round = 0; round < Rounds; round++)
        {
            _mostRatedArcs = MostRatedArcsIn(round);
            for (int batch = 0, batches = exchange?.Batches ?? 1; batch < batches; batch++)
            {
                if (ordered != null)
                    ordered.Over(_attention, Attention.Active, Rng.Hash(seed, (ulong)round), this);
                else
                    Sweep.Over(_run, _graph, _attention, Attention.Active, Rng.Hash(seed, (ulong)round), VisitAll, batch, batches);
                VisitHubs();
                exchange?.Synchronize(_clustering);
            }
        }
    }

    /// <summary>
    /// In the first round most labels are still single, so a sample of a long neighbourhood tells as much as all of it.
    /// A hub has nothing to choose from yet, and sits the round out.
    /// </summary>
    private int MostRatedArcsIn(int round) => round == 0 && !_graph.HasEdgeWeights ? ClusterChoice.MostDirectArcs : int.MaxValue;

    /// <summary>Wide enough for the bands of a mesh, which grow as n to the 2/3.</summary>
    private long RegionSize => (long)(4 * Math.Pow(_graph.VertexCount, 2 / 3.0) / RangeSize + 1) * RangeSize;

    private int RangeSize => _graph.RangeSize(_run.Thresholds);

    /// <summary>
    /// A region that is clustered by its own arcs alone shares nothing, so it needs no order among the workers. A vertex
    /// with too few arcs inside stays due for the ordered sweep, and so does the rest of a region that has many such.
    /// </summary>
    private void VisitRegion(int worker, uint begin, uint end, int round, ulong seed)
    {
        uint* range = stackalloc uint[Graph.MostRangeVertices];
        int* scratch = stackalloc int[2 * ClusterChoice.MostDirectArcs];
        var (rater, rng, order) = (_raters[worker], new Rng(seed, begin), new RangeOrder(end - begin, RangeSize, seed));
        for (long index = 0, lead = RangeSize; index < order.Count && lead > 0; index++)
        {
            long first = begin + order.StartOf(index);
            var vertices = new Span<uint>(range, Sweep.Collect(_attention, Attention.Interior, first, Math.Min(first + RangeSize, end), range));
            Order(vertices, ref rng);
            uint salt = (uint)rng.Next();
            foreach (uint vertex in vertices)
            {
                if (round > 0 && _attention[vertex] == Attention.Active)
                    continue;
                uint own = _clustering.Labels[vertex], best = Choose(rater, vertex, own, salt + vertex * 0x85EBCA6B, scratch, begin, end - begin);
                (_attention[vertex], lead) = best == Graph.None ? (Attention.Active, lead - 1) : (Attention.Interior, lead + 1);
                if (best != own && best != Graph.None)
                    _clustering.MoveAlone(vertex, _clustering.WeightOf(vertex), own, best);
            }
        }
    }

    public void Arrange(Span<uint> vertices, ref Rng rng)
    {
        rng.Shuffle(vertices);
        if (_isSkewed)
            SortByDegreeClass(vertices);
    }

    /// <summary>A proposal carries the weight that the vertex's cluster had.</summary>
    public int Propose(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals) => VisitInOrder(worker, vertices, (uint)rng.Next(), proposals);

    public int Commit(Span<Proposal> proposals)
    {
        var weights = _clustering.Weights;
        foreach (var (vertex, target, ownWeight) in proposals)
        {
            // A cluster that has emptied is not worth joining, nor one worth leaving that has just been joined.
            var (own, weight) = (_clustering.Labels[vertex], _clustering.WeightOf(vertex));
            if (weights[target] > 0 && weights[target] + weight <= _clustering.Limit && (ownWeight > weight || weights[own] == weight))
                _clustering.MoveAlone(vertex, weight, own, target);
        }
        return 0;
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        Order(vertices, ref rng);
        return VisitInOrder(worker, vertices, (uint)rng.Next(), []);
    }

    private void Order(Span<uint> vertices, ref Rng rng)
    {
        rng.ShuffleLocally(vertices);
        if (_isSkewed)
            SortByDegreeClass(vertices);
    }

    /// <summary>Makes the moves at once, unless there is room for <paramref name="proposals"/>. Returns the number of those.</summary>
    private int VisitInOrder(int worker, Span<uint> vertices, uint salt, Span<Proposal> proposals)
    {
        var rater = _raters[worker];
        int* scratch = stackalloc int[2 * ClusterChoice.MostDirectArcs];
        int proposed = 0;
        foreach (uint vertex in vertices)
        {
            uint own = _clustering.Labels[vertex], best = Choose(rater, vertex, own, salt + vertex * 0x85EBCA6B, scratch);
            if (best == own)
                continue;
            if (proposals.IsEmpty)
                _clustering.Move(vertex, _clustering.WeightOf(vertex), own, best);
            else
                proposals[proposed++] = new Proposal(vertex, best, _clustering.Weights[own]);
        }
        return proposed;
    }

    /// <summary>Low degrees first, so that the periphery has chosen before a hub does.</summary>
    private void SortByDegreeClass(Span<uint> vertices)
    {
        Span<int> next = stackalloc int[34];
        Span<byte> classes = stackalloc byte[vertices.Length];
        Span<uint> unsorted = stackalloc uint[vertices.Length];
        next.Clear();
        vertices.CopyTo(unsorted);
        for (int i = 0; i < vertices.Length; i++)
            next[1 + (classes[i] = (byte)BitOperations.Log2((ulong)_graph.Degree(vertices[i])))]++;
        for (int i = 1; i < next.Length; i++)
            next[i] += next[i - 1];
        for (int i = 0; i < vertices.Length; i++)
            vertices[next[classes[i]]++] = unsorted[i];
    }

    /// <summary>With a region, only the arcs inside it count, and the result is None unless they are most of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Choose(Rater rater, uint vertex, uint own, uint salt, int* scratch, uint regionStart = 0, uint regionSize = 0)
    {
        int count = rater.Reader.First(vertex);
        bool isWhole = rater.Reader.HoldsAllArcs;
        if (!isWhole && _mostRatedArcs < int.MaxValue)
            return regionSize > 0 ? Graph.None : own;
        if (count > _mostRatedArcs)
            rater.Reader.KeepSample(count, count = _mostRatedArcs, (ushort)(salt >> 8));
        if (regionSize > 0 && 3 * count > 4 * (count = rater.Reader.KeepWithin(count, regionStart, regionSize)))
            return Graph.None;
        int arcsToOwn = rater.Reader.GatherLabels(_clustering.Labels, count, own);
        if (isWhole && (_graph.HasEdgeWeights ? arcsToOwn == count : 2 * arcsToOwn > count || count == 0))
            return own;

        var choice = new ClusterChoice(_clustering, own, _clustering.WeightOf(vertex), salt, favorsLight: _graph.HasEdgeWeights);
        if (isWhole && count <= _mostDirectArcs)
            return choice.FromArcs(rater.Reader, count, scratch);
        if (rater.RateOpened(vertex, count))
            return choice.FromMap(rater.Map);
        Defer(vertex);
        return own;
    }

    private void Defer(uint vertex)
    {
        lock (_hubsGate)
            _hubs.Add(vertex);
    }

    private void VisitHubs()
    {
        using var hubRater = new HubRater(_run, _graph, _clustering.Labels, _graph.VertexCount, _raters);
        _hubs.AsSpan().Sort();
        foreach (uint hub in _hubs.AsSpan())
        {
            hubRater.Include(hub);
            uint own = _clustering.Labels[hub], best = own;
            int weight = _clustering.WeightOf(hub);
            long bestRating = -1;
            for (long position = hubRater.Rate() - 1; position >= 0; position--)
            {
                var (label, rating) = hubRater.Take(position);
                if (label == own ? rating >= bestRating : (rating > bestRating || (rating == bestRating && best != own && label < best)) && _clustering.Weights[label] + weight <= _clustering.Limit)
                    (best, bestRating) = (label, rating);
            }
            if (best != own)
                _clustering.Move(hub, weight, own, best);
        }
        _hubs.Clear();
    }

    public void Dispose()
    {
        _attention.Dispose();
        _raters.Dispose();
        _hubs.Dispose();
    }
}
