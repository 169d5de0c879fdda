namespace TeraPart;

/// <summary>The share of each block in a range.</summary>
/// <param name="Constraints">Null for all of them.</param>
/// <param name="Place">Names the entry in messages.</param>
internal sealed record TargetShare(
    (int First, int Last) Blocks, (int First, int Last)? Constraints, decimal Share, string Place)
{
    public bool AppliesTo(int constraint) =>
        Constraints is not { } range || (range.First <= constraint && constraint <= range.Last);
}

/// <summary>
/// Unequal shares, as gpmetis has them: later entries win, unlisted blocks split the rest, and a full list is
/// normalised.
/// </summary>
internal sealed record TargetWeights(string Name, IReadOnlyList<TargetShare> Entries)
{
    public const decimal LargestShare = 1e15m;

    /// <summary>For a table of shares with a column for each weight. Then no weight may be left out.</summary>
    private int? Columns { get; init; }

    /// <summary>
    /// A share for each block, or with several <paramref name="constraints"/> those of each block in turn.
    /// </summary>
    public static TargetWeights Of(IEnumerable<decimal> shares, int constraints = 1)
    {
        List<TargetShare> entries = [];
        foreach (var (index, share) in shares.Index())
        {
            if (share is <= 0 or > LargestShare)
                throw new InvalidInputException($"share {index} must be a number above 0, and at most {LargestShare}");
            var (block, constraint) = Math.DivRem(index, constraints);
            (int, int)? constraintRange = constraints == 1 ? null : (constraint, constraint);
            entries.Add(new TargetShare((block, block), constraintRange, share, $"share {index}"));
        }
        return new TargetWeights("the shares", entries) { Columns = constraints > 1 ? constraints : null };
    }

    /// <summary>The same from a caller, who must give all of them.</summary>
    public static TargetWeights Of(IReadOnlyCollection<double> shares, int blocks, int constraints = 1) =>
        shares.Count == (long)blocks * constraints
            ? Of(shares.Select(decimal.CreateSaturating), constraints)
            : throw new InvalidInputException($"there are {shares.Count} shares for {blocks} blocks");

    /// <summary>For each constraint, each block's share.</summary>
    public decimal[][] Resolve(int blocks, int constraints)
    {
        if (Columns is { } columns && columns != constraints)
        {
            throw new InvalidInputException(
                $"each block has {columns} shares, but each vertex has {Words.Count(constraints, "weight")}");
        }
        foreach (var entry in Entries)
        {
            if (entry.Blocks.Last >= blocks || entry.Constraints?.Last >= constraints)
            {
                throw new InvalidInputException(
                    $"{entry.Place}: blocks are numbered 0 to {blocks - 1}, and constraints 0 to {constraints - 1}");
            }
        }
        return [.. Enumerable.Range(0, constraints).Select(constraint => SharesOf(blocks, constraint))];
    }

    private decimal[] SharesOf(int blocks, int constraint)
    {
        var shares = new decimal[blocks];
        foreach (var entry in Entries.Where(entry => entry.AppliesTo(constraint)))
            shares.AsSpan(entry.Blocks.First..(entry.Blocks.Last + 1)).Fill(entry.Share);

        decimal listed = shares.Sum();
        int unlisted = shares.Count(share => share == 0);
        if (unlisted == 0)
            return Array.ConvertAll(shares, share => share / listed);
        if (listed >= 1)
        {
            throw new InvalidInputException(
                $"{Name}: the shares sum to {listed}, which leaves nothing for " +
                $"{Words.Count(unlisted, "unlisted block")}; list all blocks, or lower the shares");
        }
        decimal shareOfUnlisted = (1 - listed) / unlisted;
        return Array.ConvertAll(shares, share => share == 0 ? shareOfUnlisted : share);
    }
}
