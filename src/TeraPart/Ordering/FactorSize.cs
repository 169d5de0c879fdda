using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>What a Cholesky factor takes.</summary>
/// <param name="Entries">With the diagonal.</param>
/// <param name="Operations">The sum of the squares of the columns' entries.</param>
internal readonly record struct FactorSize(long Entries, Int128 Operations)
{
    /// <summary>
    /// Of so many columns that are alike, the last of which has that many entries below the diagonal.
    /// </summary>
    public static FactorSize OfColumns(long columns, long below)
    {
        static Int128 SquaresUpTo(Int128 last) => last * (last + 1) * (2 * last + 1) / 6;
        return columns == 1
            ? new(below + 1, (below + 1) * (below + 1))
            : new(columns * below + columns * (columns + 1) / 2, SquaresUpTo(below + columns) - SquaresUpTo(below));
    }

    public static FactorSize operator +(FactorSize first, FactorSize second) =>
        new(first.Entries + second.Entries, first.Operations + second.Operations);

    public static FactorSize operator -(FactorSize first, FactorSize second) =>
        new(first.Entries - second.Entries, first.Operations - second.Operations);

    /// <summary>The sum over a range.</summary>
    public static FactorSize Sum(WorkerTeam team, long count, Func<int, uint, FactorSize> sizeOf)
    {
        var sums = new FactorSize[team.Size];
        team.For(count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var sum = sums[worker];
            for (uint index = (uint)begin; index < end; index++)
                sum += sizeOf(worker, index);
            sums[worker] = sum;
        });
        return sums.Aggregate((first, second) => first + second);
    }
}
