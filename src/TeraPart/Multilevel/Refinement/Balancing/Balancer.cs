using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Threading;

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
    private const int MostLanesPerPiece = 16;

    /// <summary>A candidate takes this much on its shelf, and up to this much in a growing queue.</summary>
    private const long ShelfBytes = 8, QueueBytes = 24;

    /// <summary>Only in sparse surroundings does one eviction change which vertex should go next.</summary>
    private const int MostFollowedDegree = 16;

    /// <summary>Bounds the neighbours that join a queue.</summary>
    private const long FollowUpsPerCandidate = 32;

    private readonly Partition _partition = mover.Partition;
    private readonly Graph _graph = mover.Partition.Graph;
    private readonly BlockLoads _loads = mover.Partition.Loads;
    private readonly List<uint> _roomy = [];
    private long _mostRoom;

    /// <summary>For each block, the cut that its latest eviction lost per unit of weight.</summary>
    public float[] Prices { get; } = new float[mover.Partition.BlockCount];

    /// <summary>
    /// With uneven degrees or dear moves, a vertex deep inside a block can be cheaper to evict than its boundary.
    /// </summary>
    public bool EvictsFromInterior { get; init; }

    /// <summary>Returns the claimed gain, which is mostly negative. Costs O(k) if nothing is overloaded.</summary>
    public long Run()
    {
        if (_partition.ConstraintCount > 1)
        {
            var negotiator = new NegotiatingBalancer(mover.Run, _partition, mover.Raters);
            return negotiator.Run(NegotiatingPasses, Allowance.Unlimited, Prices);
        }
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
        var run = mover.Run;
        FindRoom();
        double averageWeight = Math.Max(1, (double)_graph.TotalWeight / _graph.VertexCount);
        int workers = mover.Order.AllowsRaces ? run.Team.Size : 1;
        var lanes = new DrainLanes(_loads, workers, averageWeight);
        using var candidates = FindCandidates(least, lanes, averageWeight);
        using var queues = run.PerWorker(() => new EvictionQueue(run.Memory));
        long gain = 0;
        long grain = WorkerTeam.GrainFor(lanes.Count, run.Team.Size, 1, MostLanesPerPiece);
        mover.Order.ForRacing(run.Team, lanes.Count, grain, (worker, begin, end) =>
        {
            long gained = 0;
            for (uint lane = (uint)begin; lane < end; lane++)
                gained += Drain(lanes[lane], candidates.InvertedOf(lane), queues[worker], mover.Raters[worker]);
            Interlocked.Add(ref gain, gained);
        });
        return gain;
    }

    private void FindRoom()
    {
        _roomy.Clear();
        _mostRoom = 0;
        for (uint block = 0; block < _loads.Count; block++)
        {
            long room = _loads.Room(block);
            if (room > 0)
                _roomy.Add(block);
            _mostRoom = Math.Max(_mostRoom, room);
        }
    }

    private EvictionCandidates FindCandidates(Attention least, DrainLanes lanes, double averageWeight)
    {
        // Too few candidates only cost a further pass.
        var run = mover.Run;
        long affordable = run.Budget.AffordableCount(ShelfBytes * lanes.Count + QueueBytes * run.Team.Size);
        long most = Math.Min(Math.Clamp(affordable, FewestCandidates, MostCandidates), _graph.VertexCount);
        double lightWeight = Math.Max(1, averageWeight / 2);
        int CapacityOf(uint lane) => (int)Math.Min(FewestCandidates + 2 * lanes[lane].Quota / lightWeight, most);

        var candidates = new EvictionCandidates(run.Memory, lanes.Count, CapacityOf);
        mover.Over(least).Scan((worker, vertices) =>
        {
            foreach (uint vertex in vertices)
            {
                uint block = _partition.Blocks[vertex];
                if (block != Graph.None && lanes.Drains(block) && CanLeave(vertex))
                    candidates.Offer(lanes.LaneOf(vertex, block), BestMove(mover.Raters[worker], vertex, block).Entry);
            }
            return 0;
        });
        return candidates;
    }

    private bool CanLeave(uint vertex)
    {
        long weight = _graph.Weight(vertex);
        return weight > 0 && weight <= _mostRoom && !mover.Partition.IsPinned(vertex);
    }

    /// <summary>The block hears of the weight that it has lost only at the end, so its counter stays cool.</summary>
    private long Drain(DrainLane lane, Span<long> inverted, EvictionQueue queue, Rater rater)
    {
        uint block = lane.Block;
        queue.Restart(inverted);
        long gain = 0;
        long shed = 0;
        float price = Prices[block];
        long followUps = FollowUpsPerCandidate * inverted.Length;
        // Lanes start at different blocks, and the top of a queue does not depend on the order of the offers.
        int cursor = new Rng(block, queue.IsEmpty ? 0 : queue.Top).Below(_roomy.Count);
        while (shed < lane.Quota && !queue.IsEmpty)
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
            uint target = TakeRoom(move.Target, weight, ref cursor);
            if (target == Graph.None || !TryRelabel(rater, vertex, block, target))
                continue;
            long change = rater.Map.RatingOf(target) - rater.Map.RatingOf(block);
            gain += change;
            shed += weight;
            price = Math.Max(0, (float)-change / weight);
            for (int count = rater.Reopen(vertex); count > 0; count = rater.Next())
            {
                if (move.ArcCount <= MostFollowedDegree)
                    QueueNeighbors(rater.Reader, count, block, queue, ref followUps);
                AttentionKernels.WakeNeighbors(rater.Reader, count, target, _partition.Attention);
            }
        }
        _loads.Add(block, -shed);
        Prices[block] = price;
        return gain;
    }

    /// <summary>Another lane may have followed a neighbour to the same vertex. Then the room goes back.</summary>
    private bool TryRelabel(Rater rater, uint vertex, uint from, uint to)
    {
        if (Interlocked.CompareExchange(ref _partition.Blocks[vertex], to, from) != from)
        {
            _loads.Add(to, -_graph.Weight(vertex));
            return false;
        }
        rater.Relabel(vertex, to);
        _partition.Attention[vertex] = Attention.Active;
        return true;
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
            var (block, rating) = (ties.LabelAt(position), ties.RatingAt(position));
            if (rating > best.Rating && block != own && _loads.Room(block) >= weight)
                best = (block, rating);
        }
        float gain = best.Rating - ties.RatingOf(own);
        if (_partition.Tariff is { Steps.Length: > 0 } tariff && NearestWithRoom(tariff, own, weight) is { } sibling)
        {
            // An island within the node can be cheaper than a move to the next node.
            long loss = rater.RuledWeight!.Value / tariff.Nearest * tariff.Distance(own, sibling);
            float islandGain = tariff.GainOfTie(vertex, own, sibling) - loss;
            if (islandGain > gain || best.Block == Graph.None)
                (best.Block, gain) = (sibling, islandGain);
        }
        float gainForWeight = gain > 0 ? gain * weight : gain / weight;
        return (best.Block, EvictionCandidates.Entry(gainForWeight, vertex), count);
    }

    /// <summary>On a machine the nearest blocks have the nearest numbers. Only a few of those are looked at.</summary>
    private uint? NearestWithRoom(Tariff tariff, uint own, long weight)
    {
        const int Reach = 8;
        int place = Ascending.CountBelow<uint>(CollectionsMarshal.AsSpan(_roomy), own);
        (uint? Block, long Distance) best = (null, long.MaxValue);
        for (int index = Math.Max(0, place - Reach); index < Math.Min(_roomy.Count, place + Reach); index++)
        {
            long distance = tariff.Distance(own, _roomy[index]);
            if (distance < best.Distance && _loads.Room(_roomy[index]) >= weight)
                best = (_roomy[index], distance);
        }
        return best.Block;
    }

    /// <summary>In the wanted block, or else in any. Returns that block, or None.</summary>
    private uint TakeRoom(uint wanted, long weight, ref int cursor)
    {
        if (wanted != Graph.None && _loads.TryAdd(wanted, weight, mayOverload: false))
            return wanted;
        for (int tried = 0; tried < _roomy.Count; tried++)
        {
            if (_loads.TryAdd(_roomy[cursor], weight, mayOverload: false))
                return _roomy[cursor];
            cursor = (cursor + 1) % _roomy.Count;
        }
        // Room only shrinks during a pass, so nothing this heavy needs to search again.
        _mostRoom = Math.Min(_mostRoom, weight - 1);
        return Graph.None;
    }
}
