using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Label propagation with blocks as labels: each vertex that is due wants the block that it is most strongly tied to.
/// Moves that gain nothing are wanted too, since they let a boundary wander to where it can be shortened.
/// </summary>
internal sealed class LabelPropagation(Mover mover) : IWisher
{
    /// <summary>A loss of more than so many temperatures is too unlikely to be worth a visit.</summary>
    private const float LossLimit = 3;

    private readonly Partition _partition = mover.Partition;
    private readonly Graph _graph = mover.Partition.Graph;
    private readonly BlockRegistrar _registrar = mover.Registrar;
    private float _temperature;
    private long _work;
    private long? _firstRoundCost;

    /// <summary>In arcs, on all ranks: that of the first round, which visits the whole boundary.</summary>
    public long RoundCost => Math.Max(1, _firstRoundCost ?? 0);

    /// <summary>Wants no loss, and overloads no block. Returns the claimed gain.</summary>
    public long Round(ulong seed) => RunRound(Attention.Active, seed, temperature: 0, prices: null);

    /// <summary>Also wants a move that loses, with a chance that grows with the temperature.</summary>
    public void HotRound(ulong seed, float temperature, Attention least) =>
        RunRound(least, seed, temperature, prices: null);

    /// <summary>Also wants a full block, where that gains more than the block's price of an eviction.</summary>
    public void OverloadingRound(ulong seed, float[] prices) =>
        RunRound(Attention.Boundary, seed, temperature: 0, prices);

    public void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = mover.Raters[worker];
        var rooms = _registrar.RoomsOf(worker);
        long work = 0;
        for (int place = 0; place < vertices.Length; place++)
        {
            _graph.FetchAhead(vertices, place, _partition.Blocks);
            uint vertex = vertices[place];
            uint own = _partition.Blocks[vertex];
            int count = rater.Open(vertex, own, out int arcsToOwn);
            bool isWhole = rater.Reader.HoldsAllArcs;
            long degree = isWhole ? count : _graph.Degree(vertex);
            work += LevelShape.VisitCost + degree;
            if (isWhole && arcsToOwn == count)
            {
                _partition.Attention[vertex] = Attention.Interior;
            }
            else if (isWhole && !IsAway(vertex, own) && IsHeldFast(rater.Reader, own, count, arcsToOwn))
            {
                _partition.Attention[vertex] = Attention.Boundary;
            }
            else
            {
                rater.RateOpened(vertex, count);
                Choose(rater, rooms, vertex, degree, ref rng, ref wishes);
            }
        }
        if (_firstRoundCost == null)
            Interlocked.Add(ref _work, work);
    }

    private long RunRound(Attention least, ulong seed, float temperature, float[]? prices)
    {
        _temperature = temperature;
        long gain = mover.GrantWishes(this, least, seed, prices);
        _firstRoundCost ??= mover.Total(_work);
        return gain;
    }

    /// <summary>Then its tie may outweigh its edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAway(uint vertex, uint own) => _partition.Tariff?.IsAway(vertex, own) == true;

    /// <summary>Whether a move would lose too much even if all other arcs led to one block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsHeldFast(NeighborReader reader, uint own, int count, long toOwn)
    {
        long total = count;
        if (_graph.HasEdgeWeights)
            (toOwn, total) = reader.SumWeights(count, own);
        return total - 2 * toOwn < -LossLimit * LossScale(total, count);
    }

    /// <summary>The temperature in units of what chance alone would do to a sum of so many edges.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float LossScale(long totalWeight, long degree) => _temperature * totalWeight / MathF.Sqrt(degree);

    /// <summary>The strongest tie among the blocks that admit the vertex wins, and then the most room.</summary>
    private void Choose(Rater rater, RoomAccount rooms, uint vertex, long degree, ref Rng rng, ref WishBox wishes)
    {
        var ties = rater.Map;
        uint own = _partition.Blocks[vertex];
        long weight = _graph.Weight(vertex);
        long ownRating = ties.RatingOf(own);
        (uint Block, long Rating, long Room) best = (own, -1, 0);
        long topRating = -1;
        long total = 0;
        for (int position = 0; position < ties.Count; position++)
        {
            var (block, rating) = (ties.LabelAt(position), ties.RatingAt(position));
            total += rating;
            if (rating < best.Rating || block == own)
                continue;
            topRating = Branchless.Max(topRating, rating);
            long room = rooms.Room(block);
            bool isBetter = rating > best.Rating || room > best.Room;
            if (isBetter && _registrar.Admits(vertex, weight, block, room, rating - ownRating))
                best = (block, rating, room);
        }

        // A vertex that is kept back only by a full block stays due, since the block may have room next time.
        float scale = LossScale(rater.RuledWeight ?? total, degree);
        float leastGain = -LossLimit * scale;
        _partition.Attention[vertex] = topRating - ownRating >= leastGain ? Attention.Active : Attention.Boundary;

        long gain = best.Rating - ownRating;
        if (best.Block == own || gain < leastGain || !rooms.CanSpare(vertex, weight, own))
            return;
        if (gain >= 0 || (float)rng.Unit() < MathF.Exp(gain / scale))
            wishes.Add(new Wish(vertex, best.Block, gain));
    }
}
