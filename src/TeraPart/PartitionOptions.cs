namespace TeraPart;

internal enum Preset
{
    /// <summary>Refines with label propagation only.</summary>
    Fast,

    /// <summary>Adds FM local search.</summary>
    Default,
}

internal sealed record PartitionOptions(int Blocks)
{
    /// <summary>A block weighs at most floor((1 + Epsilon) * ceil(total weight / Blocks)).</summary>
    public decimal Epsilon { get; init; } = 0.03m;

    public Preset Preset { get; init; } = Preset.Default;

    /// <summary>On one thread, one seed always gives the same partition.</summary>
    public long Seed { get; init; }
}
