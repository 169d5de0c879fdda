using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// How the vertices of a new graph come from those of an old one: by selecting, contracting or shipping them. A map
/// knows two kinds of column, and not which columns there are. The caller owns what it returns.
/// </summary>
internal interface IVertexMap
{
    /// <summary>Weights and sizes, which add up where vertices merge.</summary>
    VertexWeights Carry(VertexWeights amounts);

    /// <summary>Blocks and pins, on which vertices that merge agree.</summary>
    NativeArray<uint> Carry(NativeArray<uint> labels);
}

/// <summary>Restricts or permutes: new vertex i is the old one at place i of the list.</summary>
internal sealed class Selection(RunContext run, Buffer<uint> vertices) : IVertexMap
{
    public VertexWeights Carry(VertexWeights amounts) => amounts.AreUnit
        ? amounts
        : VertexWeights.From(run, (uint)vertices.Length, amounts.Capacity, vertex => amounts[vertices[vertex]]);

    public NativeArray<uint> Carry(NativeArray<uint> labels)
    {
        var selected = run.NewShared<uint>(vertices.Length);
        run.Team.ForEach(vertices.Length, vertex => selected[vertex] = labels[vertices[vertex]]);
        return selected;
    }
}
