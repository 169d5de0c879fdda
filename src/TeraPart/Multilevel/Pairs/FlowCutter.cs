using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// A balanced minimum cut between the last two vertices of a small graph. While neither side of a maximum flow is heavy
/// enough, the lighter one takes all that it reaches and pierces its cut, and the flow is augmented by Dinic's method.
/// </summary>
internal unsafe struct FlowCutter
{
    private const byte Free = 0, Reached = 2, Fixed = 4;

    private readonly SmallGraph _graph;
    private readonly BisectionGoal _goal;
    private readonly Arc* _arcs;
    private readonly Side* _sides;

    /// <summary>Free, or Reached or Fixed plus a side.</summary>
    private readonly byte* _states;
    private readonly int* _depths, _levels, _cursors, _path;
    private long _flow, _work;

    /// <summary><paramref name="depths"/> tells how deep each vertex lay in the first block, or negated in the second.</summary>
    public FlowCutter(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, int* depths)
    {
        int n = graph.VertexCount;
        (_graph, _goal) = (graph, goal);
        _depths = depths;
        _states = scratch.TakeFilled(n, Free);
        _levels = scratch.Take<int>(n);
        _cursors = scratch.Take<int>(n);
        _path = scratch.Take<int>(n);
        _arcs = scratch.Take<Arc>(graph.ArcCount);
        _sides = scratch.Take<Side>(2);
        for (int side = 0; side < 2; side++)
            _sides[side] = new Side { Members = scratch.Take<int>(n), Rim = scratch.Take<int>(n), IsOnRim = scratch.TakeFilled(n, false) };

        Buffer.MemoryCopy(graph.FirstArc, _cursors, n * sizeof(int), n * sizeof(int));
        for (int from = 0; from < n; from++)
        {
            for (SmallArc* arc = graph.Begin(from), end = graph.End(from); arc < end; arc++)
            {
                if (arc->Target < from)
                    continue;
                int forward = _cursors[from]++, backward = _cursors[arc->Target]++;
                (_arcs[forward], _arcs[backward]) = (new Arc(arc->Target, backward, arc->Weight), new Arc(from, forward, arc->Weight));
            }
        }
    }

    /// <summary>Writes the sides only if it finds a feasible cut of at most <paramref name="mostCut"/>.</summary>
    public bool TryCut(long mostCut, byte* sides, ref long work)
    {
        Fix(0, _graph.VertexCount - 2);
        Fix(1, _graph.VertexCount - 1);
        int winner = -1;
        for (int side = 0, augmentations = 0; Augment(side, mostCut) && (winner = GrowWithoutFlow(out side)) < 0 && Pierce(side, 1 + augmentations / 3, mayAugment: true);)
            augmentations++;
        work += _work;
        for (int vertex = 0; winner >= 0 && vertex < _graph.VertexCount; vertex++)
            sides[vertex] = (byte)(_states[vertex] != Free && (_states[vertex] & 1) == winner ? winner : 1 - winner);
        return winner >= 0;
    }

    /// <summary>How much more a side must weigh for the other to be within its limit.</summary>
    private readonly long Need(int side) => _graph.TotalWeight - (side == 0 ? _goal.Limit1 : _goal.Limit0) - _sides[side].Weight;

    /// <summary>Returns the side whose cut is feasible, or -1 if the <paramref name="lighter"/> one cannot grow without more flow.</summary>
    private int GrowWithoutFlow(out int lighter)
    {
        while (true)
        {
            lighter = Need(0) >= Need(1) ? 0 : 1;
            for (int side = 0; side < 2; side++)
            {
                if (Need(side) <= 0 && _sides[side].Weight <= (side == 0 ? _goal.Limit0 : _goal.Limit1))
                    return side;
            }
            long typicalWeight = (_graph.TotalWeight - _graph.Weights[_graph.VertexCount - 1] - _graph.Weights[_graph.VertexCount - 2]) / _graph.VertexCount + 1;
            if (!Pierce(lighter, (int)Math.Clamp(Need(lighter) / (4 * typicalWeight), 1, _graph.VertexCount), mayAugment: false))
                return -1;
            Spread(lighter);
        }
    }

    /// <summary>Fixes all that the side reaches, and then those next to it that lay deepest on its side of the old cut.</summary>
    private bool Pierce(int side, int most, bool mayAugment)
    {
        ref var own = ref _sides[side];
        for (int i = own.Closed; i < own.Count; i++)
            _states[own.Members[i]] = (byte)(Fixed + side);
        for (; own.Closed < own.Count; own.Closed++)
        {
            for (int arc = _graph.FirstArc[own.Members[own.Closed]], end = _graph.FirstArc[own.Members[own.Closed] + 1]; arc < end; arc++)
            {
                if (_states[_arcs[arc].Head] < Fixed && !own.IsOnRim[_arcs[arc].Head])
                    own.IsOnRim[own.Rim[own.RimCount++] = _arcs[arc].Head] = true;
            }
        }
        own.FixedCount = own.Count;
        if (mayAugment)
            Forget(1 - side);

        int deepest = int.MinValue, kept = 0, sign = 1 - 2 * side;
        _work += own.RimCount;
        for (int i = 0; i < own.RimCount; i++)
        {
            int vertex = own.Rim[kept] = own.Rim[i];
            kept += _states[vertex] < Fixed ? 1 : 0;
            deepest = _states[vertex] == Free ? Math.Max(deepest, sign * _depths[vertex]) : deepest;
        }
        own.RimCount = kept;
        for (int i = kept - 1; i >= 0 && own.Count - own.Closed < most; i--)
        {
            if (_states[own.Rim[i]] == Free && sign * _depths[own.Rim[i]] == deepest)
                Fix(side, own.Rim[i]);
        }
        return own.Count > own.Closed;
    }

    /// <summary>Makes the flow maximal from the side's new terminals, and finds what both sides reach. False if it passes the bound.</summary>
    private bool Augment(int side, long mostCut)
    {
        Forget(1 - side);
        for (; Spread(side); Forget(side))
        {
            for (int i = _sides[side].Closed; i < _sides[side].FixedCount; i++)
                PushFrom(side, _sides[side].Members[i]);
            if (_flow > mostCut)
                return false;
        }
        Spread(1 - side);
        return true;
    }

    /// <summary>A breadth-first search along arcs with room. Returns whether it met the other side's terminals.</summary>
    private bool Spread(int side)
    {
        ref var own = ref _sides[side];
        var (met, goal, count, weight) = (false, Fixed + 1 - side, own.Count, own.Weight);
        for (int head = own.Closed; head < count; head++)
        {
            int vertex = own.Members[head], level = _levels[vertex] + 1, end = _graph.FirstArc[vertex + 1];
            _work += end - (_cursors[vertex] = _graph.FirstArc[vertex]);
            for (int arc = _cursors[vertex]; arc < end; arc++)
            {
                int next = _arcs[arc].Head;
                if (_arcs[arc].Room[side] == 0)
                    continue;
                met |= _states[next] == goal;
                if (_states[next] != Free)
                    continue;
                (_states[next], _levels[next], own.Members[count++]) = ((byte)(Reached + side), level, next);
                weight += _graph.Weights[next];
            }
        }
        (own.Count, own.Weight) = (count, weight);
        return met;
    }

    /// <summary>Saturates every path from the terminal that climbs the levels of the last search.</summary>
    private void PushFrom(int side, int terminal)
    {
        for (int vertex = terminal, length = 0; ;)
        {
            if (_states[vertex] == Fixed + 1 - side)
            {
                length = Saturate(side, length);
            }
            else if (TryAdvance(side, vertex))
            {
                _path[length++] = _cursors[vertex];
            }
            else
            {
                if (length-- == 0)
                    return;
                _levels[vertex] = -1;
            }
            vertex = length == 0 ? terminal : _arcs[_path[length - 1]].Head;
        }
    }

    private readonly bool TryAdvance(int side, int vertex)
    {
        int arc = _cursors[vertex], end = _graph.FirstArc[vertex + 1], level = _levels[vertex] + 1;
        for (; arc < end; arc++)
        {
            int next = _arcs[arc].Head;
            if (_arcs[arc].Room[side] > 0 && (_states[next] == Reached + side ? _levels[next] == level : _states[next] == Fixed + 1 - side))
                break;
        }
        return (_cursors[vertex] = arc) < end;
    }

    /// <summary>Returns how much of the path is left before its first full arc.</summary>
    private int Saturate(int side, int length)
    {
        int narrowest = 0;
        for (int i = 1; i < length; i++)
            narrowest = _arcs[_path[i]].Room[side] < _arcs[_path[narrowest]].Room[side] ? i : narrowest;
        int amount = _arcs[_path[narrowest]].Room[side];
        for (int i = 0; i < length; i++)
        {
            Arc* arc = _arcs + _path[i], reverse = _arcs + arc->Reverse;
            reverse->Room[1 - side] = arc->Room[side] -= amount;
            reverse->Room[side] = arc->Room[1 - side] += amount;
        }
        (_flow, _work) = (_flow + amount, _work + length);
        return narrowest;
    }

    private readonly void Fix(int side, int vertex)
    {
        ref var own = ref _sides[side];
        (_states[vertex], _levels[vertex], own.Members[own.Count++]) = ((byte)(Fixed + side), 0, vertex);
        (own.FixedCount, own.Weight) = (own.Count, own.Weight + _graph.Weights[vertex]);
    }

    /// <summary>Frees what the side only reaches.</summary>
    private readonly void Forget(int side)
    {
        for (ref var own = ref _sides[side]; own.Count > own.FixedCount; own.Weight -= _graph.Weights[own.Members[own.Count]])
            _states[own.Members[--own.Count]] = Free;
    }

    /// <summary>Its members are the fixed ones that no room leads out of, then the other fixed ones, then those that it reaches.</summary>
    private struct Side
    {
        public int* Members, Rim;
        public bool* IsOnRim;
        public int Closed, FixedCount, Count, RimCount;
        public long Weight;
    }

    private struct Arc
    {
        public readonly int Head, Reverse;

        /// <summary>For a search from the source, and for one that runs backwards from the sink.</summary>
        public fixed int Room[2];

        public Arc(int head, int reverse, int capacity) => (Head, Reverse, Room[0], Room[1]) = (head, reverse, capacity, capacity);
    }
}
