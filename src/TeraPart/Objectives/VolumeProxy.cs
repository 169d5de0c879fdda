using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Objectives;

/// <summary>Which graph's cut stands in for the volume.</summary>
internal enum ProxyKind
{
    /// <summary>
    /// The same edges with other weights. A vertex costs its size once for all its edges into a block, so the more
    /// edges it has, the less each of them matters.
    /// </summary>
    Stars,

    /// <summary>
    /// Also a ring through each vertex's neighbours, since it costs less if those lie together, wherever it lies
    /// itself. That draws together hubs that share their leaves.
    /// </summary>
    Rings,
}

/// <summary>A graph on the same vertices whose cut stands in for the volume. All its edges weigh something.</summary>
internal sealed class VolumeProxy : IAdjacency
{
    /// <summary>What a leaf of average size adds to its edge: enough that rounding loses little.</summary>
    private const double Resolution = 200;

    /// <summary>What a vertex adds to each of its edges falls with this power of its degree.</summary>
    private const double StarFalloff = 1, RingFalloff = 0.75;

    /// <summary>An edge of a vertex's ring weighs so many times that.</summary>
    private const double RingFactor = 4;

    private const double HeaviestEdge = 1 << 16;

    /// <summary>All sizes may be 0, and their average is divided by.</summary>
    private const double LeastAverageSize = 1e-9;

    /// <summary>A vertex with more neighbours touches many blocks anyway, and its ring is slow to list.</summary>
    private const int LongestRing = 128;

    private readonly Graph _graph;
    private readonly ProxyKind _kind;
    private readonly double _costPerSize;

    private VolumeProxy(RunContext run, Graph graph, ProxyKind kind)
    {
        (_graph, _kind) = (graph, kind);
        double averageSize = graph.Sizes.Sum(run.Team, graph.VertexCount) / (double)graph.VertexCount;
        _costPerSize = Resolution / Math.Max(averageSize, LeastAverageSize);
    }

    public uint VertexCount => _graph.VertexCount;

    public long ExpectedArcs => _graph.ArcCount * (_kind == ProxyKind.Rings ? 3 : 1);

    public bool HasEdgeWeights => true;

    public VertexWeights VertexWeights => _graph.VertexWeights;

    public static StandIn Of(ProxyKind kind) => (run, problem, solve) =>
    {
        var graph = problem.Graph;
        using var source = new VolumeProxy(run, graph, kind);
        using var proxy = AdjacencyScan.Compress(run, source);
        return solve(problem with { Graph = proxy.With(graph.FurtherWeights, graph.Sizes) });
    };

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this, memory);

    private static long Rounded(double cost) => (long)Math.Clamp(Math.Round(cost), 1, HeaviestEdge);

    private double CostOf(uint vertex)
    {
        double falloff = _kind == ProxyKind.Stars ? StarFalloff : RingFalloff;
        return _costPerSize * _graph.Sizes[vertex] / Math.Pow(_graph.Degree(vertex), falloff);
    }

    public void Dispose()
    {
    }

    private sealed class Lister(VolumeProxy proxy, MemoryLedger memory) : INeighborLister
    {
        private readonly INeighborLister _plain = proxy._graph.OpenLister(memory);
        private readonly ArcList _ring = new(memory);

        public void List(uint vertex, ArcList arcs)
        {
            _plain.List(vertex, arcs);
            long degree = arcs.Count;
            var weights = arcs.Weights.Resize(degree);
            for (long i = 0; i < degree; i++)
                weights[i] = Rounded(proxy.CostOf(vertex) + proxy.CostOf(arcs.Targets[i]));
            if (proxy._kind != ProxyKind.Rings)
                return;

            for (long i = 0; i < degree; i++)
                AddRingArcs(vertex, centre: arcs.Targets[i], arcs);
            arcs.Sort();
            SumRepeats(arcs);
        }

        /// <summary>Each centre's ring has its own stride, so that many rings together tie all pairs alike.</summary>
        private void AddRingArcs(uint vertex, uint centre, ArcList arcs)
        {
            long length = proxy._graph.Degree(centre);
            if (length is < 2 or > LongestRing)
                return;
            _ring.Clear();
            _plain.List(centre, _ring);
            long place = Ascending.CountBelow<uint>(_ring.Targets.AsSpan(), vertex);
            long stride = 1 + new Rng(centre).Below((int)length - 1);
            long weight = Rounded(RingFactor * proxy.CostOf(centre));
            arcs.Add(_ring.Targets[(place + stride) % length], weight);
            arcs.Add(_ring.Targets[(place + length - stride) % length], weight);
        }

        private static void SumRepeats(ArcList arcs)
        {
            long kept = 0;
            for (long i = 0; i < arcs.Count; i++)
            {
                if (kept > 0 && arcs.Targets[kept - 1] == arcs.Targets[i])
                {
                    arcs.Weights[kept - 1] += arcs.Weights[i];
                    continue;
                }
                (arcs.Targets[kept], arcs.Weights[kept]) = (arcs.Targets[i], arcs.Weights[i]);
                kept++;
            }
            arcs.Targets.Resize(kept);
            arcs.Weights.Resize(kept);
        }

        public void Dispose()
        {
            _plain.Dispose();
            _ring.Dispose();
        }
    }
}
