using TeraPart.Memory;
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

    /// <summary>With <paramref name="start"/>, only V-cycles run, so its blocks stay recognisable.</summary>
    public NativeArray<uint> Partition(NativeArray<uint>? start)
    {
        var first = start == null ? Run() : Run(start);
        if (effort.Attempts == 1)
            return first;
        using var best = new BestPartition(run, problem);
        best.Offer(first);
        if (start == null)
            CombineWithFreshAttempts(best);
        else
            RepeatVCycles(best);
        return best.Take();
    }

    private void CombineWithFreshAttempts(BestPartition best)
    {
        for (int attempt = 1; attempt < effort.Attempts; attempt++)
        {
            using var loser = best.Contest(Run())!;
            best.Offer(Run(best.Blocks!, loser));
        }
    }

    private void RepeatVCycles(BestPartition best)
    {
        for (long cycle = 0; cycle < 2L * effort.Attempts; cycle++)
        {
            long before = best.Cut;
            best.Offer(Run(best.Blocks!));
            if (before - best.Cut <= Worthwhile * best.Cut)
                return;
        }
    }

    private NativeArray<uint> Run(params NativeArray<uint>[] parents) =>
        DeepMultilevel.Partition(run, problem, effort, parents, _rng.Next());
}
