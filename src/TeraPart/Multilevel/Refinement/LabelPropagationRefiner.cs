using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Label propagation with blocks as labels: each vertex that is due moves to the block that it is most strongly tied
/// to. Moves that gain nothing are made too, since they let a boundary wander to where it can be shortened.
/// </summary>
internal sealed unsafe class LabelPropagationRefiner(RunContext run, Partition partition, PerWorker<Rater> raters, NarrowLabels? narrow = null) : IOrderedVisitor, IDisposable
{
    /// <summary>A loss of more than so many temperatures is too unlikely to be worth a visit.</summary>
    private const float LossLimit = 3;

    /// <summary>An overloading move must gain this share of the price, and a block takes at most so many limits too much.</summary>
    private const float PriceShare = 0.9f, MostOverload = 3;

    /// <summary>What a visit costs besides its arcs, in arcs.</summary>
    public const int VisitCost = 12;

    private readonly OrderedSweep? _ordered = run.IsDeterministic ? new OrderedSweep(run, partition.Graph) : null;
    private readonly bool _hasFurther = partition.Further.Length > 0;
    private float[]? _prices;
    private float _temperature;
    private long _work, _doubleGain;

    /// <summary>What all rounds have cost this rank, in arcs.</summary>
    public long Work => _work;

    /// <summary>Where a round's moves would wake nearly every vertex, waking them all afterwards is cheaper.</summary>
    public bool IsEveryVertexDue { get; set; }

    /// <summary>Never raises the cut and never overloads a block. Returns by how much the cut fell.</summary>
    public long Round(ulong seed) => RunRound(Attention.Active, seed, 0, null);

    /// <summary>Also makes a move that loses, with a chance that grows with the temperature.</summary>
    public long HotRound(ulong seed, float temperature, Attention least) => RunRound(least, seed, temperature, null);

    /// <summary>Also moves a vertex into a full block, if it gains more than the block's price of an eviction.</summary>
    public long OverloadingRound(ulong seed, float[] prices) => RunRound(Attention.Boundary, seed, 0, prices);

    private long RunRound(Attention least, ulong seed, float temperature, float[]? prices)
    {
        (_temperature, _prices) = (temperature, prices);
        if (_ordered == null)
        {
            long gain = 0;
            for (int batch = 0; batch < partition.Ranks.Batches; batch++)
            {
                long Visit() => Sweep.Over(run, partition.Graph, partition.Attention, least, seed, VisitAll, batch, partition.Ranks.Batches);
                gain += narrow?.During(Visit) ?? Visit();
                partition.Ranks.Settle(partition);
            }
            if (IsEveryVertexDue)
                partition.WakeAll(run.Team);
            return partition.Ranks.Sum(gain);
        }
        _doubleGain = 0;
        _ordered.Over(partition.Attention, least, seed, this);
        return _doubleGain / 2;
    }

    /// <summary>A proposal carries its gain, and once it is accepted the block that its vertex has left.</summary>
    public int Propose(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals) => (int)VisitInOrder(worker, vertices, ref rng, proposals);

    public int Commit(Span<Proposal> proposals)
    {
        int accepted = 0;
        foreach (var proposal in proposals)
        {
            var (vertex, target, gain) = proposal;
            var (own, weight, room) = (partition.Blocks[vertex], partition.Graph.Weight(vertex), partition.Loads.Room(target));
            if (partition.Loads.Weight(own) <= weight || !Admits(vertex, target, room, weight, gain))
                continue;
            partition.Loads.MoveAlone(own, target, weight);
            partition.MoveFurther(vertex, own, target);
            (partition.Blocks[vertex], proposals[accepted++], _doubleGain) = (target, proposal with { Value = own }, _doubleGain + gain);
        }
        return accepted;
    }

    /// <summary>Neighbours that move at once misjudge their gains, but the mean of a gain before and after the step is exact.</summary>
    public void FollowUp(int worker, Span<Proposal> accepted)
    {
        var rater = raters[worker];
        long gain = 0;
        foreach (var (vertex, target, left) in accepted)
        {
            for (int count = rater.Open(vertex, target, out _); count > 0; count = rater.Next())
            {
                gain += rater.Reader.SumWeights(count, target).Own - rater.Reader.SumWeights(count, (uint)left).Own;
                Sweep.WakeNeighbors(rater.Reader, count, target, partition.Attention);
            }
        }
        if (gain != 0)
            Interlocked.Add(ref _doubleGain, gain);
    }

    public void Dispose() => _ordered?.Dispose();

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        rng.ShuffleLocally(vertices);
        return VisitInOrder(worker, vertices, ref rng, []);
    }

    /// <summary>Makes the moves at once and returns their gain, unless there is room for <paramref name="proposals"/>. Then returns their number.</summary>
    private long VisitInOrder(int worker, Span<uint> vertices, ref Rng rng, Span<Proposal> proposals)
    {
        var rater = raters[worker];
        long result = 0, work = 0;
        long* scratch = stackalloc long[RoomAccount.ScratchLength];
        using var loads = new RoomAccount(partition.Loads, proposals.IsEmpty ? vertices.Length : 0, scratch);
        foreach (uint vertex in vertices)
        {
            uint own = partition.Blocks[vertex];
            int count = rater.Open(vertex, own, out int arcsToOwn);
            bool isWhole = rater.Reader.HoldsAllArcs;
            work += VisitCost + (isWhole ? count : partition.Graph.Degree(vertex));
            if (isWhole && arcsToOwn == count)
                partition.Attention[vertex] = Attention.Interior;
            else if (isWhole && IsHeldFast(rater.Reader, own, count, arcsToOwn))
                partition.Attention[vertex] = Attention.Boundary;
            else if (Choose(rater, loads, vertex, own, count, ref rng) is not { } move)
                continue;
            else if (proposals.IsEmpty)
                result += MakeMove(rater, loads, move, own, count);
            else
                proposals[(int)result++] = move;
        }
        Interlocked.Add(ref _work, work);
        return result;
    }

    /// <summary>Whether a move would lose too much even if all other arcs led to one block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeldFast(NeighborReader reader, uint own, int count, long toOwn)
    {
        long total = count;
        if (partition.Graph.HasEdgeWeights)
            (toOwn, total) = reader.SumWeights(count, own);
        return total - 2 * toOwn < -LossLimit * LossScale(total, count);
    }

    /// <summary>The temperature in units of what chance alone would do to a sum of so many edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float LossScale(long totalWeight, long degree) => _temperature * totalWeight / MathF.Sqrt(degree);

    private Proposal? Choose(Rater rater, in RoomAccount loads, uint vertex, uint own, int count, ref Rng rng)
    {
        rater.RateOpened(vertex, count);
        var map = rater.Map;
        long weight = partition.Graph.Weight(vertex), ownRating = map.RatingOf(own), bestRating = -1, bestRoom = 0, topRating = -1, total = 0;
        uint best = own;
        for (int position = 0; position < map.Count; position++)
        {
            var (block, rating) = (map.LabelAt(position), map.RatingAt(position));
            total += rating;
            if (rating < bestRating || block == own)
                continue;
            topRating = Branchless.Max(topRating, rating);
            long room = loads.Room(block);
            if ((rating > bestRating || room > bestRoom) && Admits(vertex, block, room, weight, rating - ownRating))
                (best, bestRating, bestRoom) = (block, rating, room);
        }

        float scale = LossScale(total, rater.Reader.HoldsAllArcs ? count : partition.Graph.Degree(vertex));
        partition.Attention[vertex] = topRating - ownRating >= -LossLimit * scale ? Attention.Active : Attention.Boundary;
        long gain = bestRating - ownRating;
        bool isWanted = best != own && gain >= -LossLimit * scale && loads.Weight(own) > weight && (gain >= 0 || (float)rng.Unit() < MathF.Exp(gain / scale));
        return isWanted ? new Proposal(vertex, best, gain) : null;
    }

    private long MakeMove(Rater rater, in RoomAccount loads, Proposal move, uint own, int count)
    {
        var (vertex, target, gain) = move;
        long weight = partition.Graph.Weight(vertex);
        if (!loads.TryMove(own, target, weight, mayOverload: PaysForEviction(target, loads.Room(target), weight, gain)))
            return 0;
        if (_hasFurther)
            partition.MoveFurther(vertex, own, target);
        rater.Relabel(vertex, target);
        for (count = IsEveryVertexDue ? 0 : rater.Reopen(vertex, count); count > 0; count = rater.Next())
            Sweep.WakeNeighbors(rater.Reader, count, target, partition.Attention);
        return gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Admits(uint vertex, uint block, long room, long weight, long gain) =>
        (room >= weight && (!_hasFurther || partition.FitsFurther(vertex, block))) || PaysForEviction(block, room, weight, gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PaysForEviction(uint block, long room, long weight, long gain) =>
        _prices != null && gain > PriceShare * _prices[block] * weight && weight - room <= MostOverload * partition.Loads.Limit(block);
}
