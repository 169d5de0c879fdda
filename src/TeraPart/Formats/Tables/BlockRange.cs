namespace TeraPart.Formats;

/// <summary>The numbers that a file may give as a vertex's block.</summary>
/// <param name="blockCount">Null if the file itself tells it.</param>
internal sealed class BlockRange(long vertices, int? blockCount, bool mayBeFree)
{
    private const int MostBlocks = 1 << 30;

    /// <summary>Even a tiny graph may once have been in so many.</summary>
    private const int FewEarlierBlocks = 1 << 16;

    private readonly long _end = blockCount ?? Math.Min(vertices + 1, MostBlocks);

    /// <summary>For the partition before a change. Its vertices and its k may differ, and -1 is a new vertex.</summary>
    public bool IsEarlier { get; private init; }

    public static BlockRange Earlier(long vertices) =>
        new(vertices, (int)Math.Clamp(vertices, FewEarlierBlocks, MostBlocks), mayBeFree: true) { IsEarlier = true };

    /// <summary>Whether -1 may stand for a vertex that is free.</summary>
    public bool MayBeFree => mayBeFree;

    public bool Holds(Int128 block) => block >= (mayBeFree ? -1 : 0) && block < _end;

    /// <summary><paramref name="block"/> is null for what is no whole number.</summary>
    public string Describe(string shown, Int128? block)
    {
        long last = (blockCount ?? vertices) - 1;
        string orFree = mayBeFree ? $", or -1 for a {(IsEarlier ? "new" : "free")} vertex" : "";
        string hint = block == last + 1 ? "; if these blocks count from 1, subtract 1 from each" : "";
        return $"the block is '{shown}', but it must be a whole number from 0 to {last}{orFree}{hint}";
    }
}
