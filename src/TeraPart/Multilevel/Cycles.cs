using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Packing;
using TeraPart.Multilevel.Pins;
using TeraPart.Multilevel.Placement;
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

    /// <summary>With more blocks, a cut that the clusters hide is a small part of the whole.</summary>
    private const int FewBlocks = 4;

    private Rng _rng = new(seed, 1);
    private bool? _mayPackComponents;

    private bool HasHubs => LevelShape.Of(problem.Graph).IsSkewed && !problem.IsContiguous;

    /// <summary>With <paramref name="start"/>, only V-cycles run, so its blocks stay recognisable.</summary>
    public NativeArray<uint> Partition(NativeArray<uint>? start)
    {
        if (effort.MayRenumber && LocalCopy.Pays(run, problem))
        {
            var once = effort with { MayRenumber = false };
            return LocalCopy.Solve(
                run, problem, start, (local, from) => new Cycles(run, local, once, seed).Partition(from));
        }
        if ((problem.Ranks as ISpreadGraph)?.SolveElsewhere(problem, start, SolveMoved) is { } ofMoved)
            return ofMoved;
        if (problem.Homes != null)
            return new Resettling(run, problem, effort, seed).Partition(start);
        if (start == null && Nesting.Suits(problem))
            return Nesting.Partition(run, problem, effort, seed);
        var blocks = start == null ? Attempts() : VCycles(start);
        if (_mayPackComponents != true || problem.IsPlaced)
            return blocks;

        NativeArray<uint> SolveAfresh(Problem part) => new Cycles(run, part, effort, _rng.Next()).Attempts();
        bool mayStartAfresh = start == null && problem.Pins == null;
        blocks = ComponentPacker.Improve(run, problem, blocks, mayStartAfresh ? SolveAfresh : null);
        run.LogStep(() => "small components packed");
        return blocks;
    }

    /// <summary>Ranks that each have a whole copy try different seeds.</summary>
    private NativeArray<uint> SolveMoved(Problem moved, NativeArray<uint>? start) =>
        new Cycles(run, moved, effort, moved.IsSpread ? seed : problem.Ranks.OwnSeed(seed)).Partition(start);

    private NativeArray<uint> Attempts()
    {
        // Ranks make their attempts on their copies of the coarsest level.
        if (problem.IsSpread)
            return Run(effort);
        var graph = problem.Graph;
        bool hasPins = problem.Pins != null;
        int attempts = effort.Attempts + (hasPins ? effort.Scouts + 1 + effort.SpareAttempts(run, graph) : 0);

        // Blocks that grow from pins know nothing of a machine, so a free run is always among the attempts.
        attempts = Math.Max(attempts, hasPins && problem.Layout != null ? 2 : 1);
        int scouts = hasPins ? 0 : effort.ScoutsFor(run, problem);
        if (attempts + scouts == 1)
            return Run(effort);

        // Each attempt and each scout takes two runs. Only the last of all gets the whole effort.
        var shared = effort.SharedBy(2 * (attempts + scouts - 1));
        var quick = shared.ForScouting();

        // Around hubs the start decides more than the refiners do, so the dear ones wait for the last cycle.
        using var best = new BestPartition(run, problem);
        best.Offer(Run(scouts > 0 && HasHubs ? quick : shared));
        void Combine(NativeArray<uint> rival, Effort care)
        {
            using var loser = best.Contest(rival)!;
            best.Offer(Run(care, best.Blocks!, loser));
        }

        for (int attempt = 1; attempt < attempts; attempt++)
        {
            var rival = hasPins && attempt % 2 == 1 ? RunFreelyAndPin(shared) : Run(shared);
            Combine(rival, attempt == attempts - 1 && scouts == 0 ? effort : shared);
        }
        if (effort.RandomStarts > 0 && problem.Blocks <= FewBlocks && RandomMatcher.Suits(run, problem))
            Combine(BestRandomStart(), quick);
        for (int scout = 0; scout < scouts; scout++)
            Combine(Scout(scout, quick), scout == scouts - 1 ? effort : quick);
        return best.Take();
    }

    /// <summary>
    /// Under tight limits, coarse levels tear apart a dense core that only just fits into a block. With more room it
    /// stays whole, and a V-cycle under the true limits then sheds its cheapest vertices. Large clusters around hubs
    /// can hide a cut too, so every second scout coarsens gently.
    /// </summary>
    private NativeArray<uint> Scout(int number, Effort quick)
    {
        const double FirstRoom = 0.15, SecondRoom = 0.07, MostRoom = 0.4, GentleShrinkage = 40;
        if (!HasHubs)
            return Run(quick);

        double room = number switch { 0 => FirstRoom, 1 => SecondRoom, _ => MostRoom * _rng.Unit() };
        double shrinkage = number % 2 == 1 ? GentleShrinkage : quick.MostShrinkage;
        var rough = quick.ForRoughWork() with { MostShrinkage = shrinkage };
        using var loose = new DeepMultilevel(run, problem.Loosened(room), rough, _rng.Next()).Partition();
        return Run(quick, loose);
    }

    private NativeArray<uint> BestRandomStart()
    {
        using var best = new BestPartition(run, problem);
        for (int start = 0; start < effort.RandomStarts; start++)
            best.Offer(Run(effort.ForRandomStart().ForRoughWork()));
        return best.Take();
    }

    /// <summary>Blocks that grow from few pins are poorly shaped. A free partition then needs few changes.</summary>
    private NativeArray<uint> RunFreelyAndPin(Effort care)
    {
        var unpinned = problem with { Pins = null };
        using var blocks = Nesting.Suits(unpinned)
            ? Nesting.Partition(run, unpinned, care, _rng.Next())
            : new DeepMultilevel(run, unpinned, care, _rng.Next()).Partition();
        PinMatcher.Renumber(run, problem, blocks);
        PinMatcher.Force(run, problem, blocks);
        return Run(care, blocks);
    }

    private NativeArray<uint> VCycles(NativeArray<uint> start)
    {
        using var pinned = problem.Pins == null ? null : CopyWithPins(start);
        var first = Run(effort, pinned ?? start);
        long runs = (long)effort.Attempts + effort.Scouts;
        if (runs == 1)
            return first;

        using var best = new BestPartition(run, problem);
        best.Offer(first);
        for (long cycle = 0; cycle < 2 * runs; cycle++)
        {
            long before = best.Cut;
            best.Offer(Run(effort, best.Blocks!));
            if (before - best.Cut <= Worthwhile * best.Cut)
                break;
        }
        return best.Take();
    }

    private NativeArray<uint> CopyWithPins(NativeArray<uint> blocks)
    {
        var copy = run.CopyOf(blocks);
        PinMatcher.Force(run, problem, copy);
        return copy;
    }

    private NativeArray<uint> Run(Effort care, params NativeArray<uint>[] parents) =>
        new DeepMultilevel(run, problem, care, _rng.Next()) { Coarsened = LookForComponents }.Partition(parents);

    private void LookForComponents(Graph coarsest) =>
        _mayPackComponents ??= !problem.IsSpread && ComponentPacker.MayPay(run, problem, coarsest);
}
