using TeraPart.Contiguity;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Exchanges;
using TeraPart.Objectives;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Evolution;

/// <summary>A whole run on a problem, which meets every constraint that it can and serves the objective.</summary>
internal delegate NativeArray<uint> FreshSolver(RunContext run, Problem problem, ulong seed);

/// <summary>The ways to make a new partition. None changes its parents, and the caller disposes what it gets.</summary>
internal sealed class Variation(RunContext run, Problem problem, Preset? preset, FreshSolver solveAfresh, ulong seed)
{
    private const int MostRedoneBlocks = 8, FreshPerRandomStart = 3;

    /// <summary>One annealing looks at no more arcs than this, and is useless with fewer sweeps than that.</summary>
    private const double MostAnnealedArcs = 3e8, FewestSweeps = 100;

    private readonly Effort _effort = Effort.Of(Preset.Strong).For(problem);
    private Rng _rng = new(seed);
    private int _freshCount;

    public bool MayAnneal => AffordableSweeps >= FewestSweeps && problem.Graph.ArcCount > 0;

    public bool MayRedoPart => problem.Blocks > 2 && problem.Pins == null;

    private double AffordableSweeps => MostAnnealedArcs / LevelShape.Of(problem.Graph).SweepCost;

    public PartitionQuality QualityOf(NativeArray<uint> blocks) => PartitionQuality.Measure(run, problem, blocks);

    /// <summary>From new coarsenings, so it owes nothing to the others.</summary>
    public NativeArray<uint> Fresh()
    {
        if (_rng.Below(FreshPerRandomStart) == 0 && !problem.ForbidsPieces && RandomMatcher.Suits(run, problem))
        {
            using var start = Cycle(problem, _effort.ForRandomStart().ForRoughWork());
            return Combined(start);
        }

        // Without hubs the shapes are settled on the coarse levels, which a later V-cycle mostly keeps.
        bool mayBeThorough = !LevelShape.Of(problem.Graph).IsSkewed && !problem.ForbidsPieces;
        if (mayBeThorough && _freshCount++ % 2 == 0)
            return Finished(Cycle(problem));
        using var rough = solveAfresh(run, _rng.Below(2) == 0 ? problem : Loosened(), _rng.Next());
        return Combined(rough);
    }

    /// <summary>A V-cycle that keeps the cuts of all parents open, and improves the first.</summary>
    public NativeArray<uint> Combined(params NativeArray<uint>[] parents) => Finished(Cycle(problem, parents));

    /// <summary>With more room the cut can slide over a ridge, beyond which it stays once the limits return.</summary>
    public NativeArray<uint> Relaxed(NativeArray<uint> parent)
    {
        using var loose = Cycle(Loosened(), parent);
        return Combined(loose);
    }

    /// <summary>Melts the boundary and cools it slowly, which finds cuts that no coarsening shows.</summary>
    public NativeArray<uint> Annealed(NativeArray<uint> parent)
    {
        const double Mildest = 0.12, Hottest = 0.8, MostSweeps = 3000;
        double temperature = Between(Mildest, Hottest);
        double sweeps = Between(FewestSweeps, Math.Min(MostSweeps, AffordableSweeps));
        var partition = problem.Start(run, run.CopyOf(parent));
        Exchanger.Reheat(run, partition, (float)temperature, sweeps, _rng.Next());
        using var annealed = partition.TakeBlocks();
        return Combined(annealed);
    }

    /// <summary>Partitions a few neighbouring blocks afresh.</summary>
    public NativeArray<uint> PartlyRedone(NativeArray<uint> parent)
    {
        int most = 2 + _rng.Below(Math.Min(problem.Blocks, MostRedoneBlocks + 1) - 2);
        var chosen = Neighborhood.Grow(run, problem.Graph, parent, problem.Blocks, most, ref _rng);
        HashSet<uint> isChosen = [.. chosen.Select(block => (uint)block)];
        Bounds BoundsOf(int constraint, int block) => problem.Constraints[constraint].BoundsOf(block);

        using var blocks = run.CopyOf(parent);
        var part = new Subproblem(vertex => isChosen.Contains(parent[vertex]), chosen, BoundsOf);
        part.Solve(run, problem, inner => solveAfresh(run, inner, _rng.Next()), blocks);
        return Combined(blocks, parent);
    }

    /// <summary>Each order of magnitude is as likely as the next.</summary>
    private double Between(double least, double most) => least * Math.Pow(most / least, _rng.Unit());

    private Problem Loosened()
    {
        const double MostFurtherRoom = 0.25;
        return problem.Loosened(MostFurtherRoom * Math.Pow(_rng.Unit(), 2));
    }

    private NativeArray<uint> Cycle(Problem limited, params NativeArray<uint>[] parents) =>
        Cycle(limited, _effort, parents);

    private NativeArray<uint> Cycle(Problem limited, Effort effort, params NativeArray<uint>[] parents) =>
        problem.Goal.OnStandIn(
            run, limited, standIn => new DeepMultilevel(run, standIn, effort, _rng.Next()).Partition(parents));

    private NativeArray<uint> Finished(NativeArray<uint> blocks) => problem.IsContiguous || !problem.Goal.IsOnlyTheCut
        ? new LastTouches(run, Effort.Of(preset)).Apply(problem, blocks, _rng.Next())
        : blocks;
}
