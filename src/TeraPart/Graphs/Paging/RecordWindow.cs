using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One reader's copy of some records from disk. The first vertex asked for in a range brings only its group, since it
/// may be a stray access. The second brings the whole range, which a sweep then visits in any order.
/// </summary>
internal sealed class RecordWindow(Graph graph, PagedRecords pages, MemoryLedger memory) : IDisposable
{
    /// <summary>A longer chunk list is read a chunk at a time. Where chunks are small, so is the bound.</summary>
    private const int LongestWholeList = 64 << 10, WholeListBytesPerChunkArc = 64;

    private readonly NativeList<byte> _records = new(memory);
    private readonly NativeList<byte> _chunks = new(memory);
    private readonly NativeArray<ushort> _offsets = memory.Allocate<ushort>(pages.WindowVertices);

    /// <summary>Where each of the window's groups starts in <see cref="_records"/>.</summary>
    private readonly NativeArray<int> _groupPlaces = memory.Allocate<int>(pages.WindowVertices / Graph.GroupSize);

    /// <summary>The vertices in the window.</summary>
    private uint _first, _count;

    /// <summary>The vertex whose whole chunk list is in <see cref="_chunks"/>.</summary>
    private uint _hub = Graph.None;

    /// <summary>Valid until another vertex is asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe byte* Record(uint vertex)
    {
        if (vertex - _first >= _count)
            Fetch(vertex);
        uint index = vertex - _first;
        return _records.Pointer + _groupPlaces[index / Graph.GroupSize] + _offsets[index];
    }

    public unsafe long ReadDegree(uint vertex)
    {
        byte* record = Record(vertex);
        if (!PointerRecord.IsAt(record))
            return ChunkCodec.ArcCount(record, graph.HasEdgeWeights);
        var head = ReadFromList(ListPosition(vertex), ChunkList.DegreeBytes);
        return ChunkList.Degree(head.Pointer);
    }

    /// <summary>Of a vertex whose record points to a chunk list.</summary>
    public unsafe byte* Chunk(uint vertex, int chunk)
    {
        long chunks = graph.ChunkCount(vertex);
        long mostChunkBytes = ChunkCodec.MostBytes(chunks, graph.Degree(vertex), graph.HasEdgeWeights);
        long mostBytes = ChunkList.HeadBytes(chunks) + mostChunkBytes;
        if (mostBytes > Math.Min(LongestWholeList, (long)WholeListBytesPerChunkArc * graph.ChunkArcs))
            return ReadOneChunk(vertex, chunk).Pointer;
        if (_hub != vertex)
        {
            ReadFromList(ListPosition(vertex), mostBytes);
            _hub = vertex;
        }
        return ChunkList.Chunk(_chunks.Pointer, chunk);
    }

    private Buffer<byte> ReadOneChunk(uint vertex, int chunk)
    {
        long list = ListPosition(vertex);
        var entry = ReadFromList(list + ChunkList.EntryOf(chunk), sizeof(long));
        long start = MemoryMarshal.Read<long>(entry.Span);
        return ReadFromList(list + start, ChunkCodec.MostBytes(1, graph.ChunkArcs, graph.HasEdgeWeights));
    }

    private unsafe long ListPosition(uint vertex)
    {
        // The record comes first, since asking for it may move the window.
        long distance = PointerRecord.Distance(Record(vertex));
        long recordPosition = graph.GroupStarts[vertex / Graph.GroupSize] + _offsets[vertex - _first];
        return recordPosition + distance;
    }

    private Buffer<byte> ReadFromList(long position, long mostBytes)
    {
        _hub = Graph.None;
        _chunks.Clear();
        Append(_chunks, position, position + mostBytes);
        return _chunks.All;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Fetch(uint vertex)
    {
        bool isSameRange = _count > 0 && vertex / pages.WindowVertices == _first / pages.WindowVertices;
        uint size = (uint)(isSameRange ? pages.WindowVertices : Graph.GroupSize);
        _first = vertex / size * size;
        _count = Math.Min(size, graph.VertexCount - _first);
        pages.ReadOffsets(_first, _offsets.All.Part(0, _count));
        ReadGroups();
    }

    /// <summary>Groups that follow each other in the file are read at once.</summary>
    private void ReadGroups()
    {
        _records.Clear();
        long start = 0;
        long end = 0;
        for (uint index = 0; index < _count; index += Graph.GroupSize)
        {
            long position = graph.GroupStarts[(_first + index) / Graph.GroupSize];
            if (position < start || position > end)
            {
                Append(_records, start, end);
                start = position;
                end = position;
            }
            _groupPlaces[index / Graph.GroupSize] = (int)(_records.Count + position - start);

            // Where the last record ends is known only roughly. It need not be the last vertex's, which may share one.
            int lastOffset = 0;
            foreach (ushort offset in _offsets.Slice(index, Math.Min(Graph.GroupSize, _count - index)))
                lastOffset = Math.Max(lastOffset, offset);
            end = Math.Max(end, position + lastOffset + Graph.LongestRecord);
        }
        Append(_records, start, end);
    }

    /// <summary>Reads [start, end) of the file, or as much of it as there is.</summary>
    private void Append(NativeList<byte> buffer, long start, long end)
    {
        long length = Math.Min(end, pages.Source.Length) - start;
        if (length <= 0)
            return;
        long before = buffer.Count;
        pages.Source.Read(start, buffer.Resize(before + length).Slice(before, length));
    }

    public void Dispose()
    {
        _records.Dispose();
        _chunks.Dispose();
        _offsets.Dispose();
        _groupPlaces.Dispose();
    }
}
