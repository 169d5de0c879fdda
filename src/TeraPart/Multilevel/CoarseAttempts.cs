using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>
/// The shapes of a few blocks are settled on the coarse levels, where they are cheap to try. So a level that is much
/// smaller than the input is partitioned several times, and only the best goes on to the dear levels.
/// </summary>
internal static class CoarseAttempts
{
    /// <summary>
    /// A level is so many times cheaper than the input, but for a share of a quick run that nobody notices.
    /// </summary>
    private const double Cheaper = 8, Unnoticed = 0.15;

    public static bool Suit(RunContext run, Problem level, LevelShape input, Effort effort) =>
        effort.CoarseAttempts > 1 && level is { Graph.Pages: null, Pins: null }
        && LevelShape.Of(level.Graph).SweepCost <= input.SweepCost / Cheaper + Unnoticed * run.Thresholds.QuickArcs;

    /// <summary>Each attempt is one worker's job. The best two are then combined.</summary>
    public static NativeArray<uint> Best(RunContext run, Problem level, Effort effort, ulong seed)
    {
        var once = effort.ForRoughWork() with { CoarseAttempts = 1 };
        bool isTiny = LevelShape.Of(level.Graph).SweepCost <= Unnoticed / 2 * run.Thresholds.QuickArcs;
        var attempts = new (NativeArray<uint> Blocks, long Cut)[effort.CoarseAttempts * (isTiny ? 2 : 1)];
        long bytesOfAttempt = MemoryBudget.OfResidentRun(level.Graph.VertexCount, level.Graph.SizeInBytes);
        int workers = (int)Math.Clamp(run.Budget.AffordableCount(bytesOfAttempt), 1, run.Team.Size);
        run.Team.For(attempts.Length, 1, workers, (_, attempt, _) =>
        {
            using var own = run.Branch();
            ulong ownSeed = Rng.Hash(seed, (ulong)attempt);
            var blocks = new DeepMultilevel(own, level, once.ForCoarseAttempt(), ownSeed).Partition();
            attempts[attempt] = (blocks, PartitionQuality.CutOf(own, level.Graph, blocks));
        });

        NativeArray<uint>[] ranked = [.. attempts.OrderBy(each => each.Cut).Select(each => each.Blocks)];
        var combined = new DeepMultilevel(run, level, once.ForCoarseAttempt(), seed).Partition(ranked[..2]);
        Array.ForEach(ranked, blocks => blocks.Dispose());
        return combined;
    }
}
