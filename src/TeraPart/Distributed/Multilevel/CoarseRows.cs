using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>The rows of a rank's coarse vertices: its own partial rows, summed with those that the other ranks send.</summary>
internal sealed unsafe class CoarseRows : IRows
{
    private readonly RunContext _run;
    private readonly Distribution _owners;
    private readonly Graph _partial;
    private readonly NativeArray<ulong> _ids;
    private readonly EdgeSampler _sampler;

    /// <summary>For each own coarse vertex, its partial row plus 1, its weights, and where what was sent for it ends.</summary>
    private readonly NativeArray<uint> _rows, _ends;
    private readonly NativeArray<long> _weights;
    private readonly NativeArray<(ulong Target, long Weight)> _sent;

    /// <summary>Takes over <paramref name="partial"/>, whose vertices have the global <paramref name="ids"/>.</summary>
    public CoarseRows(RunContext run, Communicator ranks, Distribution owners, Graph partial, NativeArray<ulong> ids, EdgeSampler sampler)
    {
        (_run, _owners, _partial, _ids, _sampler) = (run, owners, partial, ids, sampler);
        (_rows, _ends, _weights) = (run.Memory.Allocate<uint>(Count), run.Memory.Allocate<uint>(Count + 1), run.Memory.Allocate<long>(Count * WeightCount));
        using var received = SendForeignRows(ranks);
        run.Team.ForEach(received.Length, i => Interlocked.Increment(ref _ends[(long)(received[i].Source - owners.First)]));
        _sent = run.Memory.Allocate<(ulong, long)>(run.Team.ExclusivePrefixSum(_ends));
        run.Team.ForEach(received.Length, i => _sent[Interlocked.Increment(ref _ends[(long)(received[i].Source - owners.First)]) - 1] = (received[i].Target, received[i].Weight));
    }

    public long Count => _owners.OwnCount;

    public bool HasEdgeWeights => true;

    public int WeightCount => _partial.ConstraintCount;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var scan = new AdjacencyScan(_run, _partial);
        using var targetLists = _run.PerWorker(() => new NativeList<ulong>(_run.Memory));
        using var weightLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        _run.Team.For(Count, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var own = _rows[vertex] == 0 ? null : scan.ArcsOf(worker, _rows[vertex] - 1);
                long start = vertex == 0 ? 0 : _ends[vertex - 1], most = (own?.Count ?? 0) + _ends[vertex] - start;
                ulong* targets = targetLists[worker].Resize(most);
                long* weights = weightLists[worker].Resize(most);
                long degree = Merge(own, _sent.Slice(start, _ends[vertex] - start), targets, weights);
                visit(worker, new Row(vertex, _weights.Pointer + (long)vertex * WeightCount, targets, weights, Thin(_owners.First + vertex, targets, weights, degree)));
            }
            endPiece(worker);
        });
    }

    private long Merge(ArcList? own, Span<(ulong Target, long Weight)> sent, ulong* targets, long* weights)
    {
        // What one rank sent is in order already, and so is everything at the second scan.
        for (int i = 1; i < sent.Length; i++)
        {
            if (sent[i - 1].Target <= sent[i].Target)
                continue;
            sent.Sort();
            break;
        }
        long last = -1, ownCount = own?.Count ?? 0;
        for (int i = 0, j = 0; i < ownCount || j < sent.Length;)
        {
            var (target, weight) = j == sent.Length || (i < ownCount && _ids[own!.Targets[i]] <= sent[j].Target) ? (_ids[own!.Targets[i]], own.Weights[i++]) : sent[j++];
            if (last >= 0 && targets[last] == target)
                weights[last] += weight;
            else
                (targets[++last], weights[last]) = (target, weight);
        }
        return last + 1;
    }

    private long Thin(ulong vertex, ulong* targets, long* weights, long degree)
    {
        long kept = 0;
        for (long i = 0; _sampler.DropsEdges && i < degree; i++)
            kept += (weights[kept] = _sampler.Sample((uint)vertex, (uint)(targets[kept] = targets[i]), weights[i])) > 0 ? 1 : 0;
        return _sampler.DropsEdges ? kept : degree;
    }

    /// <summary>Also sums the weights of the own coarse vertices.</summary>
    private NativeArray<(ulong Source, ulong Target, long Weight)> SendForeignRows(Communicator ranks)
    {
        using var scan = new AdjacencyScan(_run, _partial);
        using var arcMail = new Mailbox<(ulong Source, ulong Target, long Weight)>(_run, ranks);
        using var weightMail = new Mailbox<(ulong Vertex, long Column, long Weight)>(_run, ranks);
        _run.Team.For(_partial.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint row = (uint)begin; row < end; row++)
            {
                var (id, owner) = (_ids[row], _owners.OwnerOf(_ids[row]));
                for (int column = 0; column < WeightCount; column++)
                {
                    if (owner == ranks.Rank)
                        (_rows[(long)(id - _owners.First)], _weights[(long)(id - _owners.First) * WeightCount + column]) = (row + 1, _partial.WeightsOf(column)[row]);
                    else if (_partial.WeightsOf(column)[row] > 0)
                        weightMail.Add(worker, owner, (id, column, _partial.WeightsOf(column)[row]));
                }
                var arcs = owner == ranks.Rank ? null : scan.ArcsOf(worker, row);
                for (long i = 0; i < arcs?.Count; i++)
                    arcMail.Add(worker, owner, (id, _ids[arcs.Targets[i]], arcs.Weights[i]));
            }
        });
        using var parts = weightMail.Deliver().Items;
        _run.Team.ForEach(parts.Length, i => Interlocked.Add(ref _weights[(long)(parts[i].Vertex - _owners.First) * WeightCount + parts[i].Column], parts[i].Weight));
        var received = arcMail.Deliver().Items;
        return received.Length < uint.MaxValue ? received : throw new InsufficientMemoryException("one rank would receive more than 2^32 coarse edges; use more ranks");
    }

    public void Dispose() => Array.ForEach<IDisposable>([_partial, _rows, _ends, _weights, _sent], part => part.Dispose());
}
