using System.Diagnostics;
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
internal sealed class GraphBuilder : IDisposable
{
    /// <summary>Small graphs would lose more to a half-used huge page than they gain.</summary>
    private const long BytesOnSmallPages = 4 << 20;

    /// <summary>Covers a chunk's entry in a chunk list, with the list's degree and its pointer record.</summary>
    private const int MostListBytesPerChunk = 24;

    private const int PageOutGrain = 1 << 22;

    private readonly PerWorker<GroupWriter> _writers;
    private readonly Graph _graph;
    private readonly RunContext _run;
    private readonly SpillStore _spill;
    private readonly long _mostBytes, _residentBytes;
    private long _usedBytes;
    private bool _finished;

    /// <summary>
    /// With <paramref name="firstVertex"/> it builds a stretch of a larger graph, always in memory, and that vertex
    /// becomes 0.
    /// </summary>
    public GraphBuilder(
        RunContext run,
        uint vertexCount,
        long mostArcs,
        bool hasEdgeWeights,
        VertexWeights vertexWeights,
        uint? firstVertex = null)
    {
        _run = run;
        _spill = new SpillStore(run.Memory, memoryBytes: 0, run.TempFolder);
        _residentBytes = firstVertex != null ? long.MaxValue : run.Budget.RoomForEdges(vertexCount);

        int chunkArcs = run.Thresholds.ChunkArcs;
        long mostChunks = vertexCount + mostArcs / chunkArcs;
        _mostBytes = ChunkCodec.MostBytes(mostChunks, mostArcs, hasEdgeWeights) + MostListBytesPerChunk * mostChunks;

        long reservedBytes = Math.Min(_mostBytes, _residentBytes);
        _graph = new Graph(run.Memory, vertexCount, reservedBytes, hasEdgeWeights, vertexWeights, chunkArcs);
        _graph.Bytes.PlaceForSharing(denseFrom: BytesOnSmallPages);
        // A stretch may go into a .tpg file, in which each vertex has a record of its own, and no packed gaps.
        bool isForFile = firstVertex != null;
        _writers = run.PerWorker(() => new GroupWriter(this, _graph, firstVertex ?? 0, isForFile, run.Memory));
    }

    public GroupWriter Writer(int worker) => _writers[worker];

    /// <summary>Returns the position of so many bytes in the store.</summary>
    internal long Claim(long bytes)
    {
        bool fits = Atomic.TryAdd(ref _usedBytes, bytes, _mostBytes, out long position);
        if (!fits)
            throw new InvalidDataException("the graph has more arcs than were reserved for it");
        if (_run.Team.IsLarge)
            TouchAhead(position, bytes);
        return position;
    }

    /// <summary>
    /// Batches are small, so many workers would fault on a new huge page at once, and each would clear one. Whoever
    /// first claims past the middle of a page brings in the next.
    /// </summary>
    private void TouchAhead(long position, long bytes)
    {
        const long Page = VirtualMemory.HugePage;
        long nextPage = (position + bytes + Page / 2) / Page * Page;
        if (nextPage > position + Page / 2 && nextPage > BytesOnSmallPages)
            _graph.Bytes.Touch(nextPage);
    }

    internal void Write(long position, Buffer<byte> bytes)
    {
        Debug.Assert(position + bytes.Length <= Volatile.Read(ref _usedBytes), "the room is claimed");
        long resident = Math.Clamp(_residentBytes - position, 0, bytes.Length);
        if (resident > 0)
        {
            _graph.Bytes.MarkUsed(position + resident);
            bytes.Part(0, resident).CopyTo(_graph.Bytes.All.From(position));
        }
        // The chunk list of a hub can be longer than a span.
        for (long done = resident; done < bytes.Length; done += int.MaxValue)
            _spill.Write(position + done, bytes.Slice(done, Math.Min(bytes.Length - done, int.MaxValue)));
    }

    /// <summary>Every vertex must have been written. The caller owns the graph.</summary>
    public Graph Finish()
    {
        foreach (var writer in _writers.Created)
            _graph.Totals = _graph.Totals.Plus(writer.Totals);
        if (_spill.HasSpilled)
            PageOut();
        else
            _graph.Bytes.ShedUnused();
        _finished = true;
        return _graph;
    }

    /// <summary>Completes the file with the records that were in memory, and puts the offsets after them all.</summary>
    private void PageOut()
    {
        _writers.Dispose();
        long offsetsPosition = _usedBytes;
        Spill(0, _graph.Bytes.All.Part(0, _residentBytes));
        Spill(offsetsPosition, _graph.OffsetsInGroup.All.As<byte>());
        var oneStretch = new OffsetLayout(long.MaxValue, _ => offsetsPosition);
        _graph.PageOut(_run, _spill, _usedBytes, oneStretch);
    }

    private void Spill(long position, Buffer<byte> bytes) =>
        _run.Team.For(bytes.Length, PageOutGrain, (_, begin, end) =>
            _spill.Write(position + begin, bytes.Slice(begin, end - begin)));

    public void Dispose()
    {
        _writers.Dispose();
        if (!_finished || _graph.Pages == null)
            _spill.Dispose();
        if (!_finished)
            _graph.Dispose();
    }
}
