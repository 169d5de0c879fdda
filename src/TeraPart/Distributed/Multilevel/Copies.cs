using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Every rank solves its own copy of a small graph with the shared-memory engine, and the best wins.</summary>
internal static class Copies
{
    /// <summary>A whole input is copied if a sweep over it costs no more than this share of a quick run.</summary>
    private const double QuickRunsOfInput = 0.25;

    /// <summary>On so small a graph, waiting for the other ranks would take longer than the work.</summary>
    public static bool SuitInput(RunContext run, LevelShape input) =>
        input.SweepCost <= QuickRunsOfInput * run.Thresholds.QuickArcs;

    /// <summary>Returns the blocks of the own vertices, with room for those of the ghosts.</summary>
    public static NativeArray<uint> Solve(
        RunContext run, DistributedGraph graph, Problem problem, NativeArray<uint>? start, Solver solve)
    {
        var shipment = Shipment.ToAll(run, graph);
        using var whole = shipment.Send();
        var copy = problem.CarriedTo(whole, shipment);
        using var given = start == null ? null : shipment.Carry(start);
        using var blocks = solve(copy, given);

        var ranks = graph.Ranks;
        var quality = PartitionQuality.Measure(run, copy, blocks);
        long excess = quality.Loads.Sum(load => Math.Max(0, load.Weight - load.Limit) / copy.Constraints.Count);
        copy.FreeColumns();
        long[] excesses = ranks.Gather(excess);
        long[] surplusMoves = ranks.Gather(quality.Moved.Excess);

        // Numbers of 0 or more order as their bits do.
        long[] costs = ranks.Gather(BitConverter.DoubleToInt64Bits(quality.Cost.Placed));
        long[] cuts = ranks.Gather(quality.Cut);
        int winner = Enumerable.Range(0, ranks.Size)
            .MinBy(rank => (excesses[rank], surplusMoves[rank], costs[rank], cuts[rank]));
        run.LogStep(() => $"{copy.Blocks} blocks from rank {winner}, of cuts {string.Join(", ", cuts.Take(16))}");

        var dealt = run.Memory.Allocate<uint>(graph.Local.VertexCount);
        using var own = graph.Owners.Deal(run, ranks, winner, blocks.All);
        run.Team.Copy(own, dealt);
        return dealt;
    }
}
