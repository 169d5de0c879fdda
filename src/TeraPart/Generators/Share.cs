using TeraPart.Graphs;

namespace TeraPart.Generators;

/// <summary>One of so many equal ranges of a generated graph's vertices.</summary>
internal readonly record struct Share(int Index, int Count)
{
    public static Share All => new(0, 1);

    public long BeginOf(long vertices) => (long)((Int128)vertices * Index / Count);

    public long EndOf(long vertices) => (long)((Int128)vertices * (Index + 1) / Count);
}

/// <summary>
/// The vertices of a share and those that they may be next to, numbered from 0 in the order of their ids. So a share of
/// any graph is listed with numbers of 32 bits. Only the share's own vertices may be listed.
/// </summary>
internal interface IGraphWindow : IAdjacency
{
    /// <summary>The number of the share's first vertex. The others follow it.</summary>
    uint FirstOwn { get; }

    /// <summary>In the whole graph. A window on all of it numbers each vertex by its id.</summary>
    long IdOf(uint vertex);

    static uint Checked(long count) => count <= Graph.MostVertices
        ? (uint)count
        : throw new InvalidInputException(
            $"one rank would see {count} vertices, and the limit is {Graph.MostVertices}; use more ranks");
}
