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

    /// <summary>How the blocks are grouped. Null if all are equally far apart.</summary>
    public Machine? Machine { get; init; }

    /// <summary>Blocks with near numbers are to be near in the graph, as after recursive bisection.</summary>
    public bool IsRecursive { get; init; }

    /// <summary>The share of the total size that may leave its earlier block.</summary>
    public decimal? MaxMoved { get; init; }

    public void ValidatePlacement(bool hasEarlierBlocks)
    {
        string? fault = this switch
        {
            { MaxMoved: < 0 or > 1 } => "--max-moved must be from 0 to 100%",
            { MaxMoved: not null } when !hasEarlierBlocks => "--max-moved needs --from, the partition to move from",
            _ => null,
        };
        if (fault != null)
            throw new InvalidInputException(fault);
    }
}
