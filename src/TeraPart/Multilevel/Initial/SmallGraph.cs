using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

internal readonly record struct SmallArc(int Target, int Weight);

/// <summary>A block's subgraph as plain arrays on one worker's scratch stack.</summary>
internal readonly struct SmallGraph
{
    /// <summary>Edge weights are scaled down to about this sum, so that twice any gain or flow fits 31 bits.</summary>
    public const long MostArcWeight = 1 << 29;

    public readonly SmallWeights Weights;

    /// <summary>
    /// Write the <see cref="Arcs"/> in order, end each vertex, then <see cref="Finish"/>. Take nothing from the stack
    /// meanwhile.
    /// </summary>
    public SmallGraph(ScratchStack scratch, in SmallWeights weights, long mostArcs)
    {
        Weights = weights;
        FirstArc = scratch.Take<int>(weights.VertexCount + 1);
        FirstArc[0] = 0;
        Arcs = scratch.Peek<SmallArc>(mostArcs + 1);
    }

    /// <summary>Also for the vertex after the last.</summary>
    public Buffer<int> FirstArc { get; }

    /// <summary>Has a spare place, so that a loop can write every arc and count only those that it keeps.</summary>
    public Buffer<SmallArc> Arcs { get; }

    public int VertexCount => Weights.VertexCount;

    public int ArcCount => FirstArc[VertexCount];

    /// <summary>Compares two sides without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int OneIfSame(int side, int otherSide) => side ^ otherSide ^ 1;

    /// <summary>Rounds up, so that no edge vanishes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ScaleDown(long arcWeight, int shift) => -(-arcWeight >> shift);

    /// <summary>Meant for foreach, which checks no index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<SmallArc> ArcsOf(int vertex)
    {
        int first = FirstArc[vertex];
        return MemoryMarshal.CreateReadOnlySpan(in Arcs[first], FirstArc[vertex + 1] - first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndVertex(int vertex, long arcsSoFar) => FirstArc[vertex + 1] = (int)arcsSoFar;

    public void Finish(ScratchStack scratch) => scratch.Take<SmallArc>(ArcCount);

    /// <summary>The subgraph of a side, in which each of its vertices has one of <paramref name="numbers"/>.</summary>
    public SmallGraph Side(ScratchStack scratch, Buffer<byte> sides, int side, Buffer<int> numbers, int size)
    {
        var half = new SmallGraph(scratch, Weights.Side(scratch, sides, side, size), ArcCount);
        var output = half.Arcs;
        long kept = 0;
        for (int vertex = 0; vertex < VertexCount; vertex++)
        {
            if (sides[vertex] != side)
                continue;
            foreach (var arc in ArcsOf(vertex))
            {
                output[kept] = new SmallArc(numbers[arc.Target], arc.Weight);
                kept += OneIfSame(sides[arc.Target], side);
            }
            half.EndVertex(numbers[vertex], kept);
        }
        half.Finish(scratch);
        return half;
    }

    [Conditional("DEBUG")]
    public void AssertCut(Buffer<byte> sides, long cut)
    {
        long cutArcs = 0;
        for (int vertex = 0; vertex < VertexCount; vertex++)
        {
            foreach (var arc in ArcsOf(vertex))
                cutArcs += arc.Weight * (sides[vertex] ^ sides[arc.Target]);
        }
        Debug.Assert(cutArcs == 2 * cut, "The tracked cut is the true one.");
    }
}
