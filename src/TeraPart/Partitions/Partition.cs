using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>How much attention a vertex needs. A hint only: racing threads may leave it too low or too high.</summary>
internal enum Attention : byte
{
    /// <summary>All its neighbours are in its block.</summary>
    Interior,

    /// <summary>It may have a neighbour elsewhere, and nothing around it has changed since its last visit.</summary>
    Boundary,

    /// <summary>It is due for a visit.</summary>
    Active,
}

/// <summary>A partition of one level while it is being worked on. A vertex that is set aside has block None.</summary>
internal sealed class Partition(Graph graph, NativeArray<uint> blocks, BlockLoads loads, NativeArray<Attention> attention)
{
    public Graph Graph { get; } = graph;

    public NativeArray<uint> Blocks { get; } = blocks;

    public BlockLoads Loads { get; set; } = loads;

    public NativeArray<Attention> Attention { get; } = attention;

    public int BlockCount => Loads.Count;
}
