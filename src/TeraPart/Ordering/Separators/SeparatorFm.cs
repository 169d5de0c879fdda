using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// FM for a separator. A pass pushes it towards one side: a vertex leaves it for the other side, and pulls its
/// neighbours in. So no vertex moves twice, and gains only rise.
/// </summary>
internal ref struct SeparatorFm
{
    private const int Buckets = 64, None = -1, EntriesChargedAhead = 4096;

    /// <summary>As a share of the whole level.</summary>
    private const double CostOfAHub = 0.4;

    private readonly Rows _rows;
    private readonly SeparatorGoal _goal;
    private readonly ScratchStack _scratch;

    /// <summary>
    /// For those between the sides: their weight, less that of the neighbours that they would pull in.
    /// </summary>
    private readonly Buffer<int> _gains;

    /// <summary>The queue: a stack for each gain. A vertex is pushed again when its gain rises.</summary>
    private readonly Buffer<int> _tops;
    private readonly Buffer<(int Vertex, int Below)> _entries;

    /// <summary>Each vertex that changed its side, inverted if it was pulled in.</summary>
    private readonly Buffer<int> _changes;
    private readonly int _shift;
    private ulong _filled;
    private int _entryCount, _changeCount, _chargedEntries;

    /// <summary>Takes the rest of the scratch. Nothing else may be taken while it is used.</summary>
    public SeparatorFm(ScratchStack scratch, in Rows rows, SeparatorGoal goal)
    {
        const int BucketsPerVertex = 3;
        (_rows, _goal, _scratch) = (rows, goal, scratch);
        _gains = scratch.Take<int>(rows.Count);
        _tops = scratch.Take<int>(Buckets);
        _changes = scratch.Take<int>(2L * rows.Count);
        _entries = scratch.Peek<(int, int)>(rows.ArcCount + 2L * rows.Count);
        _shift = BitOperations.Log2((uint)Math.Max(1, rows.UsualCost / BucketsPerVertex));
    }

    /// <summary>Passes to each side in turn, while they gain.</summary>
    public void Refine(ref Separator separator, int mostPasses, int patience, ref Rng rng)
    {
        int to = separator.Weights[0] < separator.Weights[1] ? 0 : 1;
        for (int pass = 0, inVain = 0; pass < mostPasses && inVain < 2; pass++, to ^= 1)
        {
            rng.Shuffle(separator.Listed);
            inVain = Pass(ref separator, to, patience) ? 0 : inVain + 1;
        }
    }

    /// <summary>Makes a first separator, by pushing one from a single vertex through the graph.</summary>
    public void Grow(ref Separator separator, ref Rng rng)
    {
        separator.Sides.Span.Fill(1);
        (separator.Count, separator.Weights) = (0, default);
        separator.Weights.Add(side: 1, _rows.Total, _rows.Halo);
        Pass(ref separator, to: 0, patience: int.MaxValue, seed: rng.Below(_rows.Count));
    }

    /// <summary>Returns whether it has found a better separator.</summary>
    /// <param name="seed">If given, the pass starts again from there on whenever it has used up a component.</param>
    private bool Pass(ref Separator separator, int to, int patience, int seed = None)
    {
        var sides = separator.Sides;
        int from = to ^ 1;
        (_filled, _entryCount, _changeCount) = (0, 0, 0);
        foreach (int vertex in separator.Listed)
            Push(vertex, _gains[vertex] = GainOf(vertex, sides, from));

        var weights = separator.Weights;
        double first = _goal.ScoreOf(weights), best = first;
        double fullest = _goal.MostShare * _rows.Total;
        int kept = 0;
        for (int inVain = 0; inVain < patience && weights[from] > 0; inVain++)
        {
            if (_entryCount >= _chargedEntries)
                _scratch.MarkPeeked<(int, int)>(_chargedEntries = _entryCount + EntriesChargedAhead);
            int vertex = Pop(sides);
            if (vertex == None && seed == None)
                break;

            // A hub stays between the sides while they grow, or it would pull most of the graph in.
            if (vertex != None && seed != None && _gains[vertex] < -CostOfAHub * _rows.UsualCost * _rows.Count)
                continue;
            if (vertex == None)
            {
                while (sides[seed] != from)
                    seed = (seed + 1) % _rows.Count;
                PullIn(vertex = seed, sides, from, ref weights);
            }
            if (weights[to] + _rows.Weights[vertex] > fullest && weights[to] > weights[from])
                break;
            Move(vertex, sides, to, ref weights);

            // A tie is kept, so that the separator drifts over a plateau.
            double score = _goal.ScoreOf(weights);
            if (score > best)
                continue;
            inVain = score < best ? -1 : inVain;
            (best, kept, separator.Weights) = (score, _changeCount, weights);
        }
        Settle(ref separator, kept, from);
        return best < first;
    }

    /// <summary>Takes back all but the first so many changes, and lists the separator anew.</summary>
    private void Settle(ref Separator separator, int kept, int from)
    {
        var sides = separator.Sides;
        for (int change = _changeCount - 1; change >= kept; change--)
        {
            int vertex = _changes[change];
            sides[vertex < 0 ? ~vertex : vertex] = vertex < 0 ? (byte)from : Separator.Between;
        }
        foreach (int vertex in _changes.Slice(0, kept))
        {
            if (vertex < 0)
                separator.Members[separator.Count++] = ~vertex;
        }
        separator.Tidy();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int GainOf(int vertex, Buffer<byte> sides, int from)
    {
        var (weights, mask) = (_rows.Costs, _rows.Mask);
        int gain = weights[vertex];
        foreach (int arc in _rows.ArcsOf(vertex))
            gain -= weights[arc & mask] & AllBitsIfEqual(sides[arc & mask], from);
        return gain;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AllBitsIfEqual(int side, int other) => ((side ^ other) - 1) >> 31;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move(int vertex, Buffer<byte> sides, int to, ref SideWeights weights)
    {
        sides[vertex] = (byte)to;
        weights.Move(_rows, vertex, Separator.Between, to);
        _changes[_changeCount++] = vertex;
        if (_gains[vertex] == _rows.Costs[vertex])
            return;
        foreach (int arc in _rows.ArcsOf(vertex))
        {
            if (sides[arc & _rows.Mask] == (to ^ 1))
                PullIn(arc & _rows.Mask, sides, to ^ 1, ref weights);
        }
    }

    private void PullIn(int vertex, Buffer<byte> sides, int from, ref SideWeights sideWeights)
    {
        sides[vertex] = Separator.Between;
        sideWeights.Move(_rows, vertex, from, Separator.Between);
        _changes[_changeCount++] = ~vertex;

        var (weights, mask) = (_rows.Costs, _rows.Mask);
        int weight = weights[vertex], gain = weight;
        foreach (int arc in _rows.ArcsOf(vertex))
        {
            int other = arc & mask;
            int side = sides[other];
            gain -= weights[other] & AllBitsIfEqual(side, from);
            if (side == Separator.Between)
                Push(other, _gains[other] += weight);
        }
        Push(vertex, _gains[vertex] = gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int vertex, int gain)
    {
        // Most gains are losses.
        const int BucketOfNothing = 52;
        int bucket = Math.Min(Math.Max((gain >> _shift) + BucketOfNothing, 0), Buckets - 1);
        int isEmpty = (int)(_filled >> bucket & 1) - 1;
        _entries[_entryCount] = (vertex, _tops[bucket] | isEmpty);
        _tops[bucket] = _entryCount++;
        _filled |= 1UL << bucket;
    }

    /// <summary>A vertex's latest entry comes up first, so the others are those of vertices that have moved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Pop(Buffer<byte> sides)
    {
        while (_filled != 0)
        {
            int bucket = BitOperations.Log2(_filled);
            var (vertex, below) = _entries[_tops[bucket]];
            _tops[bucket] = below;
            _filled ^= (ulong)((uint)below >> 31) << bucket;
            if (sides[vertex] == Separator.Between)
                return vertex;
        }
        return None;
    }
}
