using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;
using ForeignArc = (ulong Source, ulong Target, long Weight);
using ForeignWeight = (ulong Vertex, long Weight);
using GlobalArc = (ulong Target, long Weight);

namespace TeraPart.Distributed;

/// <summary>
/// The rows of a rank's coarse vertices: its own partial rows, summed with those that the other ranks send.
/// </summary>
internal sealed class CoarseRows : IRows
{
    private readonly RunContext _run;
    private readonly Distribution _owners;
    private readonly Graph _partial;
    private readonly NativeArray<ulong> _ids;
    private readonly EdgeSampler _sampler;

    /// <summary>Each own coarse vertex's partial row plus 1, or 0 if all its members are on other ranks.</summary>
    private readonly NativeArray<uint> _partialRows;

    private readonly NativeArray<long> _vertexWeights;

    /// <summary>The arcs that other ranks have sent, by their source, and where those of each source end.</summary>
    private readonly NativeArray<GlobalArc> _sent;
    private readonly NativeArray<uint> _sentEnds;

    /// <summary>Takes over <paramref name="partial"/>, whose vertices have the global <paramref name="ids"/>.</summary>
    public CoarseRows(
        RunContext run,
        Communicator ranks,
        Distribution owners,
        Graph partial,
        NativeArray<ulong> ids,
        EdgeSampler sampler)
    {
        Debug.Assert(partial.VertexCount == ids.Length);
        (_run, _owners, _sampler) = (run, owners, sampler);
        (_partial, _ids) = (partial, ids);
        _partialRows = run.Memory.Allocate<uint>(Count);
        _sentEnds = run.Memory.Allocate<uint>(Count + 1);
        _vertexWeights = run.Memory.Allocate<long>(Count);
        using var received = ExchangeForeignRows(ranks);
        _sent = GroupBySource(received);
    }

    public long Count => _owners.OwnCount;

    public bool HasEdgeWeights => true;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var scan = new AdjacencyScan(_run, _partial);
        using var targetLists = _run.PerWorker(() => new NativeList<ulong>(_run.Memory));
        using var weightLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        _run.Team.For(Count, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var own = _partialRows[vertex] == 0 ? default : scan.ArcsOf(worker, _partialRows[vertex] - 1).All;
                var sent = SortedSentFor(vertex);
                var targets = targetLists[worker].Resize(own.Count + sent.Length);
                var weights = weightLists[worker].Resize(own.Count + sent.Length);
                long degree = Merge(own, sent, targets, weights);
                if (_sampler.DropsEdges)
                    degree = Thin(_owners.First + vertex, targets.Part(0, degree), weights);
                var weight = _vertexWeights.All.Part(vertex, 1);
                visit(worker, new Row(vertex, weight, targets.Part(0, degree), weights.Part(0, degree)));
            }
            endPiece(worker);
        });
    }

    private Buffer<GlobalArc> SortedSentFor(uint vertex)
    {
        long start = vertex == 0 ? 0 : _sentEnds[vertex - 1];
        var sent = _sent.All.Part(start, _sentEnds[vertex] - start);
        // What one rank sent is in order already, and so is everything at the second scan.
        if (!IsSorted(sent))
            sent.Span.Sort();
        return sent;
    }

    private static bool IsSorted(Buffer<GlobalArc> arcs)
    {
        for (long i = 1; i < arcs.Length; i++)
        {
            if (arcs[i - 1].Target > arcs[i].Target)
                return false;
        }
        return true;
    }

    /// <summary>Merges two ascending lists, summing the arcs to one target. Returns the degree.</summary>
    private long Merge(Arcs own, Buffer<GlobalArc> sent, Buffer<ulong> targets, Buffer<long> weights)
    {
        var ids = _ids.All;
        var ownTargets = own.Targets;
        var ownWeights = own.Weights;
        long nextOwn = 0;
        long nextSent = 0;
        long degree = 0;
        while (nextOwn < own.Count || nextSent < sent.Length)
        {
            GlobalArc arc;
            if (nextSent == sent.Length || (nextOwn < own.Count && ids[ownTargets[nextOwn]] <= sent[nextSent].Target))
            {
                arc = (ids[ownTargets[nextOwn]], ownWeights[nextOwn]);
                nextOwn++;
            }
            else
            {
                arc = sent[nextSent];
                nextSent++;
            }

            if (degree > 0 && targets[degree - 1] == arc.Target)
            {
                weights[degree - 1] += arc.Weight;
            }
            else
            {
                targets[degree] = arc.Target;
                weights[degree] = arc.Weight;
                degree++;
            }
        }
        return degree;
    }

    /// <summary>Samples the arcs in place, and returns how many are left.</summary>
    private long Thin(ulong vertex, Buffer<ulong> targets, Buffer<long> weights)
    {
        long kept = 0;
        for (long i = 0; i < targets.Length; i++)
        {
            ulong target = targets[i];
            long weight = _sampler.Sample((uint)vertex, (uint)target, weights[i]);
            // No branch could predict the draw, so each arc is stored, and the next overwrites a dropped one.
            targets[kept] = target;
            weights[kept] = weight;
            kept += weight > 0 ? 1 : 0;
        }
        return kept;
    }

    /// <summary>Returns the arcs that have come. Also sums the weights of the own coarse vertices.</summary>
    private NativeArray<ForeignArc> ExchangeForeignRows(Communicator ranks)
    {
        using var scan = new AdjacencyScan(_run, _partial);
        using var arcMail = new Mailbox<ForeignArc>(_run, ranks);
        using var weightMail = new Mailbox<ForeignWeight>(_run, ranks);
        void Post(int worker, uint row)
        {
            ulong id = _ids[row];
            int owner = _owners.OwnerOf(id);
            if (_partial.Weight(row) > 0)
                weightMail.Add(worker, owner, (id, _partial.Weight(row)));
            var arcs = scan.ArcsOf(worker, row);
            for (long i = 0; i < arcs.Count; i++)
                arcMail.Add(worker, owner, (id, _ids[arcs.Targets[i]], arcs.Weights[i]));
        }

        _run.Team.For(_partial.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint row = (uint)begin; row < end; row++)
            {
                if (_owners.Owns(_ids[row]))
                    Keep(row);
                else
                    Post(worker, row);
            }
        });

        using var weights = weightMail.Deliver().Items;
        _run.Team.ForEach(weights.Length, i =>
            Interlocked.Add(ref _vertexWeights[_owners.OwnVertexOf(weights[i].Vertex)], weights[i].Weight));
        var received = arcMail.Deliver().Items;
        if (received.Length >= uint.MaxValue)
            throw new InsufficientMemoryException("one rank would receive more than 2^32 coarse edges; use more ranks");
        return received;
    }

    private void Keep(uint row)
    {
        uint vertex = _owners.OwnVertexOf(_ids[row]);
        _partialRows[vertex] = row + 1;
        _vertexWeights[vertex] = _partial.Weight(row);
    }

    /// <summary>
    /// Also fills <see cref="_sentEnds"/>. The workers share one counter for each source: with about as many keys as
    /// items, <see cref="Collections.CountingSort"/> would leave the work to one of them.
    /// </summary>
    private NativeArray<GlobalArc> GroupBySource(NativeArray<ForeignArc> arcs)
    {
        _run.Team.ForEach(arcs.Length, i => Interlocked.Increment(ref _sentEnds[_owners.OwnVertexOf(arcs[i].Source)]));
        uint total = _run.Team.ExclusivePrefixSum(_sentEnds);
        var grouped = _run.Memory.Allocate<GlobalArc>(total);
        _run.Team.ForEach(arcs.Length, i =>
        {
            var (source, target, weight) = arcs[i];
            uint end = Interlocked.Increment(ref _sentEnds[_owners.OwnVertexOf(source)]);
            grouped[end - 1] = (target, weight);
        });
        return grouped;
    }

    public void Dispose()
    {
        _partial.Dispose();
        _partialRows.Dispose();
        _vertexWeights.Dispose();
        _sent.Dispose();
        _sentEnds.Dispose();
    }
}
