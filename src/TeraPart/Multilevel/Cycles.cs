using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// Repeats the multilevel run as often as the preset pays for. Each further attempt is combined with the best so far, by
/// a V-cycle that keeps the cuts of both open, so the better can take what is good in the other.
/// </summary>
internal static class Cycles
{
    private const double Worthwhile = 0.002;

    /// <summary>With <paramref name="start"/>, only V-cycles run, so its blocks stay recognisable.</summary>
    public static NativeArray<uint> Partition(RunContext run, Problem problem, PartitionOptions options, NativeArray<uint>? start, ulong seed)
    {
        var (effort, rng) = (Effort.Of(options.Preset), new Rng(seed, 1));
        effort = effort with { Attempts = Math.Max(effort.Attempts, options.Attempts) };
        NativeArray<uint> Run(params NativeArray<uint>[] parents) => DeepMultilevel.Partition(run, problem, effort, parents, rng.Next());

        var first = start == null ? Run() : Run(start);
        if (effort.Attempts == 1)
            return first;
        using var best = new BestPartition(run, problem);
        best.Offer(first);
        for (int attempt = 1; start == null && attempt < effort.Attempts; attempt++)
        {
            using var loser = best.Contest(Run())!;
            best.Offer(Run(best.Blocks!, loser));
        }
        for (long cycle = 0, before = long.MaxValue; start != null && cycle < 2 * effort.Attempts && before - best.Cut > Worthwhile * best.Cut; cycle++)
        {
            before = best.Cut;
            best.Offer(Run(best.Blocks!));
        }
        return best.Take();
    }
}
