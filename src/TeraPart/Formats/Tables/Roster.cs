using TeraPart.Graphs;
using TeraPart.Partitions;

namespace TeraPart.Formats;

/// <summary>
/// The vertices that a column has a row for. Across ranks each reads all rows, and keeps those of its own vertices.
/// </summary>
/// <param name="Graph">This rank's part.</param>
/// <param name="Ids">Those of all ranks.</param>
internal sealed record Roster(Graph Graph, Ranks Ranks, VertexIds? Ids)
{
    public Roster(Graph whole) : this(whole, new Ranks(whole), whole.Ids)
    {
    }

    /// <summary>Of all ranks.</summary>
    public long Count { get; } = Ranks.VertexCount;

    /// <summary>The position of the first own vertex.</summary>
    public long First { get; } = Ranks.Own.Before;

    public uint OwnCount { get; } = Ranks.Own.Count;

    public bool Owns(long position, out uint vertex)
    {
        vertex = (uint)(position - First);
        return (ulong)(position - First) < OwnCount;
    }
}
