using System.Diagnostics;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// A balanced minimum cut between the last two vertices of a small graph. While neither side of a maximum flow is heavy
/// enough, the lighter one takes all that it reaches and pierces its cut, and the flow is augmented.
/// </summary>
internal struct FlowCutter
{
    /// <summary>Augmenting is dear, so after every few times one more vertex is pierced at once.</summary>
    private const int AugmentationsPerPiercing = 3;

    /// <summary>Without new flow, a side pierces about a quarter of the weight that it needs at once.</summary>
    private const int StepsPerNeed = 4;

    private readonly SmallGraph _graph;
    private readonly WeightGoal _goal;
    private readonly Buffer<int> _depths;
    private readonly Buffer<Rim> _rims;
    private MaxFlow _flow;
    private long _rimWork;

    /// <param name="depths">How deep each vertex lay in the first block, or negated in the second.</param>
    public FlowCutter(ScratchStack scratch, in SmallGraph graph, in BisectionGoal goal, Buffer<int> depths)
    {
        int n = graph.VertexCount;
        _graph = graph;
        _goal = goal.First;
        _depths = depths;
        _flow = new MaxFlow(scratch, graph);
        _rims = scratch.Take<Rim>(2);
        for (int side = 0; side < 2; side++)
            _rims[side] = new Rim { Vertices = scratch.Take<int>(n), WasListed = scratch.TakeFilled(n, false) };
    }

    /// <summary>The arcs and vertices looked at so far.</summary>
    public readonly long Work => _flow.Work + _rimWork;

    /// <summary>A flow knows only the first weight, so its cut may break the limits of others.</summary>
    public static bool HeedsAllOf(in BisectionGoal goal) => goal.ConstraintCount == 1;

    /// <summary>Writes the sides only if it finds a feasible cut of at most <paramref name="mostCut"/>.</summary>
    public bool TryCut(long mostCut, Buffer<byte> sides)
    {
        _flow.Fix(0, TerminalOf(0));
        _flow.Fix(1, TerminalOf(1));
        if (FindFeasibleSide(mostCut) is not { } winner)
            return false;
        for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
            sides[vertex] = (byte)(_flow.Holds(winner, vertex) ? winner : 1 - winner);

        Debug.Assert(_flow.Value <= mostCut && _goal.Excess(_graph.Weights.SumOnSide0(0, sides)) == 0);
        _graph.AssertCut(sides, _flow.Value);
        return true;
    }

    private readonly int TerminalOf(int side) => _graph.VertexCount - 2 + side;

    /// <summary>How much more a side must weigh for the other to be within its limit.</summary>
    private readonly long Need(int side) => _graph.Weights.Total - _goal.LimitOf(1 - side) - _flow.WeightOf(side);

    private readonly bool IsFeasible(int side) => Need(side) <= 0 && _flow.WeightOf(side) <= _goal.LimitOf(side);

    private int? FindFeasibleSide(long mostCut)
    {
        int side = 0;
        for (int augmentations = 0; _flow.Augment(side, mostCut); augmentations++)
        {
            if (GrowWithoutFlow(out side) is { } feasibleSide)
                return feasibleSide;
            int piercings = 1 + augmentations / AugmentationsPerPiercing;
            if (!Pierce(side, piercings, mayAugment: true))
                break;
        }
        return null;
    }

    /// <summary>Returns a side whose cut is feasible, or null if the lighter one needs more flow to grow.</summary>
    private int? GrowWithoutFlow(out int lighter)
    {
        long terminalWeight = _graph.Weights[TerminalOf(0)] + _graph.Weights[TerminalOf(1)];
        long typicalWeight = (_graph.Weights.Total - terminalWeight) / _graph.VertexCount + 1;
        while (true)
        {
            lighter = Need(0) >= Need(1) ? 0 : 1;
            if (IsFeasible(0))
                return 0;
            if (IsFeasible(1))
                return 1;
            int piercings = (int)Math.Clamp(Need(lighter) / (StepsPerNeed * typicalWeight), 1, _graph.VertexCount);
            if (!Pierce(lighter, piercings, mayAugment: false))
                return null;
            _flow.Spread(lighter);
        }
    }

    /// <summary>
    /// Fixes all that the side reaches, and then at most so many vertices next to it, of those that lay deepest on its
    /// side of the old cut. False if there is none.
    /// </summary>
    private bool Pierce(int side, int most, bool mayAugment)
    {
        ref var rim = ref _rims[side];
        Extend(ref rim, _flow.Close(side));
        // A vertex that the other side reaches opens a path for more flow.
        if (mayAugment)
            _flow.Forget(1 - side);

        int sign = 1 - 2 * side;
        int deepest = PruneAndFindDeepest(ref rim, sign);
        int pierced = 0;
        for (int i = rim.Count - 1; i >= 0 && pierced < most; i--)
        {
            int vertex = rim.Vertices[i];
            if (!_flow.IsFree(vertex) || sign * _depths[vertex] != deepest)
                continue;
            _flow.Fix(side, vertex);
            pierced++;
        }
        return pierced > 0;
    }

    private readonly void Extend(ref Rim rim, Buffer<int> newlyClosed)
    {
        for (long member = 0; member < newlyClosed.Length; member++)
        {
            var arcs = _flow.ArcsOf(newlyClosed[member]);
            for (long arc = 0; arc < arcs.Length; arc++)
            {
                int neighbor = arcs[arc].Head;
                if (_flow.IsFixed(neighbor) || rim.WasListed[neighbor])
                    continue;
                rim.WasListed[neighbor] = true;
                rim.Vertices[rim.Count++] = neighbor;
            }
        }
    }

    /// <summary>Drops the vertices that were fixed, and returns the greatest signed depth of a free one.</summary>
    private int PruneAndFindDeepest(ref Rim rim, int sign)
    {
        var vertices = rim.Vertices;
        int deepest = int.MinValue;
        int kept = 0;
        for (int i = 0; i < rim.Count; i++)
        {
            int vertex = vertices[i];
            vertices[kept] = vertex;
            kept += _flow.IsFixed(vertex) ? 0 : 1;
            if (_flow.IsFree(vertex))
                deepest = Math.Max(deepest, sign * _depths[vertex]);
        }
        _rimWork += rim.Count;
        rim.Count = kept;
        return deepest;
    }

    /// <summary>The neighbours of a side's closed terminals, from which it picks those to pierce.</summary>
    private struct Rim
    {
        public Buffer<int> Vertices;
        public Buffer<bool> WasListed;
        public int Count;
    }
}
