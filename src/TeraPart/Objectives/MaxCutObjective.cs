using TeraPart.Graphs;
using TeraPart.Partitions;

namespace TeraPart.Objectives;

/// <summary>The total cut, plus a price on each block's own cut that rises steeply towards the worst block's.</summary>
internal sealed class MaxCutObjective(Partition partition, long[] blockCuts) : MoveObjective(partition)
{
    private const double Steepness = 12, PriceAtTheWorst = 6;

    private double _worst;

    public override int Candidates => 3;

    public override void BeginRound() => _worst = Math.Max(1, blockCuts.Max());

    public override double Gain(int worker, uint vertex, RatingMap ties, uint from, uint to)
    {
        var (fromChange, toChange) = Changes(ties, from, to);
        return (Cost(blockCuts[from]) + Cost(blockCuts[to]) - Cost(blockCuts[from] + fromChange) - Cost(blockCuts[to] + toChange)) / 2;
    }

    public override void Move(uint vertex, RatingMap ties, uint to)
    {
        uint from = Partition.Blocks[vertex];
        var (fromChange, toChange) = Changes(ties, from, to);
        (blockCuts[from], blockCuts[to]) = (blockCuts[from] + fromChange, blockCuts[to] + toChange);
        Partition.Move(vertex, to);
    }

    private static (long From, long To) Changes(RatingMap ties, uint from, uint to) =>
        TotalOf(ties) is var total ? (2 * ties.RatingOf(from) - total, total - 2 * ties.RatingOf(to)) : default;

    private double Cost(long cut) => cut + PriceAtTheWorst * _worst / Steepness * Math.Pow(cut / _worst, Steepness);
}
