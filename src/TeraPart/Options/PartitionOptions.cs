namespace TeraPart;

/// <summary>How much time the multilevel algorithm spends on a lower cut.</summary>
public enum Preset
{
    /// <summary>Refines with label propagation only.</summary>
    Fast,

    /// <summary>Adds FM local search.</summary>
    Default,

    /// <summary>Adds Jet and flows, and combines several attempts.</summary>
    Strong,
}

/// <summary>The method. All of them keep the limits and leave no block empty.</summary>
public enum Algorithm
{
    /// <summary>Deep multilevel partitioning, which cuts least.</summary>
    Multilevel,

    /// <summary>XtraPuLP's label propagation on the input alone.</summary>
    Pulp,

    /// <summary>Linear deterministic greedy, with restreaming.</summary>
    Ldg,

    /// <summary>That rule on every level of a hierarchy.</summary>
    Sml,

    /// <summary>Ignores the edges.</summary>
    Hash,

    /// <summary>Hashing, and then Kernighan-Lin swaps within one interval of the vertices at a time.</summary>
    Go,
}

/// <summary>What is to be as low as possible.</summary>
public enum Objective
{
    /// <summary>The weight of the edges between blocks.</summary>
    Cut,

    /// <summary>The sum, over the vertices, of a vertex's size times the number of other blocks next to it.</summary>
    Volume,

    /// <summary>The cut of the block that has the largest, and among equals the total cut.</summary>
    MaxCut,
}

/// <summary>What a partition must meet, and how it is to be found.</summary>
/// <param name="Blocks">From 1 to the number of vertices.</param>
public sealed record PartitionOptions(int Blocks)
{
    /// <summary>In each weight, a block holds at most floor((1 + Epsilon) * ceil(its share of the total)).</summary>
    public decimal Epsilon { get; init; } = Limits.UsualEpsilon;

    /// <summary>If given, the same for the sum of the degrees.</summary>
    public decimal? EdgeEpsilon { get; init; }

    /// <summary>
    /// If given, from 0 to 1: in each weight, a block holds at least floor((1 - MinEpsilon) * its share). Otherwise a
    /// block gets half of its share where the weights allow, and a miss does not make the result infeasible.
    /// </summary>
    public decimal? MinEpsilon { get; init; }

    /// <summary>
    /// For each vertex the block that it must be in, or -1 if it is free. Only for the multilevel algorithm, and not
    /// with <see cref="Contiguous"/>.
    /// </summary>
    public IReadOnlyList<int>? Fixed { get; init; }

    /// <summary>The same from a file that is laid out like a partition file, so it can call vertices by id.</summary>
    public string? FixedFile { get; init; }

    /// <summary>
    /// For each vertex its block in a partition that is to be improved. The result is never worse. Only for the
    /// multilevel algorithm, where <see cref="TeraPart.Preset.Strong"/> gains most.
    /// </summary>
    public IReadOnlyList<int>? Refine { get; init; }

    /// <summary>The same from a partition file.</summary>
    public string? RefineFile { get; init; }

    /// <summary>
    /// For each vertex its block before a change, or -1 if it is new. That partition may have had another number of
    /// blocks. The result moves little from it. Only for the multilevel algorithm and the cut.
    /// </summary>
    public IReadOnlyList<int>? From { get; init; }

    /// <summary>The same from a partition file, which may call vertices by ids that the graph no longer has.</summary>
    public string? FromFile { get; init; }

    /// <summary>If given, the cut plus this times the size that has moved is lowered.</summary>
    public double? MoveCost { get; init; }

    /// <summary>If given, from 0 to 1: at most this share of the total size moves.</summary>
    public decimal? MaxMoved { get; init; }

    /// <summary>
    /// The levels of a machine from the top down, such as [8, 2, 8] for nodes, sockets and cores. Their product is
    /// <see cref="Blocks"/>. Only for the multilevel algorithm and the cut.
    /// </summary>
    public IReadOnlyList<int>? Machine { get; init; }

    /// <summary>What an edge costs at each level of the machine. Null for ten times the level below.</summary>
    public IReadOnlyList<double>? Distances { get; init; }

    /// <summary>One positive number for each block, in proportion to its size. Null for equal blocks.</summary>
    public IReadOnlyList<double>? Shares { get; init; }

    /// <summary>Every block is connected.</summary>
    public bool Contiguous { get; init; }

    /// <inheritdoc cref="TeraPart.Objective"/>
    public Objective Objective { get; init; }

    /// <inheritdoc cref="TeraPart.Algorithm"/>
    public Algorithm Algorithm { get; init; }

    /// <inheritdoc cref="TeraPart.Preset"/>
    public Preset Preset { get; init; } = Preset.Default;

    /// <summary>On one thread, one seed always gives the same partition.</summary>
    public long Seed { get; init; }

    /// <summary>
    /// One seed gives the same partition on any number of threads. Only for the multilevel algorithm.
    /// </summary>
    public bool Deterministic { get; init; }

    /// <summary>
    /// If given, the partition is improved until so long after the call began. A first result is always finished. Only
    /// for the multilevel algorithm, and not with <see cref="Deterministic"/>.
    /// </summary>
    public TimeSpan? TimeLimit { get; init; }
}
