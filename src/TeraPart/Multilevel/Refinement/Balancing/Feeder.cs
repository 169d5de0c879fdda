using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Lifts starved blocks to their floors, losing as little cut as it can, and overloads none. A block takes from its
/// neighbours. If it stays hungry it takes even what they cannot spare, and they pass the hunger on. In the end it
/// takes from anywhere. Candidates are found in parallel, and moved in a fixed order.
/// </summary>
internal sealed class Feeder(RunContext run, Partition partition, PerWorker<Rater> raters, MoveRule? rule = null)
{
    private const int PassesAmongNeighbors = 6;

    /// <summary>A pass looks at every vertex, but at the arcs of few.</summary>
    private const double PassesPerSweep = 4;

    /// <summary>It gives up after so many passes in vain.</summary>
    private const int Patience = 12;

    private const int FewestCandidates = 24, CandidatesPerHunger = 2, MostCandidates = 1 << 24;

    /// <summary>Bounds the neighbours that join a queue.</summary>
    private const long FollowUpsPerCandidate = 64;

    private readonly Graph _graph = partition.Graph;
    private readonly Pressure _pressure = new(partition);
    private readonly long _hubDegree = LevelShape.Of(partition.Graph).HubDegree;
    private readonly Diet[] _diets = new Diet[partition.BlockCount];
    private int _pass;

    private enum Diet : byte
    {
        Sated,

        /// <summary>Hungry, and next to no other block.</summary>
        CutOff,
        Hungry,
    }

    private bool HasGivenUpOnNeighbors => rule == null && _pass >= PassesAmongNeighbors;

    /// <summary>Several weights may need a trade, which starts with a theft.</summary>
    private bool MayRob => !HasGivenUpOnNeighbors || (partition.ConstraintCount > 1 && _pass % 2 == 1);

    /// <summary>Returns the gain, which is mostly negative.</summary>
    public long Run(int mostPasses, Allowance allowance)
    {
        using var queue = new EvictionQueue(run.Memory);
        using var group = new NativeList<uint>(run.Memory);
        return _pressure.RunPasses(mostPasses, Patience, allowance, _pressure.Hunger, (pass, hungry) =>
        {
            _pass = pass;
            allowance.Spend(LevelShape.Of(_graph).SweepCost / PassesPerSweep);
            using var candidates = FindCandidates(hungry);
            return hungry.Sum(block => Feed(block, candidates.InvertedOf(block), queue, group));
        });
    }

    private EvictionCandidates FindCandidates(uint[] hungry)
    {
        Array.Clear(_diets);
        foreach (uint block in hungry)
            _diets[block] = Diet.CutOff;
        using var adjacent = MarkAdjacent();
        uint[] remote = [.. hungry.Where(block => HasGivenUpOnNeighbors || _diets[block] == Diet.CutOff)];
        bool looksEverywhere = rule == null && remote.Length > 0;

        var candidates = new EvictionCandidates(run.Memory, partition.BlockCount, CandidatesFor);
        new Sweep(run, partition, Attention.Interior).Scan((worker, vertices) =>
        {
            foreach (uint vertex in vertices)
            {
                if (!(looksEverywhere || adjacent.Contains(vertex)) || !MayLeave(vertex))
                    continue;
                uint far = looksEverywhere ? remote[Rng.Hash(vertex, (ulong)_pass) % (uint)remote.Length] : Graph.None;
                Offer(raters[worker], vertex, far, candidates);
            }
            return 0;
        });
        return candidates;
    }

    /// <summary>The vertices next to a hungry block.</summary>
    private RankedSet MarkAdjacent()
    {
        var adjacent = new RankedSet(run.Memory, _graph.VertexCount);
        new Sweep(run, partition, Attention.Boundary).Scan((worker, vertices) =>
        {
            var rater = raters[worker];
            foreach (uint vertex in vertices)
            {
                uint block = partition.Blocks[vertex];
                if (block == Graph.None || _diets[block] == Diet.Sated)
                    continue;
                for (int count = rater.Open(vertex, block, out _); count > 0; count = rater.Next())
                    MarkForeign(rater.Reader, count, block, adjacent);
            }
            return 0;
        });
        return adjacent;
    }

    private void MarkForeign(NeighborReader reader, int count, uint block, RankedSet adjacent)
    {
        for (int i = 0; i < count; i++)
        {
            if (reader.Labels[i] == block)
                continue;
            adjacent.Add(reader.Targets[i]);
            if (_diets[block] == Diet.CutOff)
                _diets[block] = Diet.Hungry;
        }
    }

    private int CandidatesFor(uint block)
    {
        if (_diets[block] == Diet.Sated)
            return 0;
        double wanted = FewestCandidates + CandidatesPerHunger * _pressure.Hunger(block);
        return (int)Math.Min(wanted, Math.Min(MostCandidates, _graph.VertexCount));
    }

    private bool MayLeave(uint vertex)
    {
        uint own = partition.Blocks[vertex];
        if (own == Graph.None || partition.IsPinned(vertex))
            return false;
        return MayRob ? partition.Loads.Weight(own) > _graph.Weight(vertex) : partition.CanSpare(vertex);
    }

    /// <summary>To the hungry blocks next to the vertex, and to the <paramref name="far"/> one.</summary>
    private void Offer(Rater rater, uint vertex, uint far, EvictionCandidates candidates)
    {
        rater.Rate(vertex);
        var ties = rater.Map;

        // Each block that is offered a vertex rates it again, so a hub goes only to the best.
        bool isHub = _graph.Degree(vertex) > _hubDegree;
        (long Entry, uint Block) best = (long.MinValue, Graph.None);
        for (int position = 0; position <= ties.Count; position++)
        {
            uint block = position < ties.Count ? ties.LabelAt(position) : far;
            if (block == Graph.None || _diets[block] == Diet.Sated || EntryFor(ties, vertex, block) is not { } entry)
                continue;
            if (!isHub)
                candidates.Offer(block, entry);
            else if (entry > best.Entry)
                best = (entry, block);
        }
        if (best.Block != Graph.None)
            candidates.Offer(best.Block, best.Entry);
    }

    /// <summary>Ranks by the loss of cut for the nourishment. Null if the move does not help.</summary>
    private long? EntryFor(RatingMap ties, uint vertex, uint block)
    {
        uint own = partition.Blocks[vertex];
        double nourishment = own == block ? 0 : NourishmentOf([vertex], own, block);
        if (nourishment <= 0 || (rule != null && ties.RatingOf(block) == 0))
            return null;
        double score = Pressure.ScoreOf(ties.RatingOf(block) - ties.RatingOf(own), nourishment);
        return EvictionCandidates.Entry((float)score, vertex);
    }

    private double NourishmentOf(ReadOnlySpan<uint> vertices, uint from, uint to)
    {
        Span<long> weights = stackalloc long[partition.ConstraintCount];
        _pressure.SumWeights(vertices, weights);
        return _pressure.Nourishment(weights, from, to);
    }

    private long Feed(uint block, Span<long> inverted, EvictionQueue queue, NativeList<uint> group)
    {
        var rater = raters[0];
        queue.Restart(inverted);
        long followUps = FollowUpsPerCandidate * CandidatesFor(block);
        long gain = 0;
        while (!queue.IsEmpty && _pressure.Hunger(block) > 0)
        {
            long queued = queue.Pop();
            uint vertex = (uint)queued;
            if (partition.Blocks[vertex] == block || !MayLeave(vertex))
                continue;
            rater.Rate(vertex);
            if (EntryFor(rater.Map, vertex, block) is not { } entry)
                continue;
            if (entry < queued)
            {
                queue.Push(entry);
                continue;
            }
            if (!TryGather(vertex, block, group))
                continue;
            foreach (uint member in group.AsSpan())
            {
                gain += partition.MoveAndWake(rater, member, block);
                QueueNeighbors(rater, member, block, queue, ref followUps);
            }
        }
        return gain;
    }

    /// <summary>Lists the vertex and those that must move with it. False if they may not, or would not help.</summary>
    private bool TryGather(uint vertex, uint block, NativeList<uint> group)
    {
        group.Clear();
        group.Add(vertex);
        return rule == null
            || (rule(vertex, _pass, group) && NourishmentOf(group.AsSpan(), partition.Blocks[vertex], block) > 0);
    }

    /// <summary>They have just become cheaper to take, and are rated when they are popped.</summary>
    private void QueueNeighbors(Rater rater, uint vertex, uint block, EvictionQueue queue, ref long followUps)
    {
        var reader = rater.Reader;
        for (int count = rater.Open(vertex, block, out _); count > 0; count = rater.Next())
        {
            for (int i = 0; i < count && followUps > 0; i++)
            {
                if (reader.Labels[i] == block || _graph.Degree(reader.Targets[i]) > _hubDegree)
                    continue;
                queue.Push(EvictionCandidates.Entry(float.MaxValue, reader.Targets[i]));
                followUps--;
            }
        }
    }
}
