namespace TeraPart;

/// <summary>How the order of a sparse matrix is to be found.</summary>
public sealed record OrderingOptions
{
    /// <summary>How much time goes into fewer operations.</summary>
    public Preset Preset { get; init; } = Preset.Default;

    /// <summary>One seed gives one order on any number of threads.</summary>
    public long Seed { get; init; }

    /// <summary>Whether a vertex's weight is the number of rows that it stands for. Otherwise each is one.</summary>
    public bool WeightsAreRows { get; init; }
}
