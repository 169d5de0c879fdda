using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>
/// The block of a group that a vertex was in before a change, or -1, and what it costs to be elsewhere.
/// </summary>
internal readonly record struct Anchor(int Block, float Tie);

/// <summary>
/// Simulated annealing on the copy of a group of blocks. A vertex tries to join a neighbour's block, alone or in
/// exchange for one of that block's vertices. What counts is the cut plus the penalties of the two blocks.
/// </summary>
internal readonly struct GroupAnnealer
{
    private const int Nobody = GroupLoads.Nobody;
    private const int LeewayBits = 10;

    /// <summary>These bound a partner's degree by the vertex's, or hubs would be rated over and over.</summary>
    private const int PartnerDegreeFactor = 4, PartnerDegreeMargin = 16;

    /// <summary>The quantiles of the loss that Metropolis accepts at a temperature of 1.</summary>
    private static readonly float[] Leeways =
        [.. Enumerable.Range(0, 1 << LeewayBits).Select(step => -MathF.Log((step + 0.5f) / (1 << LeewayBits)))];

    private readonly SmallGraph _graph;
    private readonly GroupLoads _loads;
    private readonly Buffer<int> _homes;
    private readonly Buffer<bool> _isStuck;
    private readonly Buffer<Anchor> _anchors;
    private readonly SmallConnectivity? _connectivity;
    private readonly int _longestWalk;
    private readonly float _averageArc;

    /// <param name="homes">Each vertex's block, which this changes.</param>
    /// <param name="anchors">Empty if no earlier partition counts.</param>
    public GroupAnnealer(
        in SmallGraph graph,
        in GroupLoads loads,
        Buffer<int> homes,
        Buffer<bool> isStuck,
        Buffer<Anchor> anchors,
        SmallConnectivity? connectivity,
        float averageArc)
    {
        (_graph, _loads, _homes, _isStuck) = (graph, loads, homes, isStuck);
        (_anchors, _connectivity, _averageArc) = (anchors, connectivity, averageArc);
        _longestWalk = 2 + (int)Math.Sqrt((double)graph.VertexCount / loads.Count);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            loads.Add(vertex, homes[vertex]);
        for (int block = 0; block < loads.Count; block++)
            loads.Update(block);
    }

    /// <summary>Gives each vertex one try, and then adjusts the prices.</summary>
    public void Sweep(float temperature, ref Rng rng)
    {
        for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
        {
            var arcs = _graph.ArcsOf(vertex);
            if (arcs.IsEmpty)
                continue;
            ulong draw = rng.Next();
            int neighbor = arcs[(int)((draw >> 32) * (uint)arcs.Length >> 32)].Target;
            if (_homes[neighbor] != _homes[vertex] && !_isStuck[vertex])
                Try(vertex, neighbor, temperature * Leeways[draw % (1 << LeewayBits)], ref rng);
        }
        _loads.AdjustPrices();
    }

    /// <param name="leeway">The loss that is accepted this time.</param>
    private void Try(int vertex, int neighbor, float leeway, ref Rng rng)
    {
        var (from, to) = (_homes[vertex], _homes[neighbor]);
        float credit = GainOf(vertex, from, to) + leeway + _loads.PenaltyOf(from) + _loads.PenaltyOf(to);

        // A partner's move seldom gains more than one edge.
        if (credit < -_averageArc)
            return;
        float penaltyAlone = _loads.PenaltyAfter(from, Nobody, vertex) + _loads.PenaltyAfter(to, vertex, Nobody);
        if (credit >= penaltyAlone && _loads.SizeOf(from) > 1)
        {
            if (MayLeave(vertex))
                Commit(vertex, from, to);
            return;
        }

        int partner = Wander(neighbor, ref rng);
        int mostArcs = PartnerDegreeFactor * _graph.ArcsOf(vertex).Length + PartnerDegreeMargin;
        if (_isStuck[partner] || _graph.ArcsOf(partner).Length > mostArcs)
            return;
        _homes[vertex] = to;
        credit += GainOf(partner, to, from);
        _homes[vertex] = from;
        if (credit < 0)
            return;
        float penalty = _loads.PenaltyAfter(from, partner, vertex) + _loads.PenaltyAfter(to, vertex, partner);
        if (credit < penalty || !MaySwap(vertex, partner))
            return;
        Commit(vertex, from, to);
        Commit(partner, to, from);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float GainOf(int vertex, int from, int to)
    {
        int gain = 0;
        foreach (var arc in _graph.ArcsOf(vertex))
        {
            int home = _homes[arc.Target];
            gain += arc.Weight * ((home == to ? 1 : 0) - (home == from ? 1 : 0));
        }
        if (_anchors.IsEmpty)
            return gain;
        var (block, tie) = _anchors[vertex];
        return gain + (block == to ? tie : block == from ? -tie : 0);
    }

    /// <summary>A random walk of a few steps that stays within the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Wander(int start, ref Rng rng)
    {
        int vertex = start;
        for (int steps = rng.Below(_longestWalk + 1); steps > 0; steps--)
        {
            var arcs = _graph.ArcsOf(vertex);
            int next = arcs[rng.Below(arcs.Length)].Target;
            vertex = _homes[next] == _homes[start] ? next : vertex;
        }
        return vertex;
    }

    private bool MayLeave(int vertex) => _connectivity?.HoldsWithout(vertex, _homes) ?? true;

    private bool MaySwap(int vertex, int partner)
    {
        if (_connectivity is not { } connectivity)
            return true;
        if (!connectivity.HoldsWithout(vertex, _homes))
            return false;
        var (from, to) = (_homes[vertex], _homes[partner]);
        _homes[vertex] = to;
        bool holds = connectivity.Touches(partner, from, _homes) && connectivity.HoldsWithout(partner, _homes);
        _homes[vertex] = from;
        return holds;
    }

    private void Commit(int vertex, int from, int to)
    {
        _homes[vertex] = to;
        _loads.Add(vertex, from, sign: -1);
        _loads.Add(vertex, to);
        _loads.Update(from);
        _loads.Update(to);
    }
}
