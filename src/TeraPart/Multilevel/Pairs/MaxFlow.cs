using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// A maximum flow by Dinic's method, between two sets of terminals that can grow. A side holds its terminals, which
/// are fixed, and the vertices that it reaches from them along arcs with room. All other vertices are free.
/// </summary>
internal struct MaxFlow
{
    private const byte Free = 0, Reached = 2, Fixed = 4;

    /// <summary>The level of a vertex from which no path leads on.</summary>
    private const int DeadEnd = -1;

    private readonly Buffer<int> _firstArc;
    private readonly Buffer<FlowArc> _arcs;
    private readonly Buffer<long> _weights;
    private readonly Buffer<Side> _sides;

    /// <summary>Free, or Reached or Fixed plus a side.</summary>
    private readonly Buffer<byte> _states;

    /// <summary>Each vertex's hops from the terminals, and the first of its arcs that may still lead on.</summary>
    private readonly Buffer<int> _levels, _cursors;

    /// <summary>The arcs from a terminal to where the search for a path stands.</summary>
    private readonly Buffer<int> _path;

    public MaxFlow(ScratchStack scratch, in SmallGraph graph)
        : this(scratch, graph.FirstArc, FlowArc.NetworkOf(scratch, graph), graph.Weights.Column(0))
    {
    }

    /// <summary>Its nodes weigh nothing.</summary>
    public MaxFlow(ScratchStack scratch, in FlowNetwork network)
        : this(scratch, network.FirstArc, network.Arcs, scratch.TakeFilled((int)network.FirstArc.Length - 1, 0L))
    {
    }

    private MaxFlow(ScratchStack scratch, Buffer<int> firstArc, Buffer<FlowArc> arcs, Buffer<long> weights)
    {
        int n = (int)weights.Length;
        (_firstArc, _arcs, _weights) = (firstArc, arcs, weights);
        _states = scratch.TakeFilled(n, Free);
        _levels = scratch.Take<int>(n);
        _cursors = scratch.Take<int>(n);
        _path = scratch.Take<int>(n);
        _sides = scratch.Take<Side>(2);
        for (int side = 0; side < 2; side++)
            _sides[side] = new Side { Members = scratch.Take<int>(n) };
    }

    public long Value { get; private set; }

    /// <summary>The arcs looked at so far.</summary>
    public long Work { get; private set; }

    public readonly long WeightOf(int side) => _sides[side].Weight;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsFree(int vertex) => _states[vertex] == Free;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsFixed(int vertex) => _states[vertex] >= Fixed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Holds(int side, int vertex) => !IsFree(vertex) && (_states[vertex] & 1) == side;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Buffer<FlowArc> ArcsOf(int vertex) =>
        _arcs.Part(_firstArc[vertex], _firstArc[vertex + 1] - _firstArc[vertex]);

    /// <summary>Makes a free vertex a terminal of a side that holds only terminals.</summary>
    public readonly void Fix(int side, int vertex)
    {
        ref var own = ref _sides[side];
        Debug.Assert(IsFree(vertex) && own.Count == own.FixedCount);
        _states[vertex] = (byte)(Fixed + side);
        _levels[vertex] = 0;
        own.Members[own.Count++] = vertex;
        own.FixedCount = own.Count;
        own.Weight += _weights[vertex];
    }

    /// <summary>
    /// Fixes all that the side reaches. No room leads out of it, so later searches start only from later terminals.
    /// Returns the members that were not closed before.
    /// </summary>
    public readonly Buffer<int> Close(int side)
    {
        ref var own = ref _sides[side];
        var closing = own.Members.Part(own.ClosedCount, own.Count - own.ClosedCount);
        for (long i = 0; i < closing.Length; i++)
            _states[closing[i]] = (byte)(Fixed + side);
        own.ClosedCount = own.Count;
        own.FixedCount = own.Count;
        return closing;
    }

    /// <summary>Frees what the side only reaches.</summary>
    public readonly void Forget(int side)
    {
        ref var own = ref _sides[side];
        for (int i = own.FixedCount; i < own.Count; i++)
        {
            int vertex = own.Members[i];
            _states[vertex] = Free;
            own.Weight -= _weights[vertex];
        }
        own.Count = own.FixedCount;
    }

    /// <summary>
    /// Makes the flow maximal from the side's new terminals, and finds what both sides reach. False if the flow passes
    /// <paramref name="mostValue"/>.
    /// </summary>
    public bool Augment(int side, long mostValue)
    {
        ref var own = ref _sides[side];
        Forget(1 - side);
        while (Spread(side))
        {
            for (int i = own.ClosedCount; i < own.FixedCount; i++)
                PushFrom(side, own.Members[i]);
            if (Value > mostValue)
                return false;
            Forget(side);
        }
        bool hasPath = Spread(1 - side);
        Debug.Assert(!hasPath, "A flow that is maximal from one side is so from the other.");
        return true;
    }

    /// <summary>A breadth-first search along arcs with room. Returns whether it met the other's terminals.</summary>
    public bool Spread(int side)
    {
        ref var own = ref _sides[side];
        var arcs = _arcs;
        var states = _states;
        int otherTerminal = Fixed + 1 - side;
        int count = own.Count;
        long weight = own.Weight;
        bool met = false;
        for (int head = own.ClosedCount; head < count; head++)
        {
            int vertex = own.Members[head];
            int nextLevel = _levels[vertex] + 1;
            int begin = _firstArc[vertex];
            int end = _firstArc[vertex + 1];
            _cursors[vertex] = begin;
            Work += end - begin;
            for (int arc = begin; arc < end; arc++)
            {
                if (arcs[arc].Room(side) == 0)
                    continue;
                int next = arcs[arc].Head;
                met |= states[next] == otherTerminal;
                if (states[next] != Free)
                    continue;
                states[next] = (byte)(Reached + side);
                _levels[next] = nextLevel;
                own.Members[count++] = next;
                weight += _weights[next];
            }
        }
        own.Count = count;
        own.Weight = weight;
        return met;
    }

    /// <summary>Saturates every path from the terminal that climbs the levels of the last search.</summary>
    private void PushFrom(int side, int terminal)
    {
        int vertex = terminal;
        int length = 0;
        while (true)
        {
            if (_states[vertex] == Fixed + 1 - side)
            {
                length = Saturate(side, length);
            }
            else if (TryAdvance(side, vertex))
            {
                _path[length++] = _cursors[vertex];
            }
            else if (length > 0)
            {
                _levels[vertex] = DeadEnd;
                length--;
            }
            else
            {
                return;
            }
            vertex = length == 0 ? terminal : _arcs[_path[length - 1]].Head;
        }
    }

    /// <summary>Moves the vertex's cursor to an arc with room that climbs a level or ends the path.</summary>
    private readonly bool TryAdvance(int side, int vertex)
    {
        int nextLevel = _levels[vertex] + 1;
        int end = _firstArc[vertex + 1];
        int arc = _cursors[vertex];
        for (; arc < end; arc++)
        {
            if (_arcs[arc].Room(side) == 0)
                continue;
            int next = _arcs[arc].Head;
            int state = _states[next];
            if (state == Reached + side && _levels[next] == nextLevel)
                break;
            if (state == Fixed + 1 - side)
                break;
        }
        _cursors[vertex] = arc;
        return arc < end;
    }

    /// <summary>Returns how much of the path is left before its first full arc.</summary>
    private int Saturate(int side, int length)
    {
        int narrowest = 0;
        int amount = _arcs[_path[0]].Room(side);
        for (int i = 1; i < length; i++)
        {
            int room = _arcs[_path[i]].Room(side);
            if (room < amount)
                (narrowest, amount) = (i, room);
        }
        Debug.Assert(amount > 0);
        for (int i = 0; i < length; i++)
        {
            ref var arc = ref _arcs[_path[i]];
            arc.Push(side, amount, ref _arcs[arc.Reverse]);
        }
        Value += amount;
        Work += length;
        return narrowest;
    }

    /// <summary>Its members are the closed terminals, then the other terminals, then those that it reaches.</summary>
    private struct Side
    {
        public Buffer<int> Members;
        public int ClosedCount, FixedCount, Count;
        public long Weight;
    }
}
