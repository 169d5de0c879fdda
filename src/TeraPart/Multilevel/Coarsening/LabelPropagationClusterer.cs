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
    private static readonly int MostRounds = (int)Knob.Get("ROUNDS", 3);
    private static readonly double Settled = Knob.Get("SETTLED", 0.05), TwoHopAt = Knob.Get("TWOHOP", 0.5);
    private static readonly int OrderMode = (int)Knob.Get("ORDER", 1), Penalty = (int)Knob.Get("PENALTY", 0);

    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly Clustering _clustering;
    private readonly NativeArray<Attention> _attention;
    private readonly PerWorker<Rater> _raters;
    private readonly NativeList<uint> _hubs;
    private readonly Lock _hubsGate = new();
    private readonly bool _isSkewed;
    private bool _wakesNeighbors, _isFirstRound;

    private LabelPropagationClusterer(RunContext run, Graph graph, Clustering clustering)
    {
        (_run, _graph, _clustering) = (run, graph, clustering);
        _attention = run.Memory.Allocate<Attention>(graph.VertexCount);
        long labelLimit = Math.Min(run.Thresholds.FirstPhaseClusters, graph.Totals.MaxDegree);
        _raters = run.PerWorker(() => new Rater(graph, clustering.Labels, graph.VertexCount, labelLimit, run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
        _isSkewed = graph.Totals.MaxDegree > Knob.Get("SKEW", 8) * graph.AverageDegree;
    }

    /// <summary>Returns a label for each vertex. No cluster of several vertices weighs much more than the limit.</summary>
    public static NativeArray<uint> Cluster(RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed)
    {
        using var clustering = new Clustering(run, graph, weightLimit, setAside);
        using var clusterer = new LabelPropagationClusterer(run, graph, clustering);
        long vertices = clustering.CountClusters(run.Team);
        clusterer.Propagate(seed);
        if (clustering.CountClusters(run.Team) > vertices * TwoHopAt)
            TwoHopClusterer.JoinSingletons(run, graph, clustering, clusterer._attention, clusterer._raters);
        return clustering.Labels;
    }

    private void Propagate(ulong seed)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            // Nearly every vertex has a neighbour that moves in the first round, so waking them would be wasted.
            if (round < 2)
                _run.Team.Fill(_attention, Attention.Active);
            (_isFirstRound, _wakesNeighbors) = (round == 0, round > 0 && round < MostRounds - 1);
            long moves = Sweep.Over(_run, _graph, _attention, Attention.Active, Rng.Hash(seed, (ulong)round), VisitAll) + VisitHubs();
            if (moves <= _graph.VertexCount * Settled)
                return;
        }
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        if (OrderMode > 0)
            rng.Shuffle(vertices);
        if (_isSkewed)
            SortByDegreeClass(vertices);
        var rater = _raters[worker];
        long moves = 0;
        uint salt = (uint)rng.Next();
        foreach (uint vertex in vertices)
            moves += Visit(rater, vertex, salt) ? 1 : 0;
        return moves;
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
    private bool Visit(Rater rater, uint vertex, uint salt)
    {
        _attention[vertex] = Attention.Interior;
        uint own = _clustering.Labels[vertex];
        int count = rater.Open(vertex, own, out int arcsToOwn);
        bool ownIsBest = arcsToOwn == count || (2 * arcsToOwn > count && !_graph.HasEdgeWeights);
        if (ownIsBest && rater.Reader.HoldsAllArcs)
            return false;
        if (!rater.RateOpened(vertex, count))
        {
            lock (_hubsGate)
                _hubs.Add(vertex);
            return false;
        }
        int weight = _clustering.WeightOf(vertex);
        uint best = Choose(rater.Map, own, weight, salt + vertex * 0x85EBCA6B);
        if (best == own)
            return false;
        _clustering.Move(vertex, weight, own, best);
        for (count = _wakesNeighbors ? rater.Reopen(vertex, count) : 0; count > 0; count = rater.Next())
            Sweep.WakeNeighbors(rater.Reader, count, best, _attention);
        return true;
    }

    /// <summary>The best-rated cluster with room. Rating, chance and position form one number, to compare without branches.</summary>
    private uint Choose(RatingMap map, uint own, int weight, uint salt)
    {
        int* clusterWeights = _clustering.Weights.Pointer;
        int heaviest = _clustering.Limit - weight;
        long best = -1;
        for (int position = 0; position < map.Count; position++)
        {
            uint label = map.LabelAt(position);
            long barred = ((heaviest - clusterWeights[label]) & -(label != own ? 1 : 0)) >> 31;
            float rating = map.RatingAt(position);
            if (Penalty == 1)
                rating /= MathF.Sqrt(clusterWeights[label] + (label != own ? weight : 0));
            if (Penalty == 2)
                rating /= MathF.Sqrt(MathF.Sqrt(clusterWeights[label] + (label != own ? weight : 0)));
            long score = (long)BitConverter.SingleToInt32Bits(rating) << 31 | (label ^ salt) * 0x9E3779B1 >> 17 << 16 | (uint)position;
            best = Branchless.Max(best, score | barred);
        }
        return best < 0 ? own : map.LabelAt((ushort)best);
    }

    private long VisitHubs()
    {
        using var hubRater = new HubRater(_run, _graph, _clustering.Labels, _graph.VertexCount, _raters);
        long moves = 0;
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
            if (best == own)
                continue;
            _clustering.Move(hub, weight, own, best);
            moves++;
        }
        _hubs.Clear();
        return moves;
    }

    public void Dispose()
    {
        _attention.Dispose();
        _raters.Dispose();
        _hubs.Dispose();
    }
}
