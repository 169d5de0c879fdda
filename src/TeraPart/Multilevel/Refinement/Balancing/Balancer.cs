using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>Brings the blocks within their limits.</summary>
internal sealed record Balance : IRefiner
{
    public void Refine(Level level) => level.Balance();
}

/// <summary>
/// Drains overloaded blocks, losing as little cut as it can for each unit of weight. It never overloads another
/// block. With unit weights it always succeeds.
/// </summary>
internal sealed class Balancer(Mover mover)
{
    private const int FewestCandidates = 16, MostCandidates = 1 << 24;
    private const int NegotiatingPasses = 12;

    /// <summary>A candidate takes this much on its shelf, and up to this much in a growing queue.</summary>
    private const long ShelfBytes = 8, QueueBytes = 24;

    /// <summary>Only in sparse surroundings does one eviction change which vertex should go next.</summary>
    private const int MostFollowedDegree = 16;

    /// <summary>Bounds the neighbours that join a queue.</summary>
    private const long FollowUpsPerCandidate = 32;

    private readonly Partition _partition = mover.Partition;
    private readonly Graph _graph = mover.Partition.Graph;
    private readonly BlockLoads _loads = mover.Partition.Loads;
    private uint[] _roomy = [];
    private long _mostRoom;

    /// <summary>For each block, the cut that its latest eviction lost per unit of weight.</summary>
    public float[] Prices { get; } = new float[mover.Partition.BlockCount];

    /// <summary>With uneven degrees, a leaf deep inside a block can be cheaper to evict than its boundary.</summary>
    public bool EvictsFromInterior { get; init; }

    /// <summary>Returns the claimed gain, which is mostly negative. Costs O(k) if nothing is overloaded.</summary>
    public long Run()
    {
        if (_partition.ConstraintCount > 1)
            return new NegotiatingBalancer(mover.Run, _partition, mover.Raters).Run(NegotiatingPasses, Prices);
        long gain = 0;
        var least = EvictsFromInterior ? Attention.Interior : Attention.Boundary;
        long overload = _loads.Overload();
        while (overload > 0)
        {
            mover.WithRaters(() => gain += Pass(least));
            long left = _loads.Overload();
            if (left == overload && least == Attention.Interior)
                break;
            // The boundary did not have enough to give.
            if (left > overload / 2)
                least = Attention.Interior;
            overload = left;
        }
        return gain;
    }

    private long Pass(Attention least)
    {
        uint[] overloaded = [.. _loads.Blocks.Where(block => _loads.Room(block) < 0).OrderBy(_loads.Room)];
        _roomy = [.. _loads.Blocks.Where(block => _loads.Room(block) > 0)];
        _mostRoom = _roomy.Length == 0 ? 0 : _roomy.Max(_loads.Room);
        using var candidates = FindCandidates(least, overloaded.Length);
        using var queues = mover.Run.PerWorker(() => new EvictionQueue(mover.Run.Memory));
        long gain = 0;
        mover.Order.ForRacing(mover.Run.Team, overloaded.Length, 1, (worker, index, _) =>
        {
            uint block = overloaded[index];
            Interlocked.Add(ref gain, Drain(block, candidates.InvertedOf(block), queues[worker], mover.Raters[worker]));
        });
        return gain;
    }

    private EvictionCandidates FindCandidates(Attention least, int overloadedBlocks)
    {
        // Too few candidates only cost a further pass.
        var run = mover.Run;
        long affordable = run.Budget.AffordableCount(ShelfBytes * overloadedBlocks + QueueBytes * run.Team.Size);
        long most = Math.Min(Math.Clamp(affordable, FewestCandidates, MostCandidates), _graph.VertexCount);
        double typicalWeight = Math.Max(1, (double)_graph.TotalWeight / _graph.VertexCount / 2);
        int CapacityOf(uint block)
        {
            long overload = -_loads.Room(block);
            return overload <= 0 ? 0 : (int)Math.Min(FewestCandidates + 2 * overload / typicalWeight, most);
        }

        var candidates = new EvictionCandidates(run.Memory, _loads.Count, CapacityOf);
        mover.Over(least).Scan((worker, vertices) =>
        {
            foreach (uint vertex in vertices)
            {
                uint block = _partition.Blocks[vertex];
                if (block != Graph.None && _loads.Room(block) < 0 && CanLeave(vertex))
                    candidates.Offer(block, BestMove(mover.Raters[worker], vertex, block).Entry);
            }
            return 0;
        });
        return candidates;
    }

    private bool CanLeave(uint vertex)
    {
        long weight = _graph.Weight(vertex);
        return weight > 0 && weight <= _mostRoom;
    }

    private long Drain(uint block, Span<long> inverted, EvictionQueue queue, Rater rater)
    {
        queue.Clear();
        foreach (long entry in inverted)
            queue.Push(~entry);
        long gain = 0;
        long followUps = FollowUpsPerCandidate * inverted.Length;
        int cursor = (int)(Rng.Hash(block, (ulong)_loads.Room(block)) % (uint)Math.Max(1, _roomy.Length));
        while (_loads.Room(block) < 0 && !queue.IsEmpty)
        {
            long entry = queue.Pop();
            uint vertex = (uint)entry;
            if (_partition.Blocks[vertex] != block || !CanLeave(vertex))
                continue;
            var move = BestMove(rater, vertex, block);
            if (move.Entry < entry)
            {
                queue.Push(move.Entry);
                continue;
            }
            long weight = _graph.Weight(vertex);
            uint target = BookMove(block, move.Target, weight, ref cursor);
            if (target == Graph.None)
                continue;
            long change = rater.Map.RatingOf(target) - rater.Map.RatingOf(block);
            gain += change;
            Prices[block] = Math.Max(0, (float)-change / weight);
            rater.Relabel(vertex, target);
            _partition.Attention[vertex] = Attention.Active;
            for (int count = rater.Reopen(vertex); count > 0; count = rater.Next())
            {
                if (move.ArcCount <= MostFollowedDegree)
                    QueueNeighbors(rater.Reader, count, block, queue, ref followUps);
                AttentionKernels.WakeNeighbors(rater.Reader, count, target, _partition.Attention);
            }
        }
        return gain;
    }

    /// <summary>Those left behind have just become cheaper to move. They are rated when they are popped.</summary>
    private void QueueNeighbors(NeighborReader reader, int count, uint block, EvictionQueue queue, ref long followUps)
    {
        for (int i = 0; i < count && followUps > 0; i++)
        {
            uint neighbor = reader.Targets[i];
            if (reader.Labels[i] != block || _graph.Degree(neighbor) > MostFollowedDegree)
                continue;
            queue.Push(EvictionCandidates.Entry(float.MaxValue, neighbor));
            followUps--;
        }
    }

    /// <summary>The target is None if no adjacent block has room.</summary>
    private (uint Target, long Entry, int ArcCount) BestMove(Rater rater, uint vertex, uint own)
    {
        int count = rater.Open(vertex, own, out _);
        rater.RateOpened(vertex, count);
        var ties = rater.Map;
        long weight = _graph.Weight(vertex);
        (uint Block, long Rating) best = (Graph.None, 0);
        for (int position = 0; position < ties.Count; position++)
        {
            if (ties.RatingAt(position) > best.Rating && _loads.Room(ties.LabelAt(position)) >= weight)
                best = (ties.LabelAt(position), ties.RatingAt(position));
        }
        float gain = best.Rating - ties.RatingOf(own);
        float gainForWeight = gain > 0 ? gain * weight : gain / weight;
        return (best.Block, EvictionCandidates.Entry(gainForWeight, vertex), count);
    }

    /// <summary>To the wanted block, or else to any with room. Returns that block, or None.</summary>
    private uint BookMove(uint from, uint wanted, long weight, ref int cursor)
    {
        if (wanted != Graph.None && _loads.TryMove(from, wanted, weight))
            return wanted;
        for (int tried = 0; tried < _roomy.Length; tried++)
        {
            if (_loads.TryMove(from, _roomy[cursor], weight))
                return _roomy[cursor];
            cursor = (cursor + 1) % _roomy.Length;
        }
        // Room only shrinks during a pass, so nothing this heavy needs to search again.
        _mostRoom = Math.Min(_mostRoom, weight - 1);
        return Graph.None;
    }
}
