using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

internal struct SmallArc(int target, int weight)
{
    public int Target = target, Weight = weight;
}

/// <summary>
/// A block's subgraph as plain arrays on one worker's scratch stack. Its edge weights are scaled so that their sum
/// fits 31 bits.
/// </summary>
internal unsafe struct SmallGraph
{
    public int VertexCount;
    public int* FirstArc;
    public SmallArc* Arcs;
    public long* Weights;
    public long TotalWeight, HeaviestVertex;

    /// <summary>Write the arcs from <see cref="Arcs"/> on, end each vertex, then <see cref="Finish"/>. Take nothing meanwhile.</summary>
    public SmallGraph(ScratchStack scratch, int vertexCount, long mostArcs)
    {
        VertexCount = vertexCount;
        FirstArc = scratch.Take<int>(vertexCount + 1);
        Weights = scratch.Take<long>(vertexCount);
        Arcs = scratch.Peek<SmallArc>(mostArcs + 1);
        FirstArc[0] = 0;
    }

    public readonly int ArcCount => FirstArc[VertexCount];

    public readonly SmallArc* Begin(int vertex) => Arcs + FirstArc[vertex];

    public readonly SmallArc* End(int vertex) => Arcs + FirstArc[vertex + 1];

    public void EndVertex(int vertex, long weight, SmallArc* end)
    {
        FirstArc[vertex + 1] = (int)(end - Arcs);
        Weights[vertex] = weight;
        TotalWeight += weight;
        HeaviestVertex = Math.Max(HeaviestVertex, weight);
    }

    public readonly void Finish(ScratchStack scratch) => scratch.Take<SmallArc>(ArcCount);

    /// <summary>The subgraph of one side. <paramref name="numbers"/> holds each vertex's number within its side.</summary>
    public readonly SmallGraph Side(ScratchStack scratch, byte* sides, int side, int* numbers, int size)
    {
        var half = new SmallGraph(scratch, size, ArcCount);
        var output = half.Arcs;
        for (int vertex = 0; vertex < VertexCount; vertex++)
        {
            if (sides[vertex] != side)
                continue;
            for (SmallArc* arc = Begin(vertex), end = End(vertex); arc < end; arc++)
            {
                int target = arc->Target;
                *output = new SmallArc(numbers[target], arc->Weight);
                output += sides[target] ^ side ^ 1;
            }
            half.EndVertex(numbers[vertex], Weights[vertex], output);
        }
        half.Finish(scratch);
        return half;
    }
}
