using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Two-phase label propagation. Each vertex wants the adjacent cluster that it is most strongly tied to and fits in.
/// Workers rate in small tables of fixed size; a vertex that overflows one waits for the <see cref="HubRater"/>.
/// </summary>
internal sealed class LabelPropagationClusterer : IRegionalWisher, IDisposable
{
    /// <summary>Further rounds change few labels, and the cut not measurably.</summary>
    private const int Rounds = 2;

    /// <summary>A vertex chooses by the arcs inside its region only if they are this share of all.</summary>
    private const float LeastShareInside = 0.75f;

    private readonly Graph _graph;
    private readonly Clustering _clustering;
    private readonly NativeList<uint> _hubs;
    private readonly Gate _hubsGate = new();
    private readonly bool _isSkewed;
    private readonly int _mostDirectArcs;

    /// <summary>In the first round a hub has nothing to choose from yet, and sits it out.</summary>
    private bool _isFirstRound;

    private LabelPropagationClusterer(Clustering clustering)
    {
        (_graph, _clustering) = (clustering.Graph, clustering);
        _hubs = new NativeList<uint>(clustering.Run.Memory);
        bool ratingsFit31Bits = !_graph.HasEdgeWeights || _graph.Totals.ArcWeight <= int.MaxValue;
        _mostDirectArcs = ratingsFit31Bits ? ClusterChoice.MostDirectArcs : 0;
        _isSkewed = LevelShape.Of(_graph).IsSkewed;
    }

    /// <summary>Returns a label for each vertex. No cluster of several vertices weighs more than the limit.</summary>
    public static NativeArray<uint> Cluster(
        RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed)
    {
        using var clustering = new Clustering(run, graph, weightLimit, setAside);
        using var order = MoveOrder.For(run, graph);
        long vertices = clustering.CountClusters(graph.VertexCount);
        Propagate(clustering, order, LevelShape.Of(graph), seed);
        if (TwoHopClusterer.IsNeeded(vertices, clustering.CountClusters(graph.VertexCount)))
            TwoHopClusterer.JoinSingletons(clustering, order);
        return clustering.Labels;
    }

    public static void Propagate(Clustering clustering, MoveOrder order, LevelShape shape, ulong seed)
    {
        using var clusterer = new LabelPropagationClusterer(clustering);
        // Coarse levels have lost too much locality for regions to pay.
        bool isPlain = !clustering.Graph.HasEdgeWeights;
        int regionalRounds = isPlain ? Rounds : 0;
        for (int round = 0; round < regionalRounds; round++)
        {
            clusterer._isFirstRound = round == 0;
            order.RunRegions(clustering.Sweep, Rng.Hash(seed, (ulong)round), clusterer, clustering, round == 0);
        }
        for (int round = 0; round < Rounds; round++)
        {
            clusterer._isFirstRound = round == 0;
            ulong roundSeed = Rng.Hash(seed, (ulong)round);
            if (round == 0 && isPlain && order.MayMoveNeighbors && shape.SuitsStars)
                new StarSeeder(clustering).Run(roundSeed);
            else
                order.Run(clustering.Sweep, roundSeed, clusterer, clustering);
        }
    }

    /// <summary>Low degrees first, so that the periphery has chosen before a hub does.</summary>
    public void Arrange(Span<uint> vertices)
    {
        if (!_isSkewed)
            return;
        var unsorted = Buffer<uint>.Over(stackalloc uint[vertices.Length]);
        var classes = Buffer<byte>.Over(stackalloc byte[vertices.Length]);
        vertices.CopyTo(unsorted.Span);
        for (int i = 0; i < vertices.Length; i++)
            classes[i] = (byte)BitOperations.Log2((ulong)_graph.Degree(vertices[i]));
        var ends = Buffer<int>.Over(stackalloc int[ByDegreeClass.Count]);
        CountingSort.Sort(new ByDegreeClass(unsorted, classes, Buffer<uint>.Over(vertices)), vertices.Length, ends);
    }

    public void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = _clustering.Raters[worker];
        var scratch = Buffer<int>.Over(stackalloc int[ClusterChoice.ScratchLength]);
        uint rangeSalt = (uint)rng.Next();
        for (int place = 0; place < vertices.Length; place++)
        {
            _graph.FetchAhead(vertices, place, _clustering.Labels);
            uint vertex = vertices[place];
            uint salt = rangeSalt + vertex * Scatter.Other32;
            if (!TryDecode(rater.Reader, vertex, salt, out int count))
                continue;
            uint own = _clustering.Labels[vertex];
            uint best = Choose(rater, vertex, own, count, salt, scratch);
            if (best != own)
                wishes.Add(_clustering.WishFor(vertex, own, best));
        }
    }

    public NativeArray<Attention> Mark() => _clustering.Mark();

    public int VisitWithin(VertexRange region, int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = _clustering.Raters[worker];
        var scratch = Buffer<int>.Over(stackalloc int[ClusterChoice.ScratchLength]);
        uint rangeSalt = (uint)rng.Next();
        var marks = _clustering.Attention!;
        int served = 0;
        for (int place = 0; place < vertices.Length; place++)
        {
            _graph.FetchAhead(vertices, place, _clustering.Labels);
            uint vertex = vertices[place];
            uint salt = rangeSalt + vertex * Scatter.Other32;
            marks[vertex] = Attention.Active;
            if (!TryDecode(rater.Reader, vertex, salt, out int count))
                continue;
            int inside = rater.Reader.KeepWithin(count, region.First, region.Count);
            if (inside < LeastShareInside * count)
                continue;
            marks[vertex] = Attention.Interior;
            served++;
            uint own = _clustering.Labels[vertex];
            uint best = Choose(rater, vertex, own, inside, salt, scratch);
            if (best != own)
                wishes.Add(_clustering.WishFor(vertex, own, best));
        }
        return served;
    }

    /// <summary>The second phase.</summary>
    public void EndBatch()
    {
        HubChooser.MoveHubs(_clustering, _hubs.All);
        _hubs.Clear();
    }

    /// <summary>Decodes the arcs that the vertex is to choose by. False if it sits the round out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryDecode(NeighborReader reader, uint vertex, uint salt, out int count)
    {
        count = reader.First(vertex);
        if (_graph.HasEdgeWeights)
            return true;
        if (!reader.HoldsAllArcs)
            return !_isFirstRound;
        // A sample tells nearly as much as a long neighbourhood, and is rated without a table.
        if (count > ClusterChoice.MostDirectArcs)
        {
            reader.KeepSample(count, ClusterChoice.MostDirectArcs, phase: (ushort)(salt >> 8));
            count = ClusterChoice.MostDirectArcs;
        }
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Choose(Rater rater, uint vertex, uint own, int count, uint salt, Buffer<int> scratch)
    {
        bool isWhole = rater.Reader.HoldsAllArcs;
        int arcsToOwn = rater.Reader.GatherLabels(_clustering.Labels, count, own);
        // Without weights, no other cluster can beat one that has most of the arcs.
        int arcsThatHold = _graph.HasEdgeWeights ? count : Math.Min(count, count / 2 + 1);
        if (isWhole && arcsToOwn >= arcsThatHold)
            return own;

        int weight = _clustering.WeightOf(vertex);
        var choice = new ClusterChoice(_clustering, own, weight, salt, favorsLight: _graph.HasEdgeWeights);
        if (isWhole && count <= _mostDirectArcs)
            return choice.FromArcs(rater.Reader, count, scratch);
        if (rater.RateOpened(vertex, count))
            return choice.FromMap(rater.Map);
        PutOff(vertex);
        return own;
    }

    private void PutOff(uint hub)
    {
        using (_hubsGate.Enter())
            _hubs.Add(hub);
    }

    public void Dispose() => _hubs.Dispose();

    private readonly struct ByDegreeClass(Buffer<uint> unsorted, Buffer<byte> classes, Buffer<uint> sorted)
        : IKeyedItems
    {
        /// <summary>One for each bit of a degree.</summary>
        public const int Count = 32;

        public long KeyOf(long index) => classes[index];

        public void Place(long index, long position) => sorted[position] = unsorted[index];
    }
}
