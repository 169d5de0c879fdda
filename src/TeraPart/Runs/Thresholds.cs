using TeraPart.Memory;

namespace TeraPart.Runs;

/// <summary>Sizes at which a run changes its route. Tests lower them, so that small graphs take every route.</summary>
internal sealed record Thresholds
{
    /// <summary>A longer neighbourhood is stored in chunks of this many arcs, which decode independently.</summary>
    public int ChunkArcs { get; init; } = 1024;

    /// <summary>A vertex next to more clusters than this waits for the second phase.</summary>
    public int FirstPhaseClusters { get; init; } = 3072;

    /// <summary>Few workers can afford larger tables: all together may hold this many clusters.</summary>
    public int FirstPhaseClustersOfTeam { get; init; } = 96 << 10;

    /// <summary>A position in a table must fit 16 bits.</summary>
    public int FirstPhaseLimit(int workers) =>
        Math.Max(FirstPhaseClusters, FirstPhaseClustersOfTeam / Math.Max(2, workers));

    /// <summary>Files are read in pieces of this size.</summary>
    public int ReadBytes { get; init; } = 128 << 10;

    /// <summary>About this many arcs make one piece of a parallel sweep.</summary>
    public int SweepArcs { get; init; } = 16 << 10;

    /// <summary>So many labels of four bytes stay in a core's own cache.</summary>
    public int CachedLabels { get; init; } = 256 << 10;

    /// <summary>Coarsening ends at twice this, and a block with more vertices is bisected at once.</summary>
    public int VerticesPerBlock { get; init; } = 2000;

    /// <summary>All workers together buffer this many unsorted arcs before they sort them into runs.</summary>
    public int SortArcs { get; init; } = 4 << 20;

    /// <summary>More sorted runs than this are first merged into fewer.</summary>
    public int MostMergedRuns { get; init; } = 1 << 20;

    /// <summary>Temporary data beyond this size goes to disk.</summary>
    public int ResidentSpillBytes { get; init; } = 32 << 20;

    /// <summary>A program's store keeps no more than this in memory.</summary>
    public long ResidentStoreBytes { get; init; } = 1L << 34;

    /// <summary>MPI counts in 32 bits, so a larger exchange goes in pieces.</summary>
    public int ExchangeBytes { get; init; } = 1 << 30;

    /// <summary>A rank finds its ghosts among more ids than this by a hash table.</summary>
    public long MostIdsAsBits { get; init; } = uint.MaxValue;

    /// <summary>Where the global ids of a distributed graph start.</summary>
    public ulong FirstGlobalId { get; init; }

    /// <summary>A graph of more bytes goes to disk, even if there is room for it.</summary>
    public long ResidentGraphBytes { get; init; } = long.MaxValue;

    /// <summary>FM drops its gain rows when they take this much, if not before.</summary>
    public long GainRowBytes { get; init; } = long.MaxValue;

    /// <summary>A cut between two blocks is refined in patches, each of which takes about this much.</summary>
    public int PatchBytes { get; init; } = 1 << 20;

    /// <summary>So many vertices of a mesh are refined together, in a core's cache. At most 8192.</summary>
    public int PatchVertices { get; init; } = 4096;

    /// <summary>Work on so many arcs is too quick to notice, so a smaller graph may get more than its share.</summary>
    public int QuickArcs { get; init; } = 1 << 20;

    /// <summary>A block with more arcs than this is bisected on a sample of them.</summary>
    public int BisectionArcs { get; init; } = 1 << 26;

    /// <summary>The way of this system, unless it sets limits. On Linux all three work.</summary>
    public Reserving Reserving { get; init; } =
        OperatingSystem.IsLinux() ? Reserving.Overcommitted : Reserving.Portable;
}
