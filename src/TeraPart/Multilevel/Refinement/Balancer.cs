using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Drains overloaded blocks, losing as little cut as it can for each unit of weight. It never overloads another
/// block. With unit weights it always succeeds.
/// </summary>
internal sealed unsafe class Balancer(RunContext run, Partition partition, PerWorker<Rater> raters, NarrowLabels? narrow = null)
{
    private const int MostCandidates = 1 << 24, NegotiatingPasses = 12;

    /// <summary>Only in sparse surroundings does one eviction change which vertex should go next.</summary>
    private const int MostFollowedDegree = 16;

    private readonly Graph _graph = partition.Graph;
    private uint[] _roomy = [];
    private long _mostRoom;

    /// <summary>For each block, the cut that its latest eviction lost per unit of weight.</summary>
    public float[] Prices { get; } = new float[partition.BlockCount];

    /// <summary>Where degrees are uneven, a leaf deep inside a block can be cheaper to evict than most of its boundary.</summary>
    public bool EvictsFromInterior { get; set; }

    /// <summary>Returns by how much the cut fell, which is mostly negative. Costs O(k) if nothing is overloaded.</summary>
    public long Run()
    {
        if (partition.Further.Length > 0)
            return new NegotiatingBalancer(run, partition, raters).Run(NegotiatingPasses, Prices);
        long gain = 0;
        var least = EvictsFromInterior ? Attention.Interior : Attention.Boundary;
        for (long overload = partition.Loads.Overload(), before; overload > 0;)
        {
            gain += narrow?.During(() => Pass(least)) ?? Pass(least);
            (before, overload) = (overload, partition.Loads.Overload());
            if (overload == before && least == Attention.Interior)
                break;
            if (overload > before / 2)
                least = Attention.Interior;
        }
        return gain;
    }

    private long Pass(Attention least)
    {
        var loads = partition.Loads;
        var blocks = Enumerable.Range(0, loads.Count).Select(block => (uint)block);
        uint[] overloaded = [.. blocks.Where(block => loads.Room(block) < 0).OrderBy(loads.Room)];
        _roomy = [.. blocks.Where(block => loads.Room(block) > 0)];
        _mostRoom = _roomy.Length == 0 ? 0 : _roomy.Max(loads.Room);
        double typicalWeight = Math.Max(1, (double)_graph.TotalWeight / _graph.VertexCount / 2);
        // A candidate takes 8 bytes here, and up to 20 in a growing queue. Too few only cost a further pass.
        long mostCandidates = Math.Min(Math.Clamp(run.Memory.Room / (8L * overloaded.Length + 24L * run.Team.Size) / 2, 16, MostCandidates), _graph.VertexCount);
        using var candidates = new EvictionCandidates(run.Memory, loads.Count, block =>
            loads.Room(block) >= 0 ? 0 : (int)Math.Min(16 - 2 * loads.Room(block) / typicalWeight, mostCandidates));
        Sweep.Over(run, _graph, partition.Attention, least, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
            {
                uint block = partition.Blocks[vertex];
                if (block != Graph.None && loads.Room(block) < 0 && CanLeave(vertex))
                    candidates.Offer(block, BestMove(raters[worker], vertex, block).Entry);
            }
            return 0;
        });

        using var queues = run.PerWorker(() => new Queue(run.Memory));
        long gain = 0;
        run.Team.For(overloaded.Length, 1, run.RacingWorkers, (worker, index, _) =>
            Interlocked.Add(ref gain, Drain(overloaded[index], candidates.InvertedOf(overloaded[index]), queues[worker], raters[worker])));
        return gain;
    }

    private bool CanLeave(uint vertex) => _graph.Weight(vertex) is > 0 and long weight && weight <= _mostRoom;

    private long Drain(uint block, Span<long> candidates, Queue queue, Rater rater)
    {
        var loads = partition.Loads;
        queue.Reset(candidates);
        long gain = 0, followUps = 32L * candidates.Length;
        int cursor = (int)(Rng.Hash(block, (ulong)loads.Room(block)) % (uint)Math.Max(1, _roomy.Length));
        while (loads.Room(block) < 0 && queue.TryPop(out long entry))
        {
            uint vertex = (uint)entry;
            if (partition.Blocks[vertex] != block || !CanLeave(vertex))
                continue;
            var move = BestMove(rater, vertex, block);
            if (move.Entry < entry)
            {
                queue.Push(move.Entry);
                continue;
            }
            long weight = _graph.Weight(vertex);
            uint target = move.Target != Graph.None && loads.TryMove(block, move.Target, weight) ? move.Target : MoveAnywhere(block, weight, ref cursor);
            if (target == Graph.None)
                continue;
            rater.Relabel(vertex, target);
            partition.Attention[vertex] = Attention.Active;
            gain += rater.Map.RatingOf(target) - rater.Map.RatingOf(block);
            Prices[block] = Math.Max(0, (float)(rater.Map.RatingOf(block) - rater.Map.RatingOf(target)) / weight);
            for (int count = rater.Reopen(vertex, move.ArcCount); count > 0; count = rater.Next())
            {
                // Those left behind have just become cheaper to move. They are rated when they are popped.
                for (int i = 0; i < count && move.ArcCount <= MostFollowedDegree; i++)
                {
                    uint neighbor = rater.Reader.Targets[i];
                    if (rater.Reader.Labels[i] == block && _graph.Degree(neighbor) <= MostFollowedDegree && followUps-- > 0)
                        queue.Push(EvictionCandidates.Entry(float.MaxValue, neighbor));
                }
                Sweep.WakeNeighbors(rater.Reader, count, target, partition.Attention);
            }
        }
        return gain;
    }

    /// <summary>The target is None if no adjacent block has room.</summary>
    private (uint Target, long Entry, int ArcCount) BestMove(Rater rater, uint vertex, uint own)
    {
        int count = rater.Open(vertex, own, out _);
        rater.RateOpened(vertex, count);
        long weight = _graph.Weight(vertex), bestRating = 0;
        uint best = Graph.None;
        for (int position = 0; position < rater.Map.Count; position++)
        {
            if (rater.Map.RatingAt(position) > bestRating && partition.Loads.Room(rater.Map.LabelAt(position)) >= weight)
                (best, bestRating) = (rater.Map.LabelAt(position), rater.Map.RatingAt(position));
        }
        float gain = bestRating - rater.Map.RatingOf(own);
        return (best, EvictionCandidates.Entry(gain > 0 ? gain * weight : gain / weight, vertex), count);
    }

    private uint MoveAnywhere(uint from, long weight, ref int cursor)
    {
        for (int tried = 0; tried < _roomy.Length; tried++, cursor = (cursor + 1) % _roomy.Length)
        {
            if (partition.Loads.TryMove(from, _roomy[cursor], weight))
                return _roomy[cursor];
        }
        // Room only shrinks during a pass, so nothing this heavy needs to search again.
        _mostRoom = Math.Min(_mostRoom, weight - 1);
        return Graph.None;
    }

    /// <summary>Candidates by priority. One vertex may be in it several times.</summary>
    private sealed class Queue(MemoryLedger memory) : IDisposable
    {
        private readonly NativeList<long> _heap = new(memory);

        public void Reset(Span<long> inverted)
        {
            _heap.Clear();
            foreach (long entry in inverted)
                Push(~entry);
        }

        public void Push(long entry)
        {
            _heap.Add(entry);
            new NumberHeap(_heap.All).Push(entry);
        }

        public bool TryPop(out long entry)
        {
            entry = _heap[0];
            if (_heap.Count == 0)
                return false;
            long last = _heap[_heap.Count - 1];
            _heap.Resize(_heap.Count - 1);
            if (_heap.Count > 0)
                new NumberHeap(_heap.All).ReplaceTop(last);
            return true;
        }

        public void Dispose() => _heap.Dispose();
    }
}
