using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Builds an ordinary graph on each rank from the vertices that all ranks send it, a bounded number of arcs at a time.</summary>
internal static unsafe class Shipment
{
    /// <param name="count">The vertices that this rank will get.</param>
    /// <param name="addressOf">For a vertex or ghost: where it goes, its number there, and its group. Only arcs within a group travel.</param>
    public static Graph Send(RunContext run, DistributedGraph graph, uint count, Func<uint, (int Rank, uint Number, uint Group)> addressOf, bool isBroadcast)
    {
        var (ranks, local) = (graph.Ranks, graph.Local);
        VertexWeights[] columns = [.. Enumerable.Range(0, local.ConstraintCount).Select(_ => VertexWeights.From(run, count, long.MaxValue, _ => 0))];
        using var collector = new EdgeCollector(run, hasEdgeWeights: true, sumsWeights: true);
        using var readers = run.PerWorker(() => new NeighborReader(local, run.Memory));
        using var mailbox = new Mailbox<(uint Source, uint Target, long Weight)>(run, ranks, isReused: true);
        void Post(int worker, int rank, (uint, uint, long) item)
        {
            for (int to = isBroadcast ? 0 : rank; to < (isBroadcast ? ranks.Size : rank + 1); to++)
                mailbox.Add(worker, to, item);
        }

        long rounds = ranks.Reduce((local.ArcCount + local.VertexCount) * (isBroadcast ? ranks.Size : 1) / (run.Thresholds.SortArcs / 16) + 1, Reduction.Max);
        for (long round = 0; round < rounds; round++)
        {
            long first = graph.OwnCount * round / rounds;
            run.Team.For(graph.OwnCount * (round + 1) / rounds - first, local.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
            {
                var reader = readers[worker];
                for (uint vertex = (uint)(first + begin); vertex < first + end; vertex++)
                {
                    var (rank, number, group) = addressOf(vertex);
                    // A vertex's weights travel as arcs to targets beyond the graph.
                    for (uint column = 0; column < columns.Length; column++)
                        Post(worker, rank, (number, ~column, local.WeightsOf((int)column)[vertex]));
                    for (int arcs = reader.First(vertex); arcs > 0; arcs = reader.Next())
                    {
                        for (int i = 0; i < arcs; i++)
                        {
                            if (addressOf(reader.Targets[i]) is var other && other.Group == group)
                                Post(worker, rank, (number, other.Number, reader.Weights[i]));
                        }
                    }
                }
            });
            using var received = mailbox.Deliver().Items;
            run.Team.For(received.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
            {
                foreach (var (source, target, weight) in received.Slice(begin, end - begin))
                {
                    if (target < count)
                        collector.AddArc(worker, source, target, weight);
                    else
                        columns[~target].Set(source, weight);
                }
            });
        }
        var shipped = collector.Build(count, columns[0]);
        shipped.FurtherWeights = columns[1..];
        return shipped;
    }
}
