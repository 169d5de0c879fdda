using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Builds a graph in one parallel pass. Workers compress whole groups of vertices through their
/// <see cref="GroupWriter"/>, and claim room for a batch of them with one compare-and-swap. The store is reserved at
/// an upper bound, and only the part that is written takes memory. What outgrows the run's budget goes to a temporary
/// file, and in the end the rest follows it there.
/// </summary>
internal sealed unsafe class GraphBuilder : IDisposable
{
    /// <summary>Small graphs would lose more to a half-used huge page than they gain.</summary>
    private const long BytesOnSmallPages = 4 << 20;

    private readonly PerWorker<GroupWriter> _writers;
    private readonly Graph _graph;
    private readonly RunContext _run;
    private readonly SpillStore _spill;
    private readonly long _mostBytes, _residentBytes;
    private long _usedBytes;
    private bool _finished;

    /// <summary>With <paramref name="firstVertex"/> it builds a stretch of a larger graph, always in memory, and that vertex becomes 0.</summary>
    public GraphBuilder(RunContext run, uint vertexCount, long mostArcs, bool hasEdgeWeights, VertexWeights vertexWeights, uint? firstVertex = null)
    {
        (_run, _spill) = (run, new SpillStore(run.Memory, 0, run.TempFolder));
        _residentBytes = firstVertex != null ? long.MaxValue : run.Budget.RoomForEdges(vertexCount);
        int chunkArcs = run.Thresholds.ChunkArcs;
        long mostChunks = vertexCount + mostArcs / chunkArcs;
        _mostBytes = ChunkCodec.MostBytes(mostChunks, mostArcs, hasEdgeWeights) + 24 * mostChunks;
        _graph = new Graph(run.Memory, vertexCount, Math.Min(_mostBytes, _residentBytes), hasEdgeWeights, vertexWeights, chunkArcs);
        _graph.Bytes.PreferHugePages(BytesOnSmallPages);
        _writers = run.PerWorker(() => new GroupWriter(this, _graph, firstVertex ?? 0, run.Memory));
    }

    public GroupWriter Writer(int worker) => _writers[worker];

    /// <summary>Returns the position of so many bytes in the store.</summary>
    internal long Claim(long bytes) =>
        Atomic.TryAdd(ref _usedBytes, bytes, _mostBytes, out long position) ? position : throw new InvalidDataException("the graph has more arcs than were reserved for it");

    internal void Write(long position, byte* bytes, long count)
    {
        long resident = Math.Clamp(_residentBytes - position, 0, count);
        if (resident > 0)
        {
            _graph.Bytes.MarkUsed(position + resident);
            Buffer.MemoryCopy(bytes, _graph.Bytes.Pointer + position, resident, resident);
        }
        for (long done = resident; done < count; done += int.MaxValue)
            _spill.Write(position + done, new ReadOnlySpan<byte>(bytes + done, (int)Math.Min(count - done, int.MaxValue)));
    }

    /// <summary>Every vertex must have been written. The caller owns the graph.</summary>
    public Graph Finish()
    {
        foreach (var writer in _writers.Created)
            _graph.Totals = _graph.Totals.Plus(writer.Totals);
        if (_spill.HasSpilled)
            PageOut();
        _finished = true;
        return _graph;
    }

    private void PageOut()
    {
        void Write(long position, void* bytes, long count) =>
            _run.Team.For(count, 1 << 22, (_, begin, end) => _spill.Write(position + begin, new ReadOnlySpan<byte>((byte*)bytes + begin, (int)(end - begin))));
        _writers.Dispose();
        long offsets = _usedBytes;
        Write(0, _graph.Bytes.Pointer, _residentBytes);
        Write(offsets, _graph.OffsetsInGroup.Pointer, sizeof(ushort) * (long)_graph.VertexCount);
        _graph.PageOut(_run, _spill, _usedBytes, new OffsetLayout(long.MaxValue, _ => offsets));
    }

    public void Dispose()
    {
        _writers.Dispose();
        if (!_finished || _graph.Pages == null)
            _spill.Dispose();
        if (!_finished)
            _graph.Dispose();
    }
}
