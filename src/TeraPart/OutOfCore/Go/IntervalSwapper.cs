using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// Kernighan-Lin swaps among the vertices of one interval. Two vertices trade blocks if neither loses and together they
/// gain. For each pair of blocks the best offers are matched, and each swap is judged again before it is made.
/// </summary>
internal sealed unsafe class IntervalSwapper(MemoryLedger memory, NativeArray<uint> blocks, int blockCount, long mostDegree) : IDisposable
{
    private const int MostRounds = 12;

    /// <summary>A round must swap this share of the vertices for another to follow.</summary>
    private const double Worthwhile = 0.01;

    private readonly NativeList<Tie> _ties = new(memory);
    private readonly NativeList<(uint Vertex, long End)> _vertices = new(memory);
    private readonly NativeList<Offer> _offers = new(memory);
    private readonly RatingMap _map = new(memory, mostDegree, (uint)blockCount);

    public void Load(uint vertex, ReadOnlySpan<Tie> ties)
    {
        if (ties.IsEmpty)
            return;
        _ties.AddRange(ties);
        _vertices.Add((vertex, _ties.Count));
    }

    public void Swap()
    {
        for (int round = 0; round < MostRounds; round++)
        {
            if (Round(round) <= Worthwhile * _vertices.Count)
                return;
        }
    }

    private long Round(int round)
    {
        _offers.Clear();
        for (int index = 0; index < _vertices.Count; index++)
            MakeOffer(index, (uint)(index + round) * Scatter.Golden32);
        var offers = _offers.AsSpan();
        offers.Sort();

        long swaps = 0;
        for (int first = 0, middle = 0, end; first < offers.Length; first = middle = end)
        {
            while (middle < offers.Length && offers[middle].Way == (offers[first].Way & ~1UL))
                middle++;
            for (end = middle; end < offers.Length && offers[end].Way == (offers[first].Way | 1);)
                end++;
            for (int i = 0; i < Math.Min(middle - first, end - middle); i++)
                swaps += TrySwap(offers[first + i].Index, offers[middle + i].Index) ? 1 : 0;
        }
        return swaps;
    }

    /// <summary>To the best other block, with ties broken anew in each round.</summary>
    private void MakeOffer(int index, uint salt)
    {
        var ties = TiesOf(index);
        _map.Clear();
        _map.Prepare(ties.Length);
        foreach (var (neighbor, weight) in ties)
            _map.Add(blocks[neighbor], weight);
        uint own = blocks[_vertices[index].Vertex];
        (long Rating, uint Order) best = (-1, 0);
        for (int position = 0; position < _map.Count; position++)
        {
            if (_map.LabelAt(position) != own && (_map.RatingAt(position), _map.LabelAt(position) ^ salt) is var tie && tie.CompareTo(best) > 0)
                best = tie;
        }
        uint target = best.Order ^ salt;
        if (best.Rating >= _map.RatingOf(own))
            _offers.Add(new Offer((ulong)Math.Min(own, target) << 32 | Math.Max(own, target) << 1 | (own < target ? 0u : 1), best.Rating - _map.RatingOf(own), index));
    }

    private bool TrySwap(int first, int second)
    {
        ref uint one = ref blocks[_vertices[first].Vertex], other = ref blocks[_vertices[second].Vertex];
        var (from, to) = (one, other);
        long gain = Gain(first, from, to);
        // With the first one moved, the second one's gain allows for an edge between them.
        one = to;
        bool isWorthIt = gain >= 0 && gain + Gain(second, to, from) > 0;
        (one, other) = isWorthIt ? (to, from) : (from, to);
        return isWorthIt;
    }

    private long Gain(int index, uint from, uint to)
    {
        long gain = 0;
        foreach (var (neighbor, weight) in TiesOf(index))
            gain += weight * (blocks[neighbor] is var block ? (block == to ? 1L : 0) - (block == from ? 1 : 0) : 0);
        return gain;
    }

    private Span<Tie> TiesOf(int index) => (index == 0 ? 0 : _vertices[index - 1].End) is var start ? new(_ties.Pointer + start, (int)(_vertices[index].End - start)) : [];

    public void Dispose()
    {
        _ties.Dispose();
        _vertices.Dispose();
        _offers.Dispose();
        _map.Dispose();
    }

    /// <summary><paramref name="Way"/> is the pair of blocks above a bit for the direction. The best offers sort first.</summary>
    private readonly record struct Offer(ulong Way, long Gain, int Index) : IComparable<Offer>
    {
        public int CompareTo(Offer other) => Way != other.Way ? Way.CompareTo(other.Way) : other.Gain.CompareTo(Gain);
    }
}
