using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>The rows that a rank gets in a <see cref="Regrouping"/>. Each waits as a <see cref="RowRecord"/>.</summary>
internal sealed unsafe class MovedRows : IRows
{
    private readonly RunContext _run;
    private readonly Distribution _owners;
    private readonly GraphTotals _totals;
    private readonly NativeArray<byte> _bytes;
    private readonly NativeArray<long> _starts;

    /// <summary>The targets of these rows that other ranks own, as their senders have seen.</summary>
    private readonly NativeArray<ulong> _foreignTargets;
    private readonly int _grain;

    /// <param name="leaving">The own vertices, in the order of their new ids.</param>
    /// <param name="newIds">Of each vertex and ghost. They are freed here.</param>
    /// <param name="channel">Leads from a place among those leaving to the vertex that it becomes.</param>
    public MovedRows(
        RunContext run,
        DistributedGraph old,
        Buffer<uint> leaving,
        NativeArray<ulong> newIds,
        Distribution owners,
        GhostChannel channel)
    {
        (_run, _owners, _totals, HasEdgeWeights) = (run, owners, old.Totals, old.Local.HasEdgeWeights);
        _grain = Graph.GrainFor(owners.VertexCount, old.Totals.Arcs, run.Thresholds.SweepArcs);
        using var lengths = run.NewShared<ushort>(leaving.Length);
        using var foreignMail = new Mailbox<ulong>(run, old.Ranks);
        using var bytes = Encode(old.Local, leaving, newIds, lengths, foreignMail);
        newIds.Dispose();
        (_bytes, _starts) = channel.ReturnRecords(bytes.All, lengths.All, owners.OwnCount);
        _foreignTargets = foreignMail.Deliver().Items;
    }

    public long Count => _owners.OwnCount;

    public bool HasEdgeWeights { get; }

    /// <summary>An arc takes a byte at least.</summary>
    public RowBounds Survey(RunContext run, Distribution owners, GhostIndex ghosts)
    {
        ghosts.AddAll(_foreignTargets.All);
        return new RowBounds(_bytes.Length, _totals.HeaviestVertex);
    }

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var targetLists = _run.PerWorker(() => new NativeList<ulong>(_run.Memory));
        using var weightLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        _run.Team.For(Count, _grain, (worker, begin, end) =>
        {
            var (targets, weights) = (targetLists[worker], HasEdgeWeights ? weightLists[worker] : null);
            var weight = Buffer<long>.Over(stackalloc long[1]);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                byte* record = _bytes.Pointer + _starts[vertex];
                visit(worker, RowRecord.Read(record, vertex, _owners.First + vertex, weight, targets, weights));
            }
            endPiece(worker);
        });
    }

    private NativeArray<byte> Encode(
        Graph graph, Buffer<uint> vertices, NativeArray<ulong> newIds, NativeArray<ushort> lengths, Mailbox<ulong> mail)
    {
        const int PiecesPerWorker = 16;
        long grain = Math.Max(_grain, vertices.Length / (PiecesPerWorker * _run.Team.Size) + 1);
        var pieces = new NativeList<byte>[(vertices.Length + grain - 1) / grain];
        using var senders = new PerWorker<Sender>(_run.Team, worker => new(this, graph, newIds, mail, worker));
        _run.Team.For(vertices.Length, grain, (worker, begin, end) =>
        {
            var bytes = pieces[begin / grain] = new NativeList<byte>(_run.Memory);
            while (begin < end)
                begin += senders[worker].Append(bytes, vertices.Part(begin, end - begin), lengths.All.From(begin));
        });
        return NativeList<byte>.Join(_run.Memory, pieces);
    }

    public void Dispose()
    {
        _bytes.Dispose();
        _starts.Dispose();
        _foreignTargets.Dispose();
    }

    private sealed class Sender(MovedRows rows, Graph graph, NativeArray<ulong> newIds, Mailbox<ulong> mail, int worker)
        : IDisposable
    {
        private readonly ArcBatch _batch = new(graph, rows._run.Memory);
        private readonly NativeList<ulong> _targets = new(rows._run.Memory);
        private readonly IdSorter _sorter = new(rows._run.Memory);

        /// <summary>Where the latest row went, and most likely the next.</summary>
        private int _host;

        /// <summary>The records of the first few vertices. Returns how many those were.</summary>
        public int Append(NativeList<byte> bytes, Buffer<uint> vertices, Buffer<ushort> lengths)
        {
            int taken = _batch.Load(vertices);
            for (int arc = 0; arc < _batch.ArcCount; arc++)
                newIds.All.Prefetch(_batch.Targets[arc]);
            foreach (uint vertex in vertices.Slice(0, taken))
                newIds.All.Prefetch(vertex);
            _batch.FetchAhead(vertices.From(taken), taken);
            var targets = _targets.Resize(_batch.ArcCount);
            for (int arc = 0; arc < targets.Length; arc++)
                targets[arc] = newIds[_batch.Targets[arc]];
            Span<long> vertexWeights = stackalloc long[ArcBatch.MostVertices];
            for (int place = 0; place < taken; place++)
                vertexWeights[place] = graph.Weight(vertices[place]);

            for (int place = 0; place < taken; place++)
            {
                int first = _batch.StartOf(place), degree = _batch.StartOf(place + 1) - first;
                var (id, own) = (newIds[vertices[place]], targets.Part(first, degree));
                var weights = rows.HasEdgeWeights ? _batch.Weights.Part(first, degree) : default;
                _sorter.Sort(own, weights);
                PostForeign(id, own);
                lengths[place] = RowRecord.Append(bytes, id, vertexWeights[place], own, weights);
            }
            return taken;
        }

        private void PostForeign(ulong id, Buffer<ulong> sorted)
        {
            var owners = rows._owners;
            if (id >= owners.StartOf(_host + 1) || id < owners.StartOf(_host))
                _host = owners.OwnerOf(id);
            var (first, end) = (owners.StartOf(_host), owners.StartOf(_host + 1));
            for (long arc = 0; arc < sorted.Length && sorted[arc] < first; arc++)
                mail.Add(worker, _host, sorted[arc]);
            for (long arc = sorted.Length - 1; arc >= 0 && sorted[arc] >= end; arc--)
                mail.Add(worker, _host, sorted[arc]);
        }

        public void Dispose()
        {
            _batch.Dispose();
            _targets.Dispose();
            _sorter.Dispose();
        }
    }
}
