using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// Kernighan-Lin swaps among the vertices of one interval. Two vertices trade blocks if neither loses and together they
/// gain. For each pair of blocks the best offers are matched, and each swap is judged again before it is made.
/// </summary>
internal sealed class IntervalSwapper(MemoryLedger memory, NativeArray<uint> blocks, int blockCount) : IDisposable
{
    private const int MostRounds = 12;

    /// <summary>A round must swap this share of the vertices for another to follow.</summary>
    private const double Worthwhile = 0.01;

    private readonly NativeList<Tie> _ties = new(memory);

    /// <summary>Each with the end of its ties. Below, a vertex is known by its index here.</summary>
    private readonly NativeList<(uint Vertex, long End)> _vertices = new(memory);
    private readonly NativeList<Offer> _offers = new(memory);
    private readonly RatingMap _map = new(memory, blockCount, (uint)blockCount);

    /// <param name="weightShift">Scales the weights down.</param>
    public void Load(NeighborReader reader, uint vertex, int weightShift)
    {
        long before = _ties.Count;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                _ties.Add(new Tie(reader.Targets[i], (uint)Math.Min(reader.Weights[i] >> weightShift, uint.MaxValue)));
        }
        if (_ties.Count > before)
            _vertices.Add((vertex, _ties.Count));
    }

    public void SwapAndUnload()
    {
        for (int round = 0; round < MostRounds; round++)
        {
            long swaps = Round(round);
            if (swaps <= Worthwhile * _vertices.Count)
                break;
        }
        _ties.Clear();
        _vertices.Clear();
    }

    /// <summary>Returns the number of swaps.</summary>
    private long Round(int round)
    {
        _offers.Clear();
        for (int index = 0; index < _vertices.Count; index++)
            MakeOffer(index, salt: (uint)(index + round) * Scatter.Golden32);
        var offers = _offers.AsSpan();
        offers.Sort();

        long swaps = 0;
        while (!offers.IsEmpty)
        {
            ulong pair = offers[0].Way & ~Offer.Downward;
            var upward = Leading(offers, pair);
            var downward = Leading(offers[upward.Length..], pair | Offer.Downward);
            for (int i = 0; i < Math.Min(upward.Length, downward.Length); i++)
            {
                if (TrySwap(upward[i].Index, downward[i].Index))
                    swaps++;
            }
            offers = offers[(upward.Length + downward.Length)..];
        }
        return swaps;
    }

    /// <summary>The offers at the front that go this way.</summary>
    private static Span<Offer> Leading(Span<Offer> offers, ulong way)
    {
        int count = 0;
        while (count < offers.Length && offers[count].Way == way)
            count++;
        return offers[..count];
    }

    /// <summary>To the best other block, with ties broken anew in each round.</summary>
    private void MakeOffer(int index, uint salt)
    {
        var ties = TiesOf(index);
        _map.Clear();
        _map.Prepare(Math.Min(ties.Length, blockCount));
        foreach (var (neighbor, weight) in ties)
            _map.Add(blocks[neighbor], weight);
        uint own = blocks[_vertices[index].Vertex];
        (long Rating, uint Order) best = (-1, 0);
        for (int position = 0; position < _map.Count; position++)
        {
            uint block = _map.LabelAt(position);
            if (block == own)
                continue;
            var candidate = (_map.RatingAt(position), block ^ salt);
            if (candidate.CompareTo(best) > 0)
                best = candidate;
        }
        long gain = best.Rating - _map.RatingOf(own);
        if (gain >= 0)
            _offers.Add(new Offer(Offer.WayOf(from: own, to: best.Order ^ salt), gain, index));
    }

    private bool TrySwap(int first, int second)
    {
        ref uint firstBlock = ref blocks[_vertices[first].Vertex];
        ref uint secondBlock = ref blocks[_vertices[second].Vertex];
        uint from = firstBlock;
        uint to = secondBlock;
        long firstGain = Gain(first, from, to);
        // With the first one moved, the second one's gain allows for an edge between them.
        firstBlock = to;
        bool isWorthIt = firstGain >= 0 && firstGain + Gain(second, to, from) > 0;
        if (isWorthIt)
            secondBlock = from;
        else
            firstBlock = from;
        return isWorthIt;
    }

    private long Gain(int index, uint from, uint to)
    {
        long gain = 0;
        foreach (var (neighbor, weight) in TiesOf(index))
        {
            uint block = blocks[neighbor];
            long sign = (block == to).ToByte() - (block == from).ToByte();
            gain += sign * weight;
        }
        return gain;
    }

    private Span<Tie> TiesOf(int index)
    {
        long start = index == 0 ? 0 : _vertices[index - 1].End;
        return _ties.All.Slice(start, _vertices[index].End - start);
    }

    public void Dispose()
    {
        _ties.Dispose();
        _vertices.Dispose();
        _offers.Dispose();
        _map.Dispose();
    }

    private readonly record struct Tie(uint Neighbor, uint Weight);

    /// <summary>
    /// <paramref name="Way"/> is the pair of blocks above a bit for the direction, so that the offers of a pair lie
    /// together. The best offers of a way sort first.
    /// </summary>
    private readonly record struct Offer(ulong Way, long Gain, int Index) : IComparable<Offer>
    {
        /// <summary>The bit of a way from the higher block to the lower.</summary>
        public const ulong Downward = 1;

        public static ulong WayOf(uint from, uint to)
        {
            ulong pair = (ulong)Math.Min(from, to) << 32 | Math.Max(from, to) << 1;
            return from < to ? pair : pair | Downward;
        }

        public int CompareTo(Offer other) => Way != other.Way ? Way.CompareTo(other.Way) : other.Gain.CompareTo(Gain);
    }
}
