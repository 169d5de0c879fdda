using TeraPart.OutOfCore;
using TeraPart.Partitions;
using TeraPart.Pulp;

namespace TeraPart;

internal enum Preset
{
    /// <summary>Refines with label propagation only.</summary>
    Fast,

    /// <summary>Adds FM local search.</summary>
    Default,

    /// <summary>Adds Jet and flows, and combines several attempts.</summary>
    Strong,
}

internal enum Algorithm
{
    Multilevel,
    Pulp,

    /// <summary>Linear deterministic greedy, with restreaming.</summary>
    Ldg,

    /// <summary>That rule on every level of a hierarchy.</summary>
    Sml,
    Hash,

    /// <summary>Hashing, and then Kernighan-Lin swaps on the out-of-core engine.</summary>
    Go,
}

/// <summary>In which order a streaming algorithm meets the vertices.</summary>
internal enum VertexOrder
{
    File,
    Random,
}

internal enum Objective
{
    Cut,

    /// <summary>The sum, over the vertices, of a vertex's size times the number of other blocks next to it.</summary>
    Volume,

    /// <summary>The total cut, and then the worst block's.</summary>
    MaxCut,
}

internal sealed record PartitionOptions(int Blocks)
{
    /// <summary>In each weight, a block holds at most floor((1 + Epsilon) * ceil(its share of the total)).</summary>
    public decimal Epsilon { get; init; } = 0.03m;

    /// <summary>If given, the same for the sum of the degrees.</summary>
    public decimal? EdgeEpsilon { get; init; }

    /// <summary>Null for equal shares.</summary>
    public TargetWeights? TargetWeights { get; init; }

    public bool Contiguous { get; init; }

    public Objective Objective { get; init; }

    public Algorithm Algorithm { get; init; }

    public Preset Preset { get; init; } = Preset.Default;

    public VertexOrder Order { get; init; }

    /// <summary>How often LDG streams the graph.</summary>
    public int Passes { get; init; } = 10;

    public GoOptions Go { get; init; } = new();

    public PulpOptions Pulp { get; init; } = new();

    /// <summary>On one thread, one seed always gives the same partition.</summary>
    public long Seed { get; init; }

    /// <summary>One seed gives the same partition on any number of threads. Only for the multilevel algorithm.</summary>
    public bool Deterministic { get; init; }
}
