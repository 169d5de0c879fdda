using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;
using Address = (int Rank, uint Number, uint Group);
using Parcel = (uint Source, uint Target, long Value);

namespace TeraPart.Distributed;

/// <summary>
/// Builds an ordinary graph on each rank from the vertices that all ranks send it, a bounded number of arcs at a time.
/// </summary>
/// <param name="count">The vertices that this rank will get.</param>
/// <param name="addressOf">
/// For a vertex or ghost: where it goes, its number there, and its group. Only arcs within a group travel.
/// </param>
internal sealed class Shipment(RunContext run, DistributedGraph graph, uint count, Func<uint, Address> addressOf)
    : IVertexMap
{
    /// <summary>A round is a small part of what the collector sorts at once, so the mail adds little memory.</summary>
    private const int RoundsPerSort = 16;

    /// <summary>The own vertices that travel. Null for all.</summary>
    public Buffer<uint>? Vertices { get; init; }

    private long OwnCount => Vertices?.Length ?? graph.OwnCount;

    /// <summary>Whether everything goes to every rank, whatever its address says.</summary>
    private bool IsBroadcast { get; init; }

    /// <summary>Gives every rank a copy of the whole graph.</summary>
    public static Shipment ToAll(RunContext run, DistributedGraph graph) => OfWhole(run, graph, isBroadcast: true);

    /// <summary>Gives one to the first rank, and an empty graph to the others.</summary>
    public static Shipment ToFirst(RunContext run, DistributedGraph graph) => OfWhole(run, graph, isBroadcast: false);

    /// <summary>Returns what this rank has been sent, with all weights and sizes.</summary>
    public Graph Send()
    {
        using var collector = new EdgeCollector(run, hasEdgeWeights: true, sumsWeights: true);
        using var readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        void PostArcs(Mailbox<Parcel> mailbox, int worker, uint vertex)
        {
            var reader = readers[worker];
            var (rank, number, group) = addressOf(vertex);
            for (int arcs = reader.First(vertex); arcs > 0; arcs = reader.Next())
            {
                for (int i = 0; i < arcs; i++)
                {
                    var neighbor = addressOf(reader.Targets[i]);
                    if (neighbor.Group == group)
                        Post(mailbox, worker, rank, (number, neighbor.Number, reader.Weights[i]));
                }
            }
        }

        long expectedArcs = (long)((Int128)graph.Local.ArcCount * OwnCount / Math.Max(1, graph.OwnCount));
        InRounds(expectedArcs, PostArcs, (worker, arc) => collector.AddArc(worker, arc.Source, arc.Target, arc.Value));
        return collector.Build(count, Carry(graph.Local.VertexWeights)).CarryingColumnsOf(graph.Local, this);
    }

    public VertexWeights Carry(VertexWeights amounts)
    {
        var shipped = VertexWeights.From(run, count, long.MaxValue, _ => 0);
        Ship((_, vertex) => amounts[vertex], shipped.Set);
        return shipped;
    }

    public NativeArray<uint> Carry(NativeArray<uint> labels) => Carry((_, vertex) => labels[vertex]);

    /// <param name="labelOf">For a worker and an own vertex.</param>
    public NativeArray<uint> Carry(Func<int, uint, uint> labelOf)
    {
        var shipped = run.Memory.Allocate<uint>(count);
        Ship((worker, vertex) => labelOf(worker, vertex), (vertex, label) => shipped[vertex] = (uint)label);
        return shipped;
    }

    private static Shipment OfWhole(RunContext run, DistributedGraph graph, bool isBroadcast)
    {
        Address AddressOf(uint vertex) => (0, (uint)(graph.GlobalOf(vertex) - graph.Owners.Origin), 0);
        uint count = isBroadcast || graph.Ranks.Rank == 0 ? checked((uint)graph.Owners.VertexCount) : 0;
        return new Shipment(run, graph, count, AddressOf) { IsBroadcast = isBroadcast };
    }

    private void Ship(Func<int, uint, long> valueOf, Action<uint, long> receive)
    {
        void PostValue(Mailbox<Parcel> mailbox, int worker, uint vertex)
        {
            var (rank, number, _) = addressOf(vertex);
            Post(mailbox, worker, rank, (number, 0, valueOf(worker, vertex)));
        }

        InRounds(OwnCount, PostValue, (_, parcel) => receive(parcel.Source, parcel.Value));
    }

    /// <param name="parcels">How many this rank will post in all.</param>
    private void InRounds(long parcels, Action<Mailbox<Parcel>, int, uint> postVertex, Action<int, Parcel> receive)
    {
        long copies = parcels * (IsBroadcast ? graph.Ranks.Size : 1);
        long rounds = graph.Ranks.Reduce(copies / (run.Thresholds.SortArcs / RoundsPerSort) + 1, Reduction.Max);
        using var mailbox = new Mailbox<Parcel>(run, graph.Ranks, isReused: true);
        for (long round = 0; round < rounds; round++)
        {
            long first = OwnCount * round / rounds;
            long vertices = OwnCount * (round + 1) / rounds - first;
            run.Team.For(vertices, graph.Local.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
            {
                for (long place = first + begin; place < first + end; place++)
                    postVertex(mailbox, worker, Vertices is { } listed ? listed[place] : (uint)place);
            });
            using var received = mailbox.Deliver().Items;
            run.Team.For(received.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
            {
                foreach (var parcel in received.Slice(begin, end - begin))
                    receive(worker, parcel);
            });
        }
    }

    private void Post(Mailbox<Parcel> mailbox, int worker, int rank, Parcel parcel)
    {
        if (!IsBroadcast)
        {
            mailbox.Add(worker, rank, parcel);
            return;
        }
        for (int receiver = 0; receiver < graph.Ranks.Size; receiver++)
            mailbox.Add(worker, receiver, parcel);
    }
}
