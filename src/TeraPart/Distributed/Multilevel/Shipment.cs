using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;
using Address = (int Rank, uint Number, uint Group);
using Parcel = (uint Source, uint Target, long Weight);

namespace TeraPart.Distributed;

/// <summary>
/// Builds an ordinary graph on each rank from the vertices that all ranks send it, a bounded number of arcs at a time.
/// A vertex's weights travel as arcs too, to targets beyond the graph: the complements of their columns.
/// </summary>
internal sealed class Shipment : IDisposable
{
    /// <summary>A round is a small part of what the collector sorts at once, so the mail adds little memory.</summary>
    private const int RoundsPerSort = 16;

    private readonly RunContext _run;
    private readonly DistributedGraph _graph;
    private readonly uint _count;
    private readonly Func<uint, Address> _addressOf;
    private readonly bool _isBroadcast;
    private readonly VertexWeights[] _columns;
    private readonly EdgeCollector _collector;
    private readonly PerWorker<NeighborReader> _readers;
    private readonly Mailbox<Parcel> _mailbox;

    private Shipment(
        RunContext run, DistributedGraph graph, uint count, Func<uint, Address> addressOf, bool isBroadcast)
    {
        (_run, _graph, _count) = (run, graph, count);
        (_addressOf, _isBroadcast) = (addressOf, isBroadcast);
        _columns = new VertexWeights[graph.Local.ConstraintCount];
        for (int column = 0; column < _columns.Length; column++)
            _columns[column] = VertexWeights.From(run, count, long.MaxValue, _ => 0);
        _collector = new EdgeCollector(run, hasEdgeWeights: true, sumsWeights: true);
        _readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        _mailbox = new Mailbox<Parcel>(run, graph.Ranks, isReused: true);
    }

    /// <param name="count">The vertices that this rank will get.</param>
    /// <param name="addressOf">
    /// For a vertex or ghost: where it goes, its number there, and its group. Only arcs within a group travel.
    /// </param>
    /// <param name="isBroadcast">Whether everything goes to every rank, whatever its address says.</param>
    public static Graph Send(
        RunContext run, DistributedGraph graph, uint count, Func<uint, Address> addressOf, bool isBroadcast)
    {
        using var shipment = new Shipment(run, graph, count, addressOf, isBroadcast);
        long rounds = shipment.AgreeOnRounds();
        for (long round = 0; round < rounds; round++)
        {
            shipment.PostVertices(first: graph.OwnCount * round / rounds, end: graph.OwnCount * (round + 1) / rounds);
            shipment.Receive();
        }
        return shipment.Build();
    }

    /// <summary>Gives every rank a copy of the whole graph.</summary>
    public static Graph Broadcast(RunContext run, DistributedGraph graph)
    {
        Address AddressOf(uint vertex) => (0, (uint)(graph.GlobalOf(vertex) - graph.Owners.Origin), 0);
        return Send(run, graph, checked((uint)graph.Owners.VertexCount), AddressOf, isBroadcast: true);
    }

    private long AgreeOnRounds()
    {
        int copies = _isBroadcast ? _graph.Ranks.Size : 1;
        long parcels = (_graph.Local.ArcCount + _graph.Local.VertexCount) * copies;
        long parcelsPerRound = _run.Thresholds.SortArcs / RoundsPerSort;
        return _graph.Ranks.Reduce(parcels / parcelsPerRound + 1, Reduction.Max);
    }

    private void PostVertices(long first, long end)
    {
        _run.Team.For(end - first, _graph.Local.GrainFor(_run.Thresholds.SweepArcs), (worker, from, to) =>
        {
            var reader = _readers[worker];
            for (uint vertex = (uint)(first + from); vertex < first + to; vertex++)
                PostVertex(worker, reader, vertex);
        });
    }

    private void PostVertex(int worker, NeighborReader reader, uint vertex)
    {
        var (rank, number, group) = _addressOf(vertex);
        for (int column = 0; column < _columns.Length; column++)
            Post(worker, rank, (number, ~(uint)column, _graph.Local.WeightsOf(column)[vertex]));
        for (int arcs = reader.First(vertex); arcs > 0; arcs = reader.Next())
        {
            for (int i = 0; i < arcs; i++)
            {
                var neighbor = _addressOf(reader.Targets[i]);
                if (neighbor.Group == group)
                    Post(worker, rank, (number, neighbor.Number, reader.Weights[i]));
            }
        }
    }

    private void Post(int worker, int rank, Parcel parcel)
    {
        if (!_isBroadcast)
        {
            _mailbox.Add(worker, rank, parcel);
            return;
        }
        for (int receiver = 0; receiver < _graph.Ranks.Size; receiver++)
            _mailbox.Add(worker, receiver, parcel);
    }

    private void Receive()
    {
        using var received = _mailbox.Deliver().Items;
        _run.Team.For(received.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            foreach (var (source, target, weight) in received.Slice(begin, end - begin))
            {
                if (target < _count)
                    _collector.AddArc(worker, source, target, weight);
                else
                    _columns[~target].Set(source, weight);
            }
        });
    }

    private Graph Build()
    {
        var shipped = _collector.Build(_count, _columns[0]);
        shipped.FurtherWeights = _columns[1..];
        return shipped;
    }

    public void Dispose()
    {
        _mailbox.Dispose();
        _readers.Dispose();
        _collector.Dispose();
    }
}
