using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;

namespace TeraPart.Multilevel.Pairs;

/// <summary>An arc of a residual network. It also holds its reverse's room, which saves a search a lookup.</summary>
internal struct FlowArc
{
    public readonly int Head, Reverse;
    private Rooms _rooms;

    public FlowArc(int head, int reverse, int capacity, int capacityOfReverse)
    {
        (Head, Reverse) = (head, reverse);
        _rooms[0] = capacity;
        _rooms[1] = capacityOfReverse;
    }

    /// <summary>The graph's arcs without flow. Each vertex keeps its range of arcs, but not their order.</summary>
    public static Buffer<FlowArc> NetworkOf(ScratchStack scratch, in SmallGraph graph)
    {
        var arcs = scratch.Take<FlowArc>(graph.ArcCount);
        var cursors = scratch.Peek<int>(graph.VertexCount);
        graph.FirstArc.Part(0, graph.VertexCount).CopyTo(cursors);
        for (int from = 0; from < graph.VertexCount; from++)
        {
            foreach (var arc in graph.ArcsOf(from))
            {
                if (arc.Target < from)
                    continue;
                int forward = cursors[from]++;
                int backward = cursors[arc.Target]++;
                arcs[forward] = new FlowArc(arc.Target, backward, arc.Weight, arc.Weight);
                arcs[backward] = new FlowArc(from, forward, arc.Weight, arc.Weight);
            }
            Debug.Assert(cursors[from] == graph.FirstArc[from + 1], "Every arc has a reverse.");
        }
        return arcs;
    }

    /// <summary>For a search from the source (side 0), or for one that runs backwards from the sink (side 1).</summary>
    [UnscopedRef]
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref int Room(int side)
    {
        Debug.Assert(side is 0 or 1);
        return ref Unsafe.Add(ref _rooms[0], side);
    }

    /// <summary>Sends flow the way that the side searches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Push(int side, int amount, ref FlowArc reverse)
    {
        int along = Room(side) - amount;
        int against = Room(1 - side) + amount;
        Room(side) = along;
        Room(1 - side) = against;
        reverse.Room(side) = against;
        reverse.Room(1 - side) = along;
    }

    [InlineArray(2)]
    private struct Rooms
    {
        private int _element;
    }
}
