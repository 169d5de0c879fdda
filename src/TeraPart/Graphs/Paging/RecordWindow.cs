using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One reader's copy of some records from disk. The first vertex asked for in a range brings only its group, since it
/// may be a stray access. The second brings the whole range, which a sweep then visits in any order.
/// </summary>
internal sealed unsafe class RecordWindow(Graph graph, PagedRecords pages, MemoryLedger memory) : IDisposable
{
    /// <summary>A longer chunk list is read a chunk at a time.</summary>
    private const int LongestWholeList = 64 << 10;

    private readonly NativeList<byte> _records = new(memory), _chunks = new(memory);
    private readonly NativeArray<ushort> _offsets = memory.Allocate<ushort>(pages.WindowVertices);
    private readonly NativeArray<int> _groupPlaces = memory.Allocate<int>(pages.WindowVertices / Graph.GroupSize);
    private uint _first, _count, _hub = Graph.None;

    /// <summary>Valid until another vertex is asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Record(uint vertex)
    {
        if (vertex - _first >= _count)
            Fetch(vertex);
        uint index = vertex - _first;
        return _records.Pointer + _groupPlaces[index / Graph.GroupSize] + _offsets[index];
    }

    public long ReadDegree(uint vertex) =>
        *Record(vertex) == Graph.Elsewhere ? Unsafe.ReadUnaligned<uint>(ReadChunks(ListPosition(vertex), sizeof(uint))) : ChunkCodec.ArcCount(Record(vertex), graph.HasEdgeWeights);

    /// <summary>Of a vertex whose record points to a chunk list.</summary>
    public byte* Chunk(uint vertex, int chunk)
    {
        long chunks = graph.ChunkCount(vertex), mostBytes = (long)Graph.ChunkPositionIn(null, chunks) + ChunkCodec.MostBytes(chunks, graph.Degree(vertex), graph.HasEdgeWeights);
        if (mostBytes > Math.Min(LongestWholeList, 64L * graph.ChunkArcs))
        {
            long list = ListPosition(vertex), start = Unsafe.ReadUnaligned<long>(ReadChunks(list + (long)Graph.ChunkPositionIn(null, chunk), sizeof(long)));
            return ReadChunks(list + start, ChunkCodec.MostBytes(1, graph.ChunkArcs, graph.HasEdgeWeights));
        }
        if (_hub != vertex)
            ReadChunks(ListPosition(vertex), mostBytes);
        _hub = vertex;
        return Graph.ChunkIn(_chunks.Pointer, chunk);
    }

    private long ListPosition(uint vertex) => Unsafe.ReadUnaligned<long>(Record(vertex) + 1) + graph.GroupStarts[vertex / Graph.GroupSize] + _offsets[vertex - _first];

    private byte* ReadChunks(long position, long mostBytes)
    {
        _hub = Graph.None;
        _chunks.Clear();
        Append(_chunks, position, position + mostBytes);
        return _chunks.Pointer;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Fetch(uint vertex)
    {
        uint size = (uint)(_count > 0 && vertex / pages.WindowVertices == _first / pages.WindowVertices ? pages.WindowVertices : Graph.GroupSize);
        _first = vertex / size * size;
        _count = Math.Min(size, graph.VertexCount - _first);
        pages.ReadOffsets(_first, _count, _offsets.Pointer);

        // Groups that follow each other in the file are read at once. Where the last record ends is known only roughly.
        _records.Clear();
        long start = 0, end = 0;
        for (uint index = 0; index < _count; index += Graph.GroupSize)
        {
            long position = graph.GroupStarts[(_first + index) / Graph.GroupSize];
            if (position < start || position > end)
            {
                Append(_records, start, end);
                start = end = position;
            }
            _groupPlaces[index / Graph.GroupSize] = (int)(_records.Count + position - start);
            end = Math.Max(end, position + _offsets[Math.Min(index + Graph.GroupSize, _count) - 1] + Graph.LongestRecord);
        }
        Append(_records, start, end);
    }

    private void Append(NativeList<byte> buffer, long start, long end)
    {
        long before = buffer.Count, length = Math.Min(end, pages.Source.Length) - start;
        if (length > 0)
            pages.Source.Read(start, new Span<byte>(buffer.Resize(before + length).Pointer + before, (int)length));
    }

    public void Dispose()
    {
        _records.Dispose();
        _chunks.Dispose();
        _offsets.Dispose();
        _groupPlaces.Dispose();
    }
}
