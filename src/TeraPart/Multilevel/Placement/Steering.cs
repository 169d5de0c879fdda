using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// Keeps a run within the size that it may move. A count that all workers share would be a hot word, so the refiners
/// only see a price. It rises when a level has moved too much, and falls towards the goal's own when much is left.
/// </summary>
internal sealed class Steering(RunContext run, Homes homes)
{
    /// <summary>
    /// Coarse levels keep this share of the limit for the finer ones, whose bounds are stricter and whose moves gain
    /// more.
    /// </summary>
    private const double Reserve = 0.1;

    /// <summary>With less than this share of the limit used, the price is too high.</summary>
    private const double WellUsed = 0.9, WellUsedAfterARise = 0.5;

    /// <summary>
    /// Ties that are weaker than this share of an edge hardly hold a vertex, so a lower price gains little.
    /// </summary>
    private const double WeakTies = 0.125;

    /// <summary>Ties of so many edges outweigh the cut already, so a higher price changes nothing.</summary>
    private const double OverwhelmingTies = 100;

    private const double MostFall = 3, LeastRise = 1.6, MostRise = 3;
    private const int MostRises = 8, MostRisesOnACoarseLevel = 3, MostFallsOnTheInput = 2;

    private double _price = homes.FirstPrice;

    /// <summary>What the limit leaves for moves that can be avoided.</summary>
    private long? AllowanceOn(bool isInput) => (long?)((homes.MostMoved - homes.Lost) * (isInput ? 1 : 1 - Reserve));

    /// <param name="refine">
    /// Gets whether the level has been refined before, and refines under the partition's tariff.
    /// </param>
    public void Refine(Problem level, Partition partition, bool isInput, Action<bool> refine)
    {
        long Spent() => level.Homes!.MovedIn(run, level.Ranks, partition.Blocks) - homes.Lost;
        long RefineAtPrice(bool isRepriced)
        {
            partition.Tariff = Tariff.For(level, partition.BlockCount, _price);
            if (AllowanceOn(isInput) is { } most)
                partition.Tariff!.Purse = most - Spent();
            refine(isRepriced);
            long spent = Spent();
            run.LogStep(() => $"moved {homes.Lost + spent} at a price of {_price:G3}");
            return spent;
        }

        if (AllowanceOn(isInput) is not { } allowed)
        {
            RefineAtPrice(isRepriced: false);
            return;
        }
        for (int falls = 0; ; falls++)
        {
            using var before = Spent() <= allowed ? new Checkpoint(run, partition, cost: 0) : null;
            long spent = RefineAtPrice(isRepriced: falls > 0);
            bool MayReturn() => before != null && !before.Violation.IsWorseThan(partition.Violation());
            double rise = 1;
            for (int rises = 0; spent > allowed && rises < (isInput ? MostRises : MostRisesOnACoarseLevel); rises++)
            {
                // Vertices whose old blocks have filled up cannot go back at any price, so it is best to start again.
                if (MayReturn())
                    before!.Restore();
                else if (partition.Tariff!.TieStrength > OverwhelmingTies)
                    return;
                rise = Math.Clamp(Math.Pow((double)spent / Math.Max(1, allowed), 4), LeastRise, MostRise);
                _price *= rise;
                spent = RefineAtPrice(isRepriced: true);
            }
            if (spent > allowed && MayReturn())
                before!.Restore();
            if (spent >= (rise > 1 ? WellUsedAfterARise : WellUsed) * allowed || _price <= homes.Price)
                return;

            // A rise that went too far is halved.
            double fall = rise > 1 ? Math.Sqrt(rise) : Math.Min(Math.Pow(allowed / Math.Max(1.0, spent), 2), MostFall);
            _price = Math.Max(homes.Price, _price / fall);
            if (!isInput || falls == MostFallsOnTheInput || partition.Tariff!.TieStrength < WeakTies)
                return;
        }
    }
}
