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

    /// <summary>What limits a cluster: the weight, or a vertex's largest share of any weight in units of the first.</summary>
    public long* Bulk;
    public int FurtherCount;
    private readonly long* _further;

    /// <summary>Write the arcs from <see cref="Arcs"/> on, end each vertex, then <see cref="Finish"/>. Take nothing meanwhile.</summary>
    public SmallGraph(ScratchStack scratch, int vertexCount, long mostArcs, int furtherCount)
    {
        (VertexCount, FurtherCount) = (vertexCount, furtherCount);
        FirstArc = scratch.Take<int>(vertexCount + 1);
        Weights = scratch.Take<long>(vertexCount);
        Bulk = furtherCount == 0 ? Weights : scratch.Take<long>(vertexCount);
        _further = scratch.Take<long>((long)vertexCount * furtherCount);
        Arcs = scratch.Peek<SmallArc>(mostArcs + 1);
        FirstArc[0] = 0;
    }

    public readonly int ArcCount => FirstArc[VertexCount];

    public readonly SmallArc* Begin(int vertex) => Arcs + FirstArc[vertex];

    public readonly SmallArc* End(int vertex) => Arcs + FirstArc[vertex + 1];

    /// <summary>The vertex's further weights, to read or to fill in.</summary>
    public readonly Span<long> FurtherOf(int vertex) => new(_further + (long)vertex * FurtherCount, FurtherCount);

    public readonly (long Total, long Heaviest) SurveyFurther(int index)
    {
        long total = 0, heaviest = 0;
        for (int vertex = 0; vertex < VertexCount; vertex++)
            (total, heaviest) = (total + FurtherOf(vertex)[index], Math.Max(heaviest, FurtherOf(vertex)[index]));
        return (total, heaviest);
    }

    public void EndVertex(int vertex, long weight, SmallArc* end)
    {
        FirstArc[vertex + 1] = (int)(end - Arcs);
        Weights[vertex] = weight;
        TotalWeight += weight;
        HeaviestVertex = Math.Max(HeaviestVertex, weight);
    }

    public readonly void Finish(ScratchStack scratch)
    {
        scratch.Take<SmallArc>(ArcCount);
        for (int index = 0; index < FurtherCount; index++)
        {
            double scale = TotalWeight / Math.Max(1.0, SurveyFurther(index).Total);
            for (int vertex = 0; vertex < VertexCount; vertex++)
                Bulk[vertex] = Math.Max((index == 0 ? Weights : Bulk)[vertex], (long)(scale * FurtherOf(vertex)[index]));
        }
    }

    /// <summary>The subgraph of one side. <paramref name="numbers"/> holds each vertex's number within its side.</summary>
    public readonly SmallGraph Side(ScratchStack scratch, byte* sides, int side, int* numbers, int size)
    {
        var half = new SmallGraph(scratch, size, ArcCount, FurtherCount);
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
            if (FurtherCount > 0)
                FurtherOf(vertex).CopyTo(half.FurtherOf(numbers[vertex]));
            half.EndVertex(numbers[vertex], Weights[vertex], output);
        }
        half.Finish(scratch);
        return half;
    }
}
