using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Objectives;

/// <summary>The worst block's cut, and among equals the total cut.</summary>
internal sealed record MaxCutGoal : Goal
{
    public override Objective Objective => Objective.MaxCut;

    public override (long, long) CostOf(long cut, Communication? figures) => (figures!.MaxBlockCut, cut);

    public override MoveObjective MovesIn(RunContext run, Partition partition, Communication figures) =>
        new MaxCutObjective(run, partition, figures.BlockCuts);
}

/// <summary>
/// Hardly any single move changes a maximum. So moves are steered by the total cut, plus a price on each block's own
/// cut that rises steeply towards the worst block's.
/// </summary>
file sealed class MaxCutObjective(RunContext run, Partition partition, long[] blockCuts)
    : MoveObjective(partition)
{
    /// <summary>The power of a block's cut, as a share of the worst, that its price grows with.</summary>
    private const double Steepness = 12;

    /// <summary>What a further unit of cut costs the worst block, on top of the 1 that it costs any.</summary>
    private const double PriceAtTheWorst = 6;

    private double _worst;

    public override int Candidates => 3;

    public override void BeginRound()
    {
        if (Partition.Ranks.Count > 1)
            Communication.Measure(run, Partition).BlockCuts.CopyTo(blockCuts, 0);
        _worst = Math.Max(1, blockCuts.Max());
    }

    public override double Gain(int worker, uint vertex, RatingMap ties, uint from, uint to)
    {
        var (fromChange, toChange) = Communication.CutChanges(ties, from, to);
        double before = Cost(blockCuts[from]) + Cost(blockCuts[to]);
        double saved = before - Cost(blockCuts[from] + fromChange) - Cost(blockCuts[to] + toChange);
        // An edge counts in the cuts of two blocks.
        return saved / 2;
    }

    public override void Move(uint vertex, RatingMap ties, uint to)
    {
        uint from = Partition.Blocks[vertex];
        Debug.Assert(from != to);
        var (fromChange, toChange) = Communication.CutChanges(ties, from, to);
        blockCuts[from] += fromChange;
        blockCuts[to] += toChange;
        Partition.Move(vertex, to);
    }

    private double Cost(long cut) => cut + PriceAtTheWorst * _worst / Steepness * Math.Pow(cut / _worst, Steepness);
}
