namespace TeraPart;

/// <summary>What makes a partition valid. <see cref="PartitionOptions"/> explains the members that it shares.</summary>
internal sealed record Limits(int Blocks)
{
    public const decimal UsualEpsilon = 0.03m;

    public decimal Epsilon { get; init; } = UsualEpsilon;

    /// <summary>One for each weight, in place of <see cref="Epsilon"/>.</summary>
    public IReadOnlyList<decimal>? Epsilons { get; init; }

    public decimal? EdgeEpsilon { get; init; }

    public decimal? MinEpsilon { get; init; }

    /// <summary>Aims at the same tolerance below a block's share as above it, as METIS's callers expect.</summary>
    public bool MirrorsEpsilon { get; init; }

    /// <summary>Null for equal blocks.</summary>
    public TargetWeights? Shares { get; init; }

    public bool Contiguous { get; init; }
}
