using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// An order in which neighbours lie close together. It sorts the vertices by a partition into small blocks, whose
/// numbers come from recursive bisection and so are local too. Within a block it goes breadth first, which turns many
/// gaps into intervals.
/// </summary>
internal sealed class LocalOrder : IDisposable
{
    /// <summary>The order and its inverse, and the tables of the many blocks.</summary>
    public const int BytesPerVertex = 12;

    /// <summary>The blocks need not be equal, and with room they follow the graph better.</summary>
    private const decimal Epsilon = 0.3m;

    /// <param name="blockVertices">Smaller blocks compress better, and take longer to find.</param>
    public LocalOrder(RunContext run, Graph graph, int blockVertices = 256)
    {
        int k = (int)(graph.VertexCount / blockVertices);
        Positions = k < 2 ? run.Memory.Allocate<uint>(graph.VertexCount) : SmallBlocks(run, graph, k);
        using var order = BlockOrder.InPlaceOf(run, Positions, Math.Max(1, k));
        Vertices = run.NewShared<uint>(graph.VertexCount);
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        using var seen = run.NewShared<byte>(graph.VertexCount);
        run.Team.For(Math.Max(1, k), 1, (worker, block, _) =>
        {
            // The first search only finds a far end, from which the second starts.
            var places = Vertices.All.Part(order.StartOf((int)block), order.SizeOf((int)block));
            var search = new Search(order, (int)block, readers[worker], seen, places);
            if (!places.IsEmpty)
                search.Run(search.Run(order.Of((int)block)[0], mark: 1), mark: 2);
        });
        run.Team.ForEach(Vertices.Length, place => Positions[Vertices[place]] = place);
    }

    /// <summary>The vertex at each place.</summary>
    public NativeArray<uint> Vertices { get; }

    /// <summary>The place of each vertex.</summary>
    public NativeArray<uint> Positions { get; }

    private static NativeArray<uint> SmallBlocks(RunContext run, Graph graph, int k)
    {
        var problem = Problem.Of(run, graph.Unweighted(), new Limits(k) { Epsilon = Epsilon });
        return new DeepMultilevel(run, problem, Effort.Of(Preset.Fast), seed: 0).Partition();
    }

    public void Dispose()
    {
        Vertices.Dispose();
        Positions.Dispose();
    }

    /// <summary>Lists the vertices of one block breadth first.</summary>
    private readonly struct Search(
        BlockOrder order, int block, NeighborReader reader, NativeArray<byte> seen, Buffer<uint> queue)
    {
        /// <summary>Returns the last vertex. Each run needs a mark of its own.</summary>
        public uint Run(uint start, byte mark)
        {
            var members = order.Of(block);
            long queued = 0, nextMember = 0;
            for (long head = 0; head < queue.Length; head++)
            {
                if (head == queued)
                {
                    while (seen[start] == mark)
                        start = members[nextMember++];
                    (queue[queued++], seen[start]) = (start, mark);
                }
                queued = Enqueue(queue[head], queued, mark);
            }
            return queue[queued - 1];
        }

        private long Enqueue(uint vertex, long queued, byte mark)
        {
            uint first = order.StartOf(block);
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                foreach (uint neighbor in reader.Targets.Slice(0, count))
                {
                    if (order.Positions[neighbor] - first < queue.Length && seen[neighbor] != mark)
                        (queue[queued++], seen[neighbor]) = (neighbor, mark);
                }
            }
            return queued;
        }
    }
}
