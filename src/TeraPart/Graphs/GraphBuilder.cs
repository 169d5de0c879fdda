using TeraPart.Graphs.Coding;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Builds a graph in one parallel pass. Workers compress whole groups of vertices through their
/// <see cref="GroupWriter"/>, and claim room for a batch of them with one compare-and-swap. The store is reserved at
/// an upper bound, and only the part that is written takes memory.
/// </summary>
internal sealed unsafe class GraphBuilder : IDisposable
{
    /// <summary>Small graphs would lose more to a half-used huge page than they gain.</summary>
    private const long BytesOnSmallPages = 4 << 20;

    private readonly PerWorker<GroupWriter> _writers;
    private readonly Graph _graph;
    private long _usedBytes;
    private bool _finished;

    /// <summary>With <paramref name="firstVertex"/> it builds a stretch of a larger graph, whose vertex that is becomes 0.</summary>
    public GraphBuilder(RunContext run, uint vertexCount, long mostArcs, bool hasEdgeWeights, VertexWeights vertexWeights, uint firstVertex = 0)
    {
        int chunkArcs = run.Thresholds.ChunkArcs;
        long mostChunks = vertexCount + mostArcs / chunkArcs;
        long mostBytes = ChunkCodec.MostBytes(mostChunks, mostArcs, hasEdgeWeights) + 24 * mostChunks;
        _graph = new Graph(run.Memory, vertexCount, mostBytes, hasEdgeWeights, vertexWeights, chunkArcs);
        _graph.Bytes.PreferHugePages(BytesOnSmallPages);
        _writers = run.PerWorker(() => new GroupWriter(this, _graph, firstVertex, run.Memory));
    }

    public GroupWriter Writer(int worker) => _writers[worker];

    /// <summary>Copies a batch into the store, and returns its position.</summary>
    internal long Append(byte* batch, long bytes)
    {
        if (!Atomic.TryAdd(ref _usedBytes, bytes, _graph.Bytes.Length, out long position))
            throw new InvalidDataException("the graph has more arcs than were reserved for it");
        _graph.Bytes.MarkUsed(position + bytes);
        Buffer.MemoryCopy(batch, _graph.Bytes.Pointer + position, bytes, bytes);
        return position;
    }

    /// <summary>Every vertex must have been written. The caller owns the graph.</summary>
    public Graph Finish()
    {
        foreach (var writer in _writers.Created)
            _graph.Totals = _graph.Totals.Plus(writer.Totals);
        _finished = true;
        return _graph;
    }

    public void Dispose()
    {
        _writers.Dispose();
        if (!_finished)
            _graph.Dispose();
    }
}
