using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>One round of label propagation, which takes the gains that the finer level has opened up.</summary>
internal sealed record Propagate : IRefiner
{
    public void Refine(Level level) => level.Propagation.Round(level.NextSeed());
}

/// <summary>Lets vertices into full blocks, and then evicts the cheapest. That is how hubs find each other.</summary>
internal sealed record Overshoot(double Sweeps) : IRefiner
{
    private const int MostRounds = 8;

    /// <summary>Rounds go on while each gains this share of the cut. They cost more than plain ones.</summary>
    private const double Worthwhile = 0.003;

    public void Refine(Level level)
    {
        var mover = level.Mover;
        int rounds = level.RoundsWithin(Sweeps, MostRounds);
        for (int round = 0; round < rounds; round++)
        {
            long before = mover.Cost;
            level.Propagation.OverloadingRound(level.NextSeed(), level.EvictionPrices);
            bool hasOverloaded = level.Partition.Overload() > 0;
            level.Balance();
            mover.KeepBetter();
            if (!hasOverloaded || before - mover.Cost <= Worthwhile * mover.Cost)
                return;
        }
    }
}

/// <summary>
/// Allows small losses at first and fewer as it cools, which straightens a boundary that is stuck in steps. It ends
/// with cold rounds, and without a budget has only those.
/// </summary>
internal sealed record Anneal(double Sweeps, int MostHotRounds) : IRefiner
{
    /// <summary>With fewer hot rounds, cooling is too quick to win back what the heat has lost.</summary>
    private const int FewestHotRounds = 4;
    private const int MostColdRounds = 8;
    private const double StartTemperature = 0.3, EndTemperature = 0.09;

    /// <summary>With more hot rounds than this, there is time to win back what a greater heat loses.</summary>
    private const int QuickCooling = 60;
    private const double SlowStartTemperature = 0.5;

    /// <summary>Cold rounds go on while each gains this share of the cut.</summary>
    private const double Worthwhile = 0.001;

    public void Refine(Level level)
    {
        int hotRounds = level.RoundsWithin(Sweeps, MostHotRounds);
        if (hotRounds >= FewestHotRounds && !level.IsShapeless)
            Cool(level, hotRounds);
        // Without a shape each cold round is a whole sweep that gains little, so the budget holds for those too.
        int coldRounds = level.IsShapeless && Sweeps > 0 ? Math.Clamp(hotRounds, 1, MostColdRounds) : MostColdRounds;
        for (int round = 0; round < coldRounds; round++)
        {
            long gain = level.Propagation.Round(level.NextSeed());
            if (gain <= Worthwhile * level.Mover.Cost)
                return;
        }
    }

    private static void Cool(Level level, int rounds)
    {
        double start = rounds > QuickCooling ? SlowStartTemperature : StartTemperature;
        for (int round = 0; round < rounds; round++)
        {
            float temperature = (float)double.Lerp(start, EndTemperature, (double)round / rounds);
            var least = round == 0 ? Attention.Boundary : Attention.Active;
            level.Propagation.HotRound(level.NextSeed(), temperature, least);
        }
    }
}
