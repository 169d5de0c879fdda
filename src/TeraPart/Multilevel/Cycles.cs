using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Packing;
using TeraPart.Multilevel.Pins;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>
/// Repeats the multilevel run as often as the preset pays for. Each further attempt is combined with the best so far,
/// by a V-cycle that keeps the cuts of both open, so the better can take what is good in the other.
/// </summary>
internal sealed class Cycles(RunContext run, Problem problem, Effort effort, ulong seed)
{
    /// <summary>V-cycles on a given partition go on while each gains this share of the cut.</summary>
    private const double Worthwhile = 0.002;

    private Rng _rng = new(seed, 1);
    private bool? _mayPackComponents;

    private bool SuitsLooseRuns => LevelShape.Of(problem.Graph).IsSkewed && !problem.IsContiguous;

    /// <summary>With <paramref name="start"/>, only V-cycles run, so its blocks stay recognisable.</summary>
    public NativeArray<uint> Partition(NativeArray<uint>? start)
    {
        var blocks = start == null ? Attempts() : VCycles(start);
        if (_mayPackComponents != true)
            return blocks;

        NativeArray<uint> SolveAfresh(Problem part) => new Cycles(run, part, effort, _rng.Next()).Attempts();
        bool mayStartAfresh = start == null && problem.Graph.Pins == null;
        return ComponentPacker.Improve(run, problem, blocks, mayStartAfresh ? SolveAfresh : null);
    }

    private NativeArray<uint> Attempts()
    {
        bool hasPins = problem.Graph.Pins != null;
        int attempts = effort.Attempts + (hasPins ? 1 + effort.SpareAttempts(run, problem.Graph) : 0);
        if (attempts == 1)
            return Run();

        using var best = new BestPartition(run, problem);
        best.Offer(Run());
        NativeArray<uint> RunDifferently() => hasPins ? RunFreelyAndPin() : SuitsLooseRuns ? BestOfLooseRuns() : Run();
        for (int attempt = 1; attempt < attempts; attempt++)
        {
            using var loser = best.Contest(attempt % 2 == 1 ? RunDifferently() : Run())!;
            best.Offer(Run(best.Blocks!, loser));
        }
        return best.Take();
    }

    /// <summary>
    /// Under tight limits, coarse levels tear apart a dense core that only just fits into a block. With more room it
    /// stays whole, and a V-cycle under the true limits then sheds its cheapest vertices. A tiny graph gets several
    /// such runs.
    /// </summary>
    private NativeArray<uint> BestOfLooseRuns()
    {
        const double FirstRoom = 0.15, MostRoom = 0.4, MostRuns = 8, ShareOfQuickWork = 0.35;
        double affordable = ShareOfQuickWork * run.Thresholds.QuickArcs / LevelShape.Of(problem.Graph).SweepCost;
        int count = (int)Math.Clamp(affordable, 1, MostRuns);
        var quick = Effort.Of(Preset.Default).ForRoughWork();
        using var best = new BestPartition(run, problem);
        for (int attempt = 0; attempt < count; attempt++)
        {
            var loosened = problem.Loosened(attempt == 0 ? FirstRoom : MostRoom * _rng.Unit());
            using var loose = new DeepMultilevel(run, loosened, quick, _rng.Next()).Partition();
            best.Offer(Run(loose));
        }
        return best.Take();
    }

    /// <summary>Blocks that grow from few pins are poorly shaped. A free partition then needs few changes.</summary>
    private NativeArray<uint> RunFreelyAndPin()
    {
        var unpinned = problem with { Graph = problem.Graph.With(pins: null) };
        using var blocks = new DeepMultilevel(run, unpinned, effort, _rng.Next()).Partition();
        PinMatcher.Renumber(run, problem, blocks);
        PinMatcher.Force(run, problem.Graph, blocks);
        return Run(blocks);
    }

    private NativeArray<uint> VCycles(NativeArray<uint> start)
    {
        using var pinned = problem.Graph.Pins == null ? null : CopyWithPins(start);
        var first = Run(pinned ?? start);
        if (effort.Attempts == 1)
            return first;

        using var best = new BestPartition(run, problem);
        best.Offer(first);
        for (long cycle = 0; cycle < 2L * effort.Attempts; cycle++)
        {
            long before = best.Cut;
            best.Offer(Run(best.Blocks!));
            if (before - best.Cut <= Worthwhile * best.Cut)
                break;
        }
        return best.Take();
    }

    private NativeArray<uint> CopyWithPins(NativeArray<uint> blocks)
    {
        var copy = run.CopyOf(blocks);
        PinMatcher.Force(run, problem.Graph, copy);
        return copy;
    }

    private NativeArray<uint> Run(params NativeArray<uint>[] parents) =>
        new DeepMultilevel(run, problem, effort, _rng.Next()) { Coarsened = LookForComponents }.Partition(parents);

    private void LookForComponents(Graph coarsest) =>
        _mayPackComponents ??= ComponentPacker.MayPay(run, problem, coarsest);
}
