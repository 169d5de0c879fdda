namespace TeraPart;

/// <summary>The share of each block in a range, for a range of constraints or all of them. <paramref name="Place"/> names it in messages.</summary>
internal sealed record TargetShare((int First, int Last) Blocks, (int First, int Last)? Constraints, decimal Share, string Place);

/// <summary>Unequal shares, as gpmetis has them: later entries win, unlisted blocks split the rest, and a full list is normalised.</summary>
internal sealed record TargetWeights(string Name, IReadOnlyList<TargetShare> Entries)
{
    public const decimal LargestShare = 1e15m;

    /// <summary>A share for each block, or with several <paramref name="constraints"/> those of each block in turn.</summary>
    public static TargetWeights Of(IEnumerable<decimal> shares, int constraints = 1) => new("the shares",
    [
        .. shares.Select((share, index) => share is > 0 and <= LargestShare
            ? new TargetShare((index / constraints, index / constraints), constraints == 1 ? null : (index % constraints, index % constraints), share, $"share {index}")
            : throw new InvalidInputException($"share {index} must be a number above 0, and at most {LargestShare}")),
    ]);

    /// <summary>For each constraint, each block's share.</summary>
    public decimal[][] Resolve(int blocks, int constraints)
    {
        if (Entries.FirstOrDefault(entry => entry.Blocks.Last >= blocks || entry.Constraints?.Last >= constraints) is { } wrong)
            throw new InvalidInputException($"{wrong.Place}: blocks are numbered 0 to {blocks - 1}, and constraints 0 to {constraints - 1}");
        return [.. Enumerable.Range(0, constraints).Select(constraint => SharesOf(blocks, constraint))];
    }

    private decimal[] SharesOf(int blocks, int constraint)
    {
        var shares = new decimal[blocks];
        foreach (var entry in Entries.Where(entry => entry.Constraints is not var (first, last) || (first <= constraint && constraint <= last)))
            shares.AsSpan(entry.Blocks.First..(entry.Blocks.Last + 1)).Fill(entry.Share);
        decimal listed = shares.Sum();
        int unlisted = shares.Count(share => share == 0);
        if (unlisted > 0 && listed >= 1)
            throw new InvalidInputException($"{Name}: the shares sum to {listed}, which leaves nothing for {Words.Count(unlisted, "unlisted block")}; list all blocks, or lower the shares");
        return Array.ConvertAll(shares, share => unlisted == 0 ? share / listed : share == 0 ? (1 - listed) / unlisted : share);
    }
}
