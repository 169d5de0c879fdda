using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>
/// Anneals a finished partition for any objective, within the limits. Wishes are made in parallel and judged again
/// one by one, so an objective may depend on more than a vertex's neighbours, and a rule may forbid a move.
/// A wish carries the bits of the least gain that it will settle for.
/// </summary>
internal sealed class Polisher(
    RunContext run, Partition partition, MoveObjective objective, MoveRule? rule, NeighborReducer? neighbors = null)
    : IWisher, IOrderedRegistrar, IDisposable
{
    private const double StartTemperature = 0.22, EndTemperature = 0.06;
    private const int ColdRounds = 3;

    private readonly PerWorker<Rater> _raters = partition.NewRaters(run);

    private readonly NativeList<uint> _group = new(run.Memory);
    private double _temperature;

    public void Run(int hotRounds, ulong seed)
    {
        using var order = new InFixedOrder(run, partition.Graph);
        var boundary = new Sweep(run, partition, Attention.Boundary);
        for (int round = 0; round < hotRounds + ColdRounds; round++)
        {
            bool isHot = round < hotRounds;
            _temperature = isHot ? double.Lerp(StartTemperature, EndTemperature, (double)round / hotRounds) : 0;
            objective.BeginRound();
            order.RunWith(boundary, Rng.Hash(seed, (ulong)round), this, this);
            partition.Ranks.Settle(partition);
        }
    }

    public void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = _raters[worker];
        var ties = rater.Map;
        foreach (uint vertex in vertices)
        {
            uint own = partition.Blocks[vertex];
            rater.Rate(vertex);
            if (ties.Count == 0 || (ties.Count == 1 && ties.LabelAt(0) == own))
            {
                partition.Attention[vertex] = Attention.Interior;
                continue;
            }
            double leastGain = _temperature * objective.LossScale(vertex, ties) * Math.Log(1 - rng.Unit());
            var (target, gain) = BestMove(worker, vertex, own, ties, (uint)rng.Next());
            if (gain >= leastGain)
                wishes.Add(new Wish(vertex, target, BitConverter.DoubleToInt64Bits(leastGain)));
        }
    }

    public int GrantInOrder(Span<Wish> wishes)
    {
        var rater = _raters[0];
        int granted = 0;
        foreach (var wish in wishes)
        {
            var (vertex, target, leastGainBits) = wish;
            if (!partition.MayMove(vertex, target))
                continue;
            rater.Rate(vertex);
            if (rater.Map.RatingOf(target) == 0)
                continue;
            double gain = objective.Gain(0, vertex, rater.Map, partition.Blocks[vertex], target);
            if (gain < BitConverter.Int64BitsToDouble(leastGainBits) || !MayLeaveAlone(vertex))
                continue;
            if (neighbors?.TryAccept(vertex, target) == false)
                continue;
            objective.Move(vertex, rater.Map, target);
            wishes[granted++] = wish;
        }
        return granted;
    }

    public void FollowUp(int worker, Span<uint> moved)
    {
        foreach (uint vertex in moved)
            partition.WakeAround(_raters[worker].Reader, vertex);
    }

    private bool MayLeaveAlone(uint vertex)
    {
        _group.Clear();
        return rule == null || (rule(vertex, 0, _group) && _group.Count == 0);
    }

    /// <summary>Judges the few blocks with room that the vertex is most tied to. Chance decides among equals.</summary>
    private (uint Target, double Gain) BestMove(int worker, uint vertex, uint own, RatingMap ties, uint salt)
    {
        (uint Target, double Gain) best = (own, double.NegativeInfinity);
        var tie = (Rating: long.MaxValue, Salted: 0u);
        for (int tried = 0; tried < objective.Candidates; tried++)
        {
            tie = StrongestBelow(tie, vertex, own, ties, salt);
            if (tie.Rating == 0)
                break;
            uint target = tie.Salted ^ salt;
            double gain = objective.Gain(worker, vertex, ties, own, target);
            if (gain > best.Gain)
                best = (target, gain);
        }
        return best;
    }

    private (long Rating, uint Salted) StrongestBelow(
        (long Rating, uint Salted) bound, uint vertex, uint own, RatingMap ties, uint salt)
    {
        (long Rating, uint Salted) strongest = (0, 0);
        for (int position = 0; position < ties.Count; position++)
        {
            uint block = ties.LabelAt(position);
            var tie = (ties.RatingAt(position), block ^ salt);
            bool isNext = tie.CompareTo(strongest) > 0 && tie.CompareTo(bound) < 0;
            if (isNext && block != own && partition.Limits.Admits(vertex, block))
                strongest = tie;
        }
        return strongest;
    }

    public void Dispose()
    {
        _raters.Dispose();
        _group.Dispose();
    }
}
