using System.Numerics;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Packing;

/// <summary>Something that must go into one block as a whole.</summary>
/// <param name="Home">Where it costs least.</param>
internal record struct PackingItem(long Weight, uint Id, uint Home)
{
    public uint Bin { get; set; }
}

/// <summary>
/// Packs items into bins that have bounds. Greedy rules place the heaviest first. Then pairs of bins share out their
/// items afresh, until all bounds hold. For one thread.
/// </summary>
internal sealed class BinPacker : IDisposable
{
    /// <summary>All ways of sharing so many items between two bins are tried.</summary>
    private const int MostSharedItems = 8;

    /// <summary>The search may try so many pairs, and so many more for each bin that is out of bounds.</summary>
    private const long TrialsPerItem = 200, MostTrials = 50_000, TrialsPerBrokenBin = 50;

    /// <summary>What it costs to place an item, and to try a pair, in arcs.</summary>
    private const long PlacingCost = 30, TrialCost = 120;

    private const int End = -1;

    private readonly Buffer<PackingItem> _items;
    private readonly Bounds[] _bins;
    private readonly long[] _loads;

    /// <summary>The items of each bin form a queue, so that each gets its turn to be shared.</summary>
    private readonly NativeArray<int> _next;
    private readonly (int First, int Last)[] _queues;

    private Rng _rng = new(0);

    /// <summary>Sorts the items, heaviest first.</summary>
    public BinPacker(MemoryLedger memory, Buffer<PackingItem> items, Bounds[] bins)
    {
        (_items, _bins) = (items, bins);
        _loads = new long[bins.Length];
        _next = memory.Allocate<int>(items.Length);
        _queues = new (int, int)[bins.Length];
        items.Span.Sort((first, second) => (second.Weight, first.Id).CompareTo((first.Weight, second.Id)));
    }

    private enum Rule
    {
        /// <summary>Stay at home, which spares the cut.</summary>
        Stay,

        /// <summary>Stay if there is room; otherwise go to the emptiest bin.</summary>
        StayIfPossible,
        Emptiest,
        TightestFit,
    }

    /// <summary>Sets each item's bin, and returns whether all bounds hold.</summary>
    public bool TryPack(Allowance allowance)
    {
        if (!MayFit())
            return false;
        foreach (var rule in Enum.GetValues<Rule>())
        {
            // Each rule is tried even without an allowance, since one of them mostly needs no search.
            Place(rule, mayOverload: true);
            allowance.Spend(PlacingCost * _items.Length);
            if (Search(isGentle: true, allowance) || Search(isGentle: false, allowance))
                return true;
        }
        return false;
    }

    /// <summary>Fills as few bins as it can, and ignores the floors. An item that fits nowhere gets bin None.</summary>
    public void PackWhatFits() => Place(Rule.TightestFit, mayOverload: false);

    /// <summary>A load is a multiple of what divides all the weights, so room beyond the last is of no use.</summary>
    private bool MayFit()
    {
        double weight = 0;
        long step = 0;
        foreach (var item in _items.Span)
        {
            weight += item.Weight;
            step = step == 1 ? 1 : (long)BigInteger.GreatestCommonDivisor(step, item.Weight);
        }
        step = Math.Max(1, step);
        return weight <= _bins.Sum(bin => (double)(bin.Limit - bin.Limit % step))
            && weight >= _bins.Sum(bin => (double)bin.Floor);
    }

    private long RoomOf(uint bin) => _bins[bin].Limit - _loads[bin];

    private long MissOf(uint bin) => _bins[bin].Miss(_loads[bin]);

    private void Place(Rule rule, bool mayOverload)
    {
        Array.Clear(_loads);
        Array.Fill(_queues, (End, End));
        var byRoom = new SortedSet<(long Room, uint Bin)>(_bins.Select((bin, index) => (bin.Limit, (uint)index)));
        for (int index = 0; index < _items.Length; index++)
        {
            ref var item = ref _items[index];
            item.Bin = uint.MaxValue;
            if (!mayOverload && byRoom.Max.Room < item.Weight)
                continue;
            uint bin = BinFor(item, rule, byRoom);
            byRoom.Remove((RoomOf(bin), bin));
            Put(index, bin);
            byRoom.Add((RoomOf(bin), bin));
        }
    }

    private uint BinFor(in PackingItem item, Rule rule, SortedSet<(long Room, uint Bin)> byRoom)
    {
        if (rule == Rule.Stay || (rule == Rule.StayIfPossible && RoomOf(item.Home) >= item.Weight))
            return item.Home;
        if (rule == Rule.TightestFit && byRoom.Max.Room >= item.Weight)
            return byRoom.GetViewBetween((item.Weight, 0), (long.MaxValue, uint.MaxValue)).Min.Bin;
        return byRoom.Max.Bin;
    }

    private void Put(int index, uint bin)
    {
        _items[index].Bin = bin;
        _loads[bin] += _items[index].Weight;
        _next[index] = End;
        ref var queue = ref _queues[bin];
        if (queue.First == End)
            queue.First = index;
        else
            _next[queue.Last] = index;
        queue.Last = index;
    }

    /// <summary>Takes items off the front of the bin, until the span is full. Returns their number.</summary>
    private int Take(uint bin, Span<int> taken)
    {
        int count = 0;
        ref var queue = ref _queues[bin];
        for (; count < taken.Length && queue.First != End; queue.First = _next[queue.First])
        {
            taken[count++] = queue.First;
            _loads[bin] -= _items[queue.First].Weight;
        }
        return count;
    }

    /// <param name="isGentle">Makes only single moves and swaps, and only those that help much.</param>
    private bool Search(bool isGentle, Allowance allowance)
    {
        var broken = new Queue<uint>(Enumerable.Range(0, _bins.Length).Select(bin => (uint)bin).Where(IsBroken));
        long trials = Math.Min(TrialsPerItem * _items.Length, MostTrials) + TrialsPerBrokenBin * broken.Count;
        while (trials > 0 && !allowance.IsSpent && broken.TryDequeue(out uint bin))
        {
            if (!IsBroken(bin))
                continue;
            uint partner = PartnerFor(bin);
            bool wasPartnerBroken = IsBroken(partner);
            if (partner != bin)
                Reshare(bin, partner, isGentle);
            trials--;
            allowance.Spend(TrialCost);
            broken.Enqueue(bin);
            if (IsBroken(partner) && !wasPartnerBroken)
                broken.Enqueue(partner);
        }
        return !broken.Any(IsBroken);
    }

    private bool IsBroken(uint bin) => MissOf(bin) > 0;

    /// <summary>The most helpful of a few at random.</summary>
    private uint PartnerFor(uint bin)
    {
        const int MostDraws = 8;
        long Help(uint other) => RoomOf(bin) < 0 ? RoomOf(other) : _loads[other] - _bins[other].Floor;
        uint best = _rng.Below((uint)_bins.Length);
        for (int draws = _rng.Below(MostDraws); draws > 0; draws--)
        {
            uint other = _rng.Below((uint)_bins.Length);
            if (other != bin && Help(other) > Help(best))
                best = other;
        }
        return best;
    }

    /// <summary>
    /// Takes the sharing that misses the bounds least. One that mends both bins moves as few items as it can, and among
    /// others chance decides, so that the search can wander.
    /// </summary>
    private void Reshare(uint first, uint second, bool isGentle)
    {
        long missBefore = MissOf(first) + MissOf(second);
        long mostMiss = isGentle ? missBefore - (MissOf(first) + 1) / 2 : missBefore;
        Span<int> shared = stackalloc int[MostSharedItems];
        int fromFirst = Take(first, shared[..(MostSharedItems / 2 - _rng.Below(2))]);
        int count = fromFirst + Take(second, shared[fromFirst..]);

        // For each subset of the items, its weight.
        Span<long> weights = stackalloc long[1 << count];
        weights[0] = 0;
        for (int subset = 1; subset < weights.Length; subset++)
        {
            int lowest = BitOperations.TrailingZeroCount(subset);
            weights[subset] = weights[subset ^ 1 << lowest] + _items[shared[lowest]].Weight;
        }

        int before = (1 << fromFirst) - 1;
        uint salt = (uint)_rng.Next();
        (long Miss, uint Rank, int Subset) best = (mostMiss, uint.MaxValue, before);
        for (int subset = 0; subset < weights.Length; subset++)
        {
            uint moved = uint.PopCount((uint)(subset ^ before));
            if (isGentle && moved > 2)
                continue;
            long miss = _bins[first].Miss(_loads[first] + weights[subset])
                + _bins[second].Miss(_loads[second] + weights[^1] - weights[subset]);
            uint rank = miss == 0 || isGentle ? moved : ((uint)subset ^ salt) * Scatter.Golden32;
            if (miss < best.Miss || (miss == best.Miss && rank < best.Rank))
                best = (miss, rank, subset);
        }
        for (int place = 0; place < count; place++)
            Put(shared[place], (best.Subset >> place & 1) == 1 ? first : second);
    }

    public void Dispose() => _next.Dispose();
}
