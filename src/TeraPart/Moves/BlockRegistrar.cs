using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Moves;

/// <summary>Grants wishes for blocks: it books the weights, writes the block, and wakes the neighbours.</summary>
internal sealed class BlockRegistrar(RunContext run, Partition partition, PerWorker<Rater> raters)
    : IRegistrar, IDisposable
{
    /// <summary>A move into a full block must gain this share of the price.</summary>
    private const float PriceShare = 0.9f;

    /// <summary>Even then a block takes at most so many limits too much.</summary>
    private const float MostOverload = 3;

    private readonly BlockLimits _limits = partition.Limits;
    private readonly PerWorker<Desk> _desks = new(run.Team, worker =>
        new Desk(raters[worker], new RoomAccount(partition.Limits, run.Memory)));

    /// <summary>If set, a full block admits a vertex that gains more than this for each unit of its weight.</summary>
    public float[]? Prices { get; set; }

    /// <summary>Off where the caller wakes all vertices afterwards.</summary>
    public bool WakesNeighbors { get; set; } = true;

    public RoomAccount RoomsOf(int worker) => _desks[worker].Rooms;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Admits(uint vertex, long weight, uint block, long room, long gain) =>
        _limits.Admits(vertex, weight, block, room) || PaysForEviction(weight, block, room, gain);

    /// <summary>What the wishes granted since the last call claim to have gained.</summary>
    public long TakeGain()
    {
        long gain = 0;
        foreach (var desk in _desks.Created)
        {
            gain += desk.Gain;
            desk.Gain = 0;
        }
        return gain;
    }

    public void BeginBurst(int worker, int visits) => _desks[worker].Rooms.Open(visits);

    /// <summary>The worker's rater must still hold the vertex.</summary>
    public void GrantAtOnce(int worker, Wish wish)
    {
        var desk = _desks[worker];
        var (vertex, target, gain) = wish;
        long weight = partition.Graph.Weight(vertex);
        bool mayOverload = PaysForEviction(weight, target, desk.Rooms.Room(target), gain);
        if (!desk.Rooms.TryMove(vertex, weight, partition.Blocks[vertex], target, mayOverload))
            return;
        var rater = desk.Rater;
        rater.Relabel(vertex, target);
        desk.Gain += gain;
        if (!WakesNeighbors)
            return;
        for (int count = rater.Reopen(vertex); count > 0; count = rater.Next())
            AttentionKernels.WakeNeighbors(rater.Reader, count, target, partition.Attention);
    }

    public void EndBurst(int worker) => _desks[worker].Rooms.Settle();

    public int GrantInOrder(Span<Wish> wishes)
    {
        var desk = _desks[0];
        int granted = 0;
        foreach (var wish in wishes)
        {
            var (vertex, target, gain) = wish;
            uint own = partition.Blocks[vertex];
            long weight = partition.Graph.Weight(vertex);
            bool isAdmitted = Admits(vertex, weight, target, desk.Rooms.Room(target), gain);
            if (!isAdmitted || !desk.Rooms.CanSpare(vertex, weight, own))
                continue;
            _limits.MoveAlone(vertex, own, target);
            desk.Rater.Relabel(vertex, target);
            desk.Gain += gain;
            wishes[granted++] = wish;
        }
        return granted;
    }

    public void FollowUp(int worker, Span<uint> moved)
    {
        var rater = _desks[worker].Rater;
        for (int place = 0; place < moved.Length; place++)
        {
            partition.Graph.FetchAhead(moved, place, partition.Blocks);
            uint vertex = moved[place];
            uint block = partition.Blocks[vertex];
            for (int count = rater.Open(vertex, block, out _); count > 0; count = rater.Next())
                AttentionKernels.WakeNeighbors(rater.Reader, count, block, partition.Attention);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PaysForEviction(long weight, uint block, long room, long gain) =>
        Prices != null
        && gain > PriceShare * Prices[block] * weight
        && weight - room <= MostOverload * _limits.First.Limit(block);

    public void Dispose() => _desks.Dispose();

    private sealed class Desk(Rater rater, RoomAccount rooms) : IDisposable
    {
        public Rater Rater { get; } = rater;

        public RoomAccount Rooms { get; } = rooms;

        public long Gain { get; set; }

        public void Dispose() => Rooms.Dispose();
    }
}
