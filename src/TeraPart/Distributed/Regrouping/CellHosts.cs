using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;
using Contact = (uint Cell, uint Other);

namespace TeraPart.Distributed;

/// <summary>The rank that each of the <see cref="Cells"/> goes to, so that neighbours stay together.</summary>
/// <param name="ShareToGhosts">About what share of the arcs will then lead to other ranks.</param>
internal sealed record CellHosts(int[] Ranks, double ShareToGhosts)
{
    /// <summary>One vertex in so many is looked at, and of the contacts so many for each cell are kept.</summary>
    private const int VertexStride = 8, ContactsPerCell = 64;

    /// <summary>Partitions a sample of the graph of the cells.</summary>
    public static CellHosts Choose(RunContext run, DistributedGraph graph, NativeArray<uint> cells, int count)
    {
        var ranks = graph.Ranks;
        using var own = ContactsOf(run, graph, cells);
        long contactCount = ranks.Reduce(own.Length, Reduction.Sum);
        long stride = contactCount / ((long)ContactsPerCell * count) + 1;
        using var sample = run.Memory.Allocate<Contact>(own.Length / stride);
        run.Team.ForEach(sample.Length, index => sample[index] = own[index * stride]);
        using var contacts = ranks.ToFirst(run.Memory, sample.All);
        long[] sizes = SizesOf(run, graph, cells, count);

        // The others add nothing, so the sum hands them the first rank's answer. The cut follows the hosts.
        var answer = new long[count + 1];
        if (ranks.Rank == 0)
            Partition(run, contacts.All, sizes, ranks.Size, answer);
        ranks.Reduce(answer, Reduction.Sum);
        double share = (double)answer[count] * stride * VertexStride / Math.Max(1, graph.Totals.Arcs);
        return new CellHosts(Array.ConvertAll(answer[..count], host => (int)host), share);
    }

    private static NativeArray<Contact> ContactsOf(RunContext run, DistributedGraph graph, NativeArray<uint> cells)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        using var lists = run.PerWorker(() => new NativeList<Contact>(run.Memory));
        run.Team.For(graph.OwnCount / VertexStride, graph.Local.RangeSize(run), (worker, begin, end) =>
        {
            var reader = readers[worker];
            for (uint vertex = (uint)begin * VertexStride; vertex < end * VertexStride; vertex += VertexStride)
            {
                foreach (uint target in reader.Targets.Slice(0, reader.First(vertex)))
                {
                    if (cells[target] != cells[vertex] && Math.Max(cells[target], cells[vertex]) != Graph.None)
                        lists[worker].Add((cells[vertex], cells[target]));
                }
            }
        });
        return NativeList<Contact>.Join(run.Memory, [.. lists.Created]);
    }

    private static long[] SizesOf(RunContext run, DistributedGraph graph, NativeArray<uint> cells, int count)
    {
        using var own = run.NewShared<uint>(graph.OwnCount);
        run.Team.ForEach(own.Length, vertex => own[vertex] = Math.Min(cells[vertex], (uint)count));
        using var census = new BlockCensus(run, VertexWeights.Unit, own, count + 1L);
        long[] sizes = census.Sizes.Slice(0, count).ToArray();
        graph.Ranks.Reduce(sizes, Reduction.Sum);
        return sizes;
    }

    private static void Partition(RunContext run, Buffer<Contact> contacts, long[] sizes, int hosts, long[] answer)
    {
        using var quiet = run.Branch();
        using var collector = new EdgeCollector(quiet, hasEdgeWeights: true, sumsWeights: true);
        foreach (var (cell, other) in contacts.Span)
            collector.Add(worker: 0, cell, other);
        uint count = (uint)sizes.Length;
        using var graph = collector.Build(count, VertexWeights.From(quiet, count, long.MaxValue, cell => sizes[cell]));
        var problem = Problem.Of(quiet, graph, new Limits(hosts) { Epsilon = 0.01m });
        var effort = Effort.Of(Preset.Fast).ForRoughWork();
        using var blocks = new DeepMultilevel(quiet, problem, effort, seed: 0).Partition();
        for (int cell = 0; cell < count; cell++)
            answer[cell] = blocks[cell];
        answer[count] = PartitionQuality.CutOf(quiet, graph, blocks);
    }
}
