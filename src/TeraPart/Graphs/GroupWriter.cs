using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's way into a <see cref="GraphBuilder"/>. Add consecutive vertices from the start of a group to the end
/// of one, then call <see cref="Flush"/>. Records gather in a batch, and positions count from the batch's start until
/// it has its place in the store.
/// </summary>
internal sealed class GroupWriter(
    GraphBuilder builder, Graph graph, uint firstVertex, bool isForFile, MemoryLedger memory) : IDisposable
{
    private const int BatchBytes = 16 << 10;

    private readonly NativeList<byte> _batch = new(memory, BatchBytes);
    private readonly NativeList<byte> _chunkList = new(memory);
    private readonly NativeArray<uint> _scratch = memory.Allocate<uint>(ChunkEncoder.ScratchLength(graph.ChunkArcs));

    /// <summary>Where the batch has pointer records. Their distances are known only once it has its place.</summary>
    private readonly NativeList<long> _pointers = new(memory);
    private GraphTotals _totals;

    /// <summary>The groups in the batch.</summary>
    private long _firstGroup, _groupCount;

    /// <summary>Where in the batch its last group starts.</summary>
    private long _groupStart;

    /// <summary>Where in the batch the group's latest plain record lies.</summary>
    private long _lastStart, _lastEnd;

    public GraphTotals Totals => _totals;

    /// <summary>
    /// Targets are strictly ascending, with eight readable elements after them. Weights are ignored in an unweighted
    /// graph.
    /// </summary>
    public void Add(uint vertex, long weight, Arcs arcs)
    {
        long start = BeginRecord(vertex, weight);
        var stored = AsStored(arcs);
        CountArcs(stored);
        if (stored.Count <= graph.ChunkArcs)
        {
            long end = EncodeInto(_batch, start, vertex, stored);
            if (end - start <= Graph.LongestRecord)
            {
                EndRecord(vertex, start, end);
                return;
            }
        }
        AddPointerRecord(start, StoreChunkList(vertex, stored));
    }

    /// <summary>Adds a vertex whose arcs <see cref="CompleteDeferred"/> brings after the flush.</summary>
    public void AddDeferred(uint vertex, long weight)
    {
        long start = BeginRecord(vertex, weight);
        _batch.Resize(start + PointerRecord.Bytes);
    }

    public void CompleteDeferred(uint vertex, Arcs arcs)
    {
        var stored = AsStored(arcs);
        CountArcs(stored);
        long listPosition = StoreChunkList(vertex, stored);
        long recordPosition = graph.GroupStarts[vertex / Graph.GroupSize] + graph.OffsetsInGroup[vertex];
        var record = Buffer<byte>.Over(stackalloc byte[PointerRecord.Bytes]);
        PointerRecord.Write(record, listPosition - recordPosition);
        builder.Write(recordPosition, record);
    }

    public void Flush()
    {
        long position = builder.Claim(_batch.Count);
        long endGroup = _firstGroup + _groupCount;
        for (long group = _firstGroup; group < endGroup; group++)
            graph.GroupStarts[group] += position;
        foreach (long offset in _pointers.AsSpan())
            PointerRecord.Move(_batch.All.From(offset), position);
        builder.Write(position, _batch.All);
        graph.MarkUsed(Math.Min(endGroup * Graph.GroupSize, graph.VertexCount));

        _groupCount = 0;
        _pointers.Clear();
        _batch.Clear();
    }

    /// <summary>Returns where in the batch the record starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long BeginRecord(uint vertex, long weight)
    {
        vertex -= firstVertex;
        if (vertex % Graph.GroupSize == 0)
            BeginGroup(vertex / Graph.GroupSize);
        Debug.Assert(vertex / Graph.GroupSize == _firstGroup + _groupCount - 1);
        Debug.Assert(_batch.Count - _groupStart <= ushort.MaxValue);
        graph.OffsetsInGroup[vertex] = (ushort)(_batch.Count - _groupStart);
        graph.VertexWeights.Set(vertex, weight);
        _totals.VertexWeight = GraphTotals.AddWeights(_totals.VertexWeight, weight);
        _totals.HeaviestVertex = Math.Max(_totals.HeaviestVertex, weight);
        return _batch.Count;
    }

    /// <summary>
    /// A record counts from its own vertex, so in a regular mesh most equal the one before. Those share its bytes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndRecord(uint vertex, long start, long end)
    {
        var bytes = _batch.All;
        long length = end - start;
        bool isRepeat = !isForFile && length == _lastEnd - _lastStart && bytes[end - 1] == bytes[_lastEnd - 1]
            && bytes.Slice(start, length).SequenceEqual(bytes.Slice(_lastStart, length));
        if (isRepeat)
            graph.OffsetsInGroup[vertex - firstVertex] = (ushort)(_lastStart - _groupStart);
        else
            (_lastStart, _lastEnd) = (start, end);
        _batch.Resize(isRepeat ? start : end);
    }

    private void BeginGroup(long group)
    {
        if (_batch.Count >= BatchBytes)
            Flush();
        if (_groupCount == 0)
            _firstGroup = group;
        _groupCount++;
        _groupStart = _batch.Count;
        (_lastStart, _lastEnd) = (0, 0);
        graph.GroupStarts[group] = _groupStart;
    }

    /// <summary>The arcs with weights only if the graph keeps them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Arcs AsStored(Arcs arcs)
    {
        Debug.Assert(!graph.HasEdgeWeights || arcs.HasWeights || arcs.Count == 0);
        return new Arcs(arcs.Targets, graph.HasEdgeWeights ? arcs.Weights : default);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountArcs(Arcs arcs)
    {
        long degree = arcs.Count;
        _totals.Arcs += degree;
        _totals.MaxDegree = Math.Max(_totals.MaxDegree, degree);
        _totals.IsolatedVertices += degree == 0 ? 1 : 0;
        if (!arcs.HasWeights)
        {
            _totals.ArcWeight += degree;
            return;
        }
        var weights = arcs.Weights;
        long sum = _totals.ArcWeight;
        for (long i = 0; i < degree; i++)
            sum = GraphTotals.AddWeights(sum, weights[i]);
        _totals.ArcWeight = sum;
    }

    /// <summary>Writes one chunk from that position on, and returns its end. The list is left longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long EncodeInto(NativeList<byte> bytes, long start, uint vertex, Arcs arcs)
    {
        long mostBytes = ChunkCodec.MostBytes(1, arcs.Count, arcs.HasWeights);
        var room = bytes.Resize(start + mostBytes).From(start);
        return start + ChunkEncoder.Encode(room, vertex, arcs, _scratch.All, mayPack: !isForFile);
    }

    private void AddPointerRecord(long start, long listPosition)
    {
        _pointers.Add(start);
        var record = _batch.Resize(start + PointerRecord.Bytes).From(start);
        PointerRecord.Write(record, listPosition - start);
    }

    /// <summary>Writes a chunk list straight to the store, and returns its position.</summary>
    private long StoreChunkList(uint vertex, Arcs arcs)
    {
        long chunks = (arcs.Count + graph.ChunkArcs - 1) / graph.ChunkArcs;
        long end = ChunkList.HeadBytes(chunks);
        ChunkList.WriteDegree(_chunkList.Resize(end), (uint)arcs.Count);
        for (long chunk = 0; chunk < chunks; chunk++)
        {
            long first = chunk * graph.ChunkArcs;
            long count = Math.Min(graph.ChunkArcs, arcs.Count - first);
            ChunkList.WritePosition(_chunkList.All, chunk, end);
            end = EncodeInto(_chunkList, end, vertex, arcs.Part(first, count));
        }
        long position = builder.Claim(end);
        builder.Write(position, _chunkList.All.Part(0, end));
        return position;
    }

    public void Dispose()
    {
        _batch.Dispose();
        _chunkList.Dispose();
        _pointers.Dispose();
        _scratch.Dispose();
    }
}
