using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>One level during its refinement: what its refiners share, and the loop that runs them.</summary>
internal sealed class Level : IDisposable
{
    private const int FeedingPasses = 12;

    private readonly Balancer _balancer;
    private Rng _rng;
    private bool _hasFed;

    public Level(RunContext run, Partition partition, LevelPlan plan, ulong seed, long? inheritedCut = null)
    {
        Plan = plan;
        _rng = new Rng(seed);
        Mover = new Mover(run, partition);
        Mover.TrackCut(inheritedCut);
        if (IsShapeless)
            Mover.PreferWakingAll();
        if (Shape.IsBeyondTheCache(Mover.Cut, run.Thresholds))
            Mover.PreferNarrowLabels();
        _balancer = new Balancer(Mover) { EvictsFromInterior = IsIrregular || partition.Tariff?.TieStrength > 1 };
        Propagation = new LabelPropagation(Mover);
    }

    public Mover Mover { get; }

    public LevelPlan Plan { get; }

    public LabelPropagation Propagation { get; }

    public RunContext Run => Mover.Run;

    public Partition Partition => Mover.Partition;

    public LevelShape Shape => Plan.Shape;

    public bool IsIrregular => Shape.IsIrregular(Mover.Cut);

    public bool IsShapeless => Shape.IsShapeless(Mover.Cut, Partition.BlockCount);

    /// <summary>The share of the cut that the latest round of patches gained.</summary>
    public double PatchYield { get; set; }

    /// <summary>For each block, the cut that its latest eviction lost per unit of weight.</summary>
    public float[] EvictionPrices => _balancer.Prices;

    /// <summary>
    /// Neither the cost nor the violation grows, unless to lower the violation. Returns the mover's cut.
    /// </summary>
    public long RefineWith(IEnumerable<IRefiner> refiners)
    {
        string costName = Partition.Tariff == null ? "cut" : "cost";
        Run.LogStep(() => $"{costName} {Mover.Cost} at the start");
        foreach (var refiner in refiners)
        {
            if (!refiner.Suits(this))
                continue;
            refiner.Refine(this);

            // Each worker keeps to the floors, but several can take from one block at once.
            Feed();
            Mover.KeepBetter();
            Run.LogStep(() => $"{costName} {Mover.Cost} after {refiner.GetType().Name}");
        }
        return Mover.Cut;
    }

    /// <summary>For the result of another algorithm: meets the limits, and takes the gains that lie at hand.</summary>
    public static void RefineLeast(RunContext run, Partition partition, ulong seed)
    {
        var plan = new LevelPlan(LevelShape.Of(partition.Ranks), SweepArcs: 0, SplitFollows: false, IsSmall: false);
        using var level = new Level(run, partition, plan, partition.Ranks.OwnSeed(seed));
        level.RefineWith(Effort.LeastRefiners);
    }

    public ulong NextSeed() => _rng.Next();

    /// <summary>Drains the overloaded blocks, and feeds the starved ones.</summary>
    public void Balance()
    {
        Mover.Balance(_balancer.Run);
        Feed();
    }

    /// <summary>How many rounds of label propagation so many sweeps pay for.</summary>
    public int RoundsWithin(double sweeps, int most) =>
        (int)Math.Min(Plan.BudgetOf(sweeps) / Propagation.RoundCost, most);

    /// <summary>A deficit that has outlasted one feeding is left alone, until it grows.</summary>
    private void Feed()
    {
        if (Partition.Deficit() <= (_hasFed ? Mover.BestViolation.Deficit : 0))
            return;
        _hasFed = true;
        Mover.Exchange();
        Mover.Claim(new Feeder(Run, Partition, Mover.Raters).Run(FeedingPasses, Allowance.Unlimited));
        Mover.Exchange();
    }

    public void Dispose() => Mover.Dispose();
}
