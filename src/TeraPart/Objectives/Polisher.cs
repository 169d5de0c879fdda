using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>
/// Anneals a finished partition for any objective, within the limits. Moves are proposed in parallel and judged again
/// one by one, so an objective may depend on more than a vertex's neighbours, and a rule may forbid a move.
/// </summary>
internal sealed class Polisher(RunContext run, Partition partition, MoveObjective objective, MoveRule? rule, NeighborReducer? neighbors = null) : IOrderedVisitor, IDisposable
{
    private const double StartTemperature = 0.22, EndTemperature = 0.06;
    private const int ColdRounds = 3;

    private readonly PerWorker<Rater> _raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
    private readonly NativeList<uint> _group = new(run.Memory);
    private double _temperature;

    public void Run(int hotRounds, ulong seed)
    {
        using var sweep = new OrderedSweep(run, partition.Graph);
        for (int round = 0; round < hotRounds + ColdRounds; round++)
        {
            _temperature = round < hotRounds ? double.Lerp(StartTemperature, EndTemperature, (double)round / hotRounds) : 0;
            objective.BeginRound();
            sweep.Over(partition.Attention, Attention.Boundary, Rng.Hash(seed, (ulong)round), this);
        }
    }

    public int Propose(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals)
    {
        var rater = _raters[worker];
        int count = 0;
        foreach (uint vertex in vertices)
        {
            uint own = partition.Blocks[vertex];
            rater.Rate(vertex);
            if (rater.Map.Count == 0 || (rater.Map.Count == 1 && rater.Map.LabelAt(0) == own))
            {
                partition.Attention[vertex] = Attention.Interior;
                continue;
            }
            double least = _temperature * objective.LossScale(vertex, rater.Map) * Math.Log(1 - rng.Unit());
            if (BestMove(worker, vertex, own, rater.Map, (uint)rng.Next()) is var (target, gain) && gain >= least)
                proposals[count++] = new Proposal(vertex, target, BitConverter.DoubleToInt64Bits(least));
        }
        return count;
    }

    public int Commit(Span<Proposal> proposals)
    {
        var rater = _raters[0];
        int accepted = 0;
        foreach (var proposal in proposals)
        {
            var (vertex, target, own) = (proposal.Vertex, proposal.Target, partition.Blocks[proposal.Vertex]);
            if (!partition.Fits(vertex, target) || partition.Loads.Weight(own) <= partition.Graph.Weight(vertex))
                continue;
            rater.Rate(vertex);
            if (rater.Map.RatingOf(target) == 0 || objective.Gain(0, vertex, rater.Map, own, target) < BitConverter.Int64BitsToDouble(proposal.Value))
                continue;
            _group.Clear();
            if (rule?.Invoke(vertex, 0, _group) == false || _group.Count > 0 || neighbors?.TryAccept(vertex, target) == false)
                continue;
            objective.Move(vertex, rater.Map, target);
            proposals[accepted++] = proposal;
        }
        return accepted;
    }

    public void FollowUp(int worker, Span<Proposal> accepted)
    {
        foreach (var proposal in accepted)
            partition.WakeAround(_raters[worker].Reader, proposal.Vertex);
    }

    /// <summary>Judges the few blocks with room that the vertex is most tied to. Chance decides among equals.</summary>
    private (uint Target, double Gain) BestMove(int worker, uint vertex, uint own, RatingMap ties, uint salt)
    {
        (uint Target, double Gain) best = (own, double.NegativeInfinity);
        (long Rating, uint Order) previous = (long.MaxValue, 0);
        for (int tried = 0; tried < objective.Candidates; tried++)
        {
            (long Rating, uint Order) next = (0, 0);
            for (int position = 0; position < ties.Count; position++)
            {
                var tie = (ties.RatingAt(position), ties.LabelAt(position) ^ salt);
                if (tie.CompareTo(next) > 0 && tie.CompareTo(previous) < 0 && ties.LabelAt(position) != own && partition.Fits(vertex, ties.LabelAt(position)))
                    next = tie;
            }
            if ((previous = next).Rating == 0)
                break;
            if (objective.Gain(worker, vertex, ties, own, next.Order ^ salt) is var gain && gain > best.Gain)
                best = (next.Order ^ salt, gain);
        }
        return best;
    }

    public void Dispose()
    {
        _raters.Dispose();
        _group.Dispose();
    }
}
