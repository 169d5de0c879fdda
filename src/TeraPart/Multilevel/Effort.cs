using TeraPart.Graphs;
using TeraPart.Multilevel.Pairs;
using TeraPart.Multilevel.Placement;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>What a preset means.</summary>
internal sealed record Effort
{
    /// <summary>Meets the limits and takes the gains that lie at hand, for the results of other algorithms.</summary>
    public static IReadOnlyList<IRefiner> LeastRefiners => [new Balance(), new Propagate(), new Anneal(0, 0)];

    /// <summary>For a level that has just been refined at another price of moving.</summary>
    public static Effort Repricing => Fast with
    {
        Refiners = [new Balance(), new Propagate(), new Overshoot(Sweeps: 1), new Anneal(0, 0)],
        MeshRefiners = [new Propagate(), .. Fast.MeshRefiners],
    };

    /// <summary>Each level goes through these, in order.</summary>
    public required IReadOnlyList<IRefiner> Refiners { get; init; }

    /// <summary>These take their place on a level that is like a mesh.</summary>
    public required IReadOnlyList<IRefiner> MeshRefiners { get; init; }

    /// <summary>The least effort for the first bisection. Later ones matter less and get less.</summary>
    public required double BisectionAttempts { get; init; }

    /// <summary>A block is bisected at about this many vertices, over the next finer level's degree.</summary>
    public required double ArcsPerBlock { get; init; }

    /// <summary>For connected blocks, or another objective than the cut.</summary>
    public required int PolishRounds { get; init; }

    /// <summary>For exchanges, where the blocks have too little room for single moves.</summary>
    public required double ExchangeSweeps { get; init; }

    /// <summary>So many runs share the sweeps that one would get.</summary>
    public int SharingRuns { get; init; } = 1;

    /// <summary>See <see cref="Problem.Patience"/>.</summary>
    public required double Patience { get; init; }

    /// <summary>Where results vary much, a small graph gets further attempts, worth so many quick runs.</summary>
    public required double QuickRuns { get; init; }

    /// <summary>Whole multilevel runs.</summary>
    public int Attempts { get; init; } = 1;

    /// <summary>Further runs, which only look for another cut to combine with.</summary>
    public int Scouts { get; init; }

    /// <summary>The best of so many starts from random pairs is a further scout, where the blocks are few.</summary>
    public int RandomStarts { get; init; }

    /// <summary>A tiny graph gets more scouts, for up to this share of a quick run's arcs.</summary>
    public double ScoutingShare { get; init; }

    /// <summary>A cluster holds at most so many average vertices.</summary>
    public double MostShrinkage { get; init; } = 1000;

    /// <summary>Coarsens by random pairs, and much further, which leads to other cuts.</summary>
    public bool PairsAtRandom { get; init; }

    /// <summary>From so many blocks on, splits come sooner, and the input gets fewer refiners.</summary>
    public int HurriesFrom { get; init; } = int.MaxValue;

    /// <summary>Whether the run is long enough to repay a <see cref="LocalCopy"/>.</summary>
    public bool MayRenumber { get; init; }

    /// <summary>
    /// A level that is much smaller than the input is partitioned so many times, and the best goes on.
    /// </summary>
    public int CoarseAttempts { get; init; } = 1;

    /// <summary>Runs on each coarse level before its refiners, and unlike them may raise the cut.</summary>
    public Action<RunContext, Partition>? CoarseRepair { get; init; }

    public bool IsThorough => Scouts > 0;

    private bool IsHasty => QuickRuns == 0;

    private static Patchwork ColdPatches => new(Sweeps: 0.9, MostRounds: 12, HotSweeps: 0) { FurtherDepth = 1 };

    private static Patchwork BroadPatches =>
        new(Sweeps: 6, MostRounds: 12, HotSweeps: 20) { Scope = PatchScope.Broad, LeastYield = 0.0015 };

    private static Effort Fast => new()
    {
        Refiners =
        [
            new Balance(),
            new Propagate(),
            new CoreGatherer(),
            new Overshoot(Sweeps: 3),
            new Anneal(Sweeps: 1.5, MostHotRounds: 24),
        ],
        MeshRefiners = [new Balance(), new Patchwork(Sweeps: 0, MostRounds: 1, HotSweeps: 10) { FewestRounds = 1 }],
        BisectionAttempts = 3,
        ArcsPerBlock = 2000,
        PolishRounds = 6,
        ExchangeSweeps = 100,
        Patience = Problem.LeastPatience,
        QuickRuns = 0,
        HurriesFrom = 4096,
    };

    private static Effort Default => new()
    {
        Refiners =
        [
            new Balance(),
            new Propagate(),
            new CoreGatherer(),
            new Overshoot(Sweeps: 6),
            new Anneal(Sweeps: 5, MostHotRounds: 60),
            new Search(Sweeps: 4),
        ],
        MeshRefiners =
        [
            new Balance(),
            new Patchwork(Sweeps: 0.8, MostRounds: 4, HotSweeps: 70) { FewestRounds = 2 },
            ColdPatches,
            BroadPatches,
        ],
        BisectionAttempts = 4,
        ArcsPerBlock = 8000,
        PolishRounds = 20,
        ExchangeSweeps = 400,
        Patience = 10,
        QuickRuns = 3,
        ScoutingShare = 0.14,
    };

    private static Effort Strong => Default with
    {
        Refiners =
        [
            new Balance(),
            new Propagate(),
            new CoreGatherer(),
            new Overshoot(Sweeps: 6),
            new Jet(Patience: 3),
            new Anneal(Sweeps: 20, MostHotRounds: 400),
            new Search(Sweeps: 4),
            new Flows(Sweeps: 25),
        ],
        MeshRefiners =
        [
            new Balance(),
            new Overshoot(Sweeps: 6),
            new Patchwork(Sweeps: 4, MostRounds: 6, HotSweeps: 200) { FewestRounds = 3 },
            new Patchwork(Sweeps: 3, MostRounds: 20, HotSweeps: 0) { FewestRounds = 2, FurtherDepth = 2 },
            new Flows(Sweeps: 25),
        ],
        PolishRounds = 60,
        ExchangeSweeps = 800,
        Patience = double.PositiveInfinity,
        MayRenumber = true,
        Scouts = 1,
        RandomStarts = 4,
        ScoutingShare = 0.35,
    };

    public static Effort Of(Preset? preset) => preset switch
    {
        Preset.Fast => Fast,
        Preset.Strong => Strong,
        _ => Default,
    };

    /// <summary>How many further attempts cost too little to notice.</summary>
    public int SpareAttempts(RunContext run, Graph graph)
    {
        const int Most = 6;
        return (int)Math.Min(Most, QuickRuns * run.Thresholds.QuickArcs / LevelShape.Of(graph).SweepCost);
    }

    /// <summary>How many scouts this problem gets.</summary>
    public int ScoutsFor(RunContext run, Problem problem)
    {
        // Bisection's own attempts search a smaller graph well enough.
        const int Most = 8, FewestVertices = 1000;

        // Around hubs the cuts of few blocks vary much from run to run. Those of many blocks average out.
        const int FewBlocks = 32;
        var shape = LevelShape.Of(problem.Graph);
        bool isQuick = shape.SweepCost <= run.Thresholds.QuickArcs / 2;
        int least = Scouts * (!shape.IsSkewed || problem.Blocks >= FewBlocks ? 1 : isQuick ? 4 : 2);
        double affordable = ScoutingShare * run.Thresholds.QuickArcs / shape.SweepCost;
        return shape.VertexCount < FewestVertices ? Scouts : (int)Math.Clamp(affordable, least, Most);
    }

    /// <summary>Without the dearest refiners, which the V-cycle after a scout makes up for.</summary>
    public Effort ForScouting() => this with { Refiners = Default.Refiners, MeshRefiners = Default.MeshRefiners };

    /// <summary>For a start that owes nothing to the usual clusters.</summary>
    public Effort ForRandomStart() => ForScouting() with { PairsAtRandom = true };

    /// <summary>For one of many runs, which together should exchange no longer than a single one.</summary>
    public Effort SharedBy(int runs) => this with { SharingRuns = SharingRuns * runs };

    /// <summary>Overload is first passed on from block to block.</summary>
    public Effort Diffusing(bool isThrifty) => this with
    {
        Refiners = [new Diffuse(isThrifty), .. Refiners],
        MeshRefiners = [new Diffuse(isThrifty), .. MeshRefiners],
    };

    /// <summary>For the top level of a machine, whose boundary is short and dear.</summary>
    public Effort ForTopLevel() => IsThorough || IsHasty
        ? this
        : Annealing(1.6) with { CoarseAttempts = 4, ScoutingShare = 0 };

    /// <summary>For the rest of a machine.</summary>
    public Effort ForLowerLevels() =>
        IsThorough || IsHasty ? this : Fast.Annealing(2) with { CoarseRepair = CoarseRepair };

    /// <summary>For one of the <see cref="CoarseAttempts"/>.</summary>
    public Effort ForCoarseAttempt() =>
        this with { MeshRefiners = [.. Fast.Annealing(6).MeshRefiners, ColdPatches] };

    /// <summary>
    /// From homes every level has all the blocks, and several starts were tried. Less goes into each level, so that the
    /// run takes no longer than a fresh one.
    /// </summary>
    public Effort FromHomes(bool isInput) => IsThorough ? this : !isInput ? Fast
        : Annealing(0.6) with { Refiners = [.. Fast.Refiners, .. Refiners.OfType<Search>()] };

    /// <summary>Patches are annealed so many times as long.</summary>
    private Effort Annealing(double factor)
    {
        IRefiner Scaled(IRefiner refiner) => refiner is Patchwork work
            ? work with { HotSweeps = (int)(factor * work.HotSweeps) }
            : refiner;
        return this with { MeshRefiners = [.. MeshRefiners.Select(Scaled)] };
    }

    /// <summary>For a graph that is itself a coarse level, whose exact balance would be wasted.</summary>
    public Effort ForRoughWork() => this with { ExchangeSweeps = 0 };
}
