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
internal sealed unsafe class LabelPropagationClusterer : IDisposable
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
        long labelLimit = Math.Min(run.Thresholds.FirstPhaseLimit(run.Team.Size), graph.Totals.MaxDegree);
        _raters = run.PerWorker(() => new Rater(graph, clustering.Labels, graph.VertexCount, labelLimit, run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
        _mostDirectArcs = !graph.HasEdgeWeights || graph.Totals.ArcWeight <= int.MaxValue ? ClusterChoice.MostDirectArcs : 0;
        _isSkewed = graph.Totals.MaxDegree > 8 * graph.AverageDegree;
    }

    /// <summary>Returns a label for each vertex. No cluster of several vertices weighs much more than the limit.</summary>
    public static NativeArray<uint> Cluster(RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed)
    {
        using var clustering = new Clustering(run, graph, weightLimit, setAside);
        using var clusterer = new LabelPropagationClusterer(run, graph, clustering);
        long vertices = clustering.CountClusters(run.Team);
        clusterer.Propagate(seed);
        if (clustering.CountClusters(run.Team) > vertices / 2)
            TwoHopClusterer.JoinSingletons(run, graph, clustering, clusterer._attention, clusterer._raters);
        return clustering.Labels;
    }

    private void Propagate(ulong seed)
    {
        _run.Team.Fill(_attention, Attention.Active);
        for (int round = 0; round < Rounds; round++)
        {
            // In the first round most labels are still single, so a sample of a long neighbourhood tells as much as all of it.
            // A hub has nothing to choose from yet, and sits the round out.
            _mostRatedArcs = round == 0 && !_graph.HasEdgeWeights ? ClusterChoice.MostDirectArcs : int.MaxValue;
            Sweep.Over(_run, _graph, _attention, Attention.Active, Rng.Hash(seed, (ulong)round), VisitAll);
            VisitHubs();
        }
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        rng.ShuffleLocally(vertices);
        if (_isSkewed)
            SortByDegreeClass(vertices);
        var rater = _raters[worker];
        int* scratch = stackalloc int[2 * ClusterChoice.MostDirectArcs];
        uint salt = (uint)rng.Next();
        foreach (uint vertex in vertices)
            Visit(rater, vertex, salt + vertex * 0x85EBCA6B, scratch);
        return 0;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Visit(Rater rater, uint vertex, uint salt, int* scratch)
    {
        uint own = _clustering.Labels[vertex], best;
        int count = rater.Reader.First(vertex), weight = _clustering.WeightOf(vertex);
        bool isWhole = rater.Reader.HoldsAllArcs;
        if (!isWhole && _mostRatedArcs < int.MaxValue)
            return;
        if (count > _mostRatedArcs)
            rater.Reader.KeepSample(count, count = _mostRatedArcs, (ushort)(salt >> 8));
        int arcsToOwn = rater.Reader.GatherLabels(_clustering.Labels, count, own);
        if (isWhole && (_graph.HasEdgeWeights ? arcsToOwn == count : 2 * arcsToOwn > count || count == 0))
            return;
        var choice = new ClusterChoice(_clustering, own, weight, salt, favorsLight: _graph.HasEdgeWeights);
        if (isWhole && count <= _mostDirectArcs)
        {
            best = choice.FromArcs(rater.Reader, count, scratch);
        }
        else if (rater.RateOpened(vertex, count))
        {
            best = choice.FromMap(rater.Map);
        }
        else
        {
            Defer(vertex);
            return;
        }
        if (best != own)
            _clustering.Move(vertex, weight, own, best);
    }

    private void Defer(uint vertex)
    {
        lock (_hubsGate)
            _hubs.Add(vertex);
    }

    private void VisitHubs()
    {
        using var hubRater = new HubRater(_run, _graph, _clustering.Labels, _graph.VertexCount, _raters);
        foreach (uint hub in _hubs.AsSpan())
        {
            hubRater.Include(hub);
            uint own = _clustering.Labels[hub], best = own;
            int weight = _clustering.WeightOf(hub);
            long bestRating = -1;
            for (long position = hubRater.Rate() - 1; position >= 0; position--)
            {
                var (label, rating) = hubRater.Take(position);
                if (label == own ? rating >= bestRating : rating > bestRating && _clustering.Weights[label] + weight <= _clustering.Limit)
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
