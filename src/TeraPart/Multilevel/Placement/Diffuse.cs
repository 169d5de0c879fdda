using TeraPart.Graphs;
using TeraPart.Multilevel.Pairs;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// Passes overload from block to block until it finds room, by shifting their borders. The balancer would send it
/// straight to a block with room, which leaves islands.
/// </summary>
/// <param name="IsThrifty">Moves as little as it can, at some cost to the cut.</param>
internal sealed record Diffuse(bool IsThrifty) : IRefiner
{
    private const int MostRounds = 4;

    /// <summary>Rounds go on while each leaves at most this share of the overload.</summary>
    private const double Progress = 0.7;

    /// <summary>
    /// Blocks keep this share of the average room, since a border between two full ones cannot be smoothed.
    /// </summary>
    private const double SharedRoom = 0.6;

    /// <summary>On an irregular graph nearly all blocks are neighbours anyway.</summary>
    public bool Suits(Level level) =>
        level.Partition is { Tariff: not null, ConstraintCount: 1, Ranks.AreSpread: false }
        && !level.IsIrregular && level.Partition.Overload() > 0;

    public void Refine(Level level)
    {
        var loads = level.Partition.Loads;
        for (int round = 0; round < MostRounds; round++)
        {
            long before = loads.Overload();
            RunRound(level);
            if (loads.Overload() == 0 || loads.Overload() > Progress * before)
                return;
        }
    }

    private void RunRound(Level level)
    {
        var (run, partition, mover) = (level.Run, level.Partition, level.Mover);
        bool[] isDue = [.. partition.Loads.Blocks.Select(_ => true)];
        using var pairs = new BlockPairs(run, partition, mover.Raters, isDue);
        var flows = new BlockFlows(partition, pairs, HeadroomIn(partition), level.Plan.SweepArcs);
        if (IsThrifty)
            flows.Sharpen();
        using var fronts = run.PerWorker(() => new Front(partition, run.Memory));
        foreach (uint[] givers in flows.Cascade())
        {
            mover.Order.ForRacing(run.Team, givers.Length, grain: 1, (worker, begin, end) =>
            {
                for (long giver = begin; giver < end; giver++)
                    Shed(givers[giver], flows, pairs, fronts[worker], mover.Raters[worker]);
            });
        }
    }

    /// <summary>A small overload is no reason to even out all the blocks.</summary>
    private double HeadroomIn(Partition partition)
    {
        double room = partition.Loads.Blocks.Average(block => (double)partition.Loads.Room(block));
        return IsThrifty ? 0 : Math.Max(0, Math.Min(SharedRoom * room, partition.Overload() / partition.BlockCount));
    }

    /// <summary>The block sheds what it really has too much, in the proportions of its flows.</summary>
    private static void Shed(uint block, BlockFlows flows, BlockPairs pairs, Front front, Rater rater)
    {
        var outflows = flows.OutOf(block).OrderBy(each => each.Flow).ToList();
        double planned = outflows.Sum(each => each.Flow);
        foreach (var (index, (border, target, flow)) in outflows.Index())
        {
            double excess = flows.ExcessOf(block);
            bool isLast = index == outflows.Count - 1;
            double quota = isLast ? excess : excess * flow / planned;
            planned -= flow;
            if (quota < 1)
                continue;
            front.Begin(target, from => from == block);
            for (int listed = 0; listed < border.Count; listed++)
                front.Offer(rater, pairs.VertexOf(border, listed));
            front.Advance(rater, quota, mayPass: isLast);
        }
    }
}
