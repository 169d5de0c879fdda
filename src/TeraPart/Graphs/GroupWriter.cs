using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's way into a <see cref="GraphBuilder"/>. Add consecutive vertices from the start of a group to the end
/// of one, then call <see cref="Flush"/>.
/// </summary>
internal sealed unsafe class GroupWriter(GraphBuilder builder, Graph graph, uint firstVertex, MemoryLedger memory) : IDisposable
{
    private const int BatchBytes = 16 << 10;

    private readonly NativeList<byte> _batch = new(memory, BatchBytes), _chunkList = new(memory);
    private readonly NativeArray<uint> _scratch = memory.Allocate<uint>(ChunkCodec.ScratchLength(graph.ChunkArcs));

    /// <summary>Where the batch has pointer records. Their distances are known only once it has its place.</summary>
    private readonly NativeList<long> _pointers = new(memory);
    private GraphTotals _totals;
    private long _firstGroup, _groupCount, _groupStart;

    public GraphTotals Totals => _totals;

    /// <summary>Targets are strictly ascending, with eight readable elements after them. Weights are ignored in an unweighted graph.</summary>
    public void Add(uint vertex, long weight, uint* targets, long* weights, long degree)
    {
        long start = BeginRecord(vertex, weight);
        weights = CountArcs(weights, degree);
        if (degree <= graph.ChunkArcs)
        {
            byte* record = _batch.Resize(start + ChunkCodec.MostBytes(1, degree, weights != null)).Pointer + start;
            long bytes = ChunkCodec.Encode(record, vertex, targets, weights, (int)degree, _scratch.Pointer) - record;
            if (bytes <= Graph.LongestRecord)
            {
                _batch.Resize(start + bytes);
                return;
            }
        }
        _pointers.Add(start);
        WritePointer(_batch.Resize(start + Graph.PointerRecordBytes).Pointer + start, StoreChunkList(vertex, targets, weights, degree));
    }

    /// <summary>Adds a vertex whose arcs follow through <see cref="CompleteDeferred(uint, Arcs)"/>, after the flush.</summary>
    public void AddDeferred(uint vertex, long weight)
    {
        long start = BeginRecord(vertex, weight);
        _batch.Resize(start + Graph.PointerRecordBytes);
    }

    public void CompleteDeferred(uint vertex, uint* targets, long* weights, long degree)
    {
        byte* record = stackalloc byte[Graph.PointerRecordBytes];
        long position = graph.GroupStarts[vertex / Graph.GroupSize] + graph.OffsetsInGroup[vertex];
        WritePointer(record, StoreChunkList(vertex, targets, CountArcs(weights, degree), degree) - position);
        builder.Write(position, record, Graph.PointerRecordBytes);
    }

    public void Add(uint vertex, long weight, Arcs arcs) => Add(vertex, weight, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);

    public void CompleteDeferred(uint vertex, Arcs arcs) => CompleteDeferred(vertex, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);

    public void Flush()
    {
        long position = builder.Claim(_batch.Count);
        for (long group = _firstGroup; group < _firstGroup + _groupCount; group++)
            graph.GroupStarts[group] += position;
        foreach (long offset in _pointers.AsSpan())
            WritePointer(_batch.Pointer + offset, Unsafe.ReadUnaligned<long>(_batch.Pointer + offset + 1) - position - offset);
        builder.Write(position, _batch.Pointer, _batch.Count);
        graph.MarkUsed(Math.Min((_firstGroup + _groupCount) * Graph.GroupSize, graph.VertexCount));
        _groupCount = 0;
        _pointers.Clear();
        _batch.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long BeginRecord(uint vertex, long weight)
    {
        vertex -= firstVertex;
        if (vertex % Graph.GroupSize == 0)
            BeginGroup(vertex / Graph.GroupSize);
        Debug.Assert(vertex / Graph.GroupSize == _firstGroup + _groupCount - 1);
        graph.OffsetsInGroup[vertex] = (ushort)(_batch.Count - _groupStart);
        graph.VertexWeights.Set(vertex, weight);
        _totals.VertexWeight = GraphTotals.AddWeights(_totals.VertexWeight, weight);
        _totals.HeaviestVertex = Math.Max(_totals.HeaviestVertex, weight);
        return _batch.Count;
    }

    private void BeginGroup(long group)
    {
        if (_batch.Count >= BatchBytes)
            Flush();
        if (_groupCount++ == 0)
            _firstGroup = group;
        graph.GroupStarts[group] = _groupStart = _batch.Count;
    }

    /// <summary>Returns the weights to store.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long* CountArcs(long* weights, long degree)
    {
        _totals.Arcs += degree;
        _totals.MaxDegree = Math.Max(_totals.MaxDegree, degree);
        _totals.IsolatedVertices += degree == 0 ? 1 : 0;
        if (!graph.HasEdgeWeights)
        {
            _totals.ArcWeight += degree;
            return null;
        }
        long sum = _totals.ArcWeight;
        for (long i = 0; i < degree; i++)
            sum = GraphTotals.AddWeights(sum, weights[i]);
        _totals.ArcWeight = sum;
        return weights;
    }

    private long StoreChunkList(uint vertex, uint* targets, long* weights, long degree)
    {
        long chunks = (degree + graph.ChunkArcs - 1) / graph.ChunkArcs;
        long end = Graph.ChunkPositionIn(null, chunks) - (byte*)null;
        Unsafe.WriteUnaligned(_chunkList.Resize(end), (uint)degree);
        for (long chunk = 0, first = 0; chunk < chunks; chunk++, first += graph.ChunkArcs)
        {
            int count = (int)Math.Min(graph.ChunkArcs, degree - first);
            byte* list = _chunkList.Resize(end + ChunkCodec.MostBytes(1, count, weights != null));
            Unsafe.WriteUnaligned(Graph.ChunkPositionIn(list, chunk), end);
            end = ChunkCodec.Encode(list + end, vertex, targets + first, weights == null ? null : weights + first, count, _scratch.Pointer) - list;
        }
        long position = builder.Claim(end);
        builder.Write(position, _chunkList.Pointer, end);
        return position;
    }

    private static void WritePointer(byte* record, long distance)
    {
        *record = Graph.Elsewhere;
        Unsafe.WriteUnaligned(record + 1, distance);
    }

    public void Dispose()
    {
        _batch.Dispose();
        _chunkList.Dispose();
        _pointers.Dispose();
        _scratch.Dispose();
    }
}
