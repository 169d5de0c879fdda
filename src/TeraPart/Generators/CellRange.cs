namespace TeraPart.Generators;

/// <summary>
/// Consecutive cells of equal size, with how many random points of each kind lie in them. The points are numbered cell
/// by cell. A range deals its points to its halves by its own seed, so any rank can find the points of any cell, and
/// their ids, without a look at the others.
/// </summary>
/// <param name="Counts">By kind.</param>
/// <param name="Before">By kind, in all earlier cells.</param>
internal sealed record CellRange(ulong Seed, long First, long End, long[] Counts, long[] Before)
{
    public bool IsOneCell => End - First == 1;

    public long FirstId => Before.Sum();

    public long Count => Counts.Sum();

    public static CellRange All(ulong seed, long cells, long[] counts) =>
        new(seed, First: 0, cells, counts, new long[counts.Length]);

    public CellRange[] Halves()
    {
        long middle = First + (End - First) / 2;
        double chance = (double)(middle - First) / (End - First);
        var rng = new Rng(Rng.Hash(Seed, 0));
        var (low, high, beforeHigh) = (new long[Counts.Length], new long[Counts.Length], new long[Counts.Length]);
        for (int kind = 0; kind < Counts.Length; kind++)
        {
            low[kind] = Binomial.Draw(Counts[kind], chance, ref rng);
            high[kind] = Counts[kind] - low[kind];
            beforeHigh[kind] = Before[kind] + low[kind];
        }
        return
        [
            new CellRange(Rng.Hash(Seed, 1), First, middle, low, Before),
            new CellRange(Rng.Hash(Seed, 2), middle, End, high, beforeHigh),
        ];
    }

    /// <summary>The cell that has the point with this id.</summary>
    public CellRange CellOf(long id)
    {
        var range = this;
        while (!range.IsOneCell)
            range = range.Halves().Last(half => half.FirstId <= id);
        return range;
    }

    /// <summary>The wanted cells in ascending order. A range that is not wanted has no cell that is.</summary>
    public void Visit(Func<CellRange, bool> isWanted, Action<CellRange> visit)
    {
        if (!isWanted(this))
            return;
        if (IsOneCell)
            visit(this);
        else
            Array.ForEach(Halves(), half => half.Visit(isWanted, visit));
    }

    /// <summary>The wanted cells as at least so many ranges, if there are enough, for workers to visit.</summary>
    public List<CellRange> Spread(Func<CellRange, bool> isWanted, int least)
    {
        List<CellRange> ranges = isWanted(this) ? [this] : [];
        while (ranges.Count < least && !ranges.TrueForAll(range => range.IsOneCell))
            ranges = [.. ranges.SelectMany(range => range.IsOneCell ? [range] : range.Halves()).Where(isWanted)];
        return ranges;
    }
}
