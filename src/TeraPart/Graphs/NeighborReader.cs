using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's window on a graph's arcs, a chunk at a time and in no promised order:
/// <code>for (int count = reader.First(vertex); count > 0; count = reader.Next())</code>
/// </summary>
internal sealed unsafe class NeighborReader : INeighborLister
{
    private readonly Graph _graph;
    private readonly NativeArray<long> _buffers;
    private readonly uint* _scratch;
    private readonly bool _weighted;
    private readonly RecordWindow? _window;
    private uint _vertex;
    private int _nextChunk, _chunksLeft;

    public NeighborReader(Graph graph, MemoryLedger memory)
    {
        (_graph, _weighted) = (graph, graph.HasEdgeWeights);
        _window = graph.Pages == null ? null : new RecordWindow(graph, graph.Pages, memory);
        int length = (int)(Math.Min(graph.ChunkArcs, graph.Totals.MaxDegree) + 39) & -8;
        _buffers = memory.Allocate<long>(3 * length);
        Weights = _buffers.All.Part(0, length);
        var narrow = _buffers.All.From(length).As<uint>();
        Targets = narrow.Part(0, length);
        Labels = narrow.Part(length, length);
        _scratch = narrow.From(2 * length).Pointer;
        new Span<long>(Weights, length).Fill(1);
    }

    public Buffer<uint> Targets { get; }

    public bool HasWeights => _weighted;

    /// <summary>All 1 in an unweighted graph.</summary>
    public Buffer<long> Weights { get; }

    /// <summary>What <see cref="GatherLabels"/> found.</summary>
    public Buffer<uint> Labels { get; }

    /// <summary>Whether the buffers hold all arcs of the vertex.</summary>
    public bool HoldsAllArcs => _nextChunk + _chunksLeft <= 1;

    /// <summary>Decodes the vertex's first chunk, and returns its number of arcs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int First(uint vertex)
    {
        byte* record = _window == null ? _graph.Record(vertex) : _window.Record(vertex);
        if (*record == Graph.Elsewhere)
            return OpenChunkList(vertex);
        (_nextChunk, _chunksLeft) = (0, 0);
        return Decode(record, vertex);
    }

    /// <summary>Decodes the next chunk. Returns 0 after the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next() => _chunksLeft == 0 ? 0 : Advance();

    /// <summary>Decodes one chunk of a vertex, so that several workers can share a hub.</summary>
    public int Chunk(uint vertex, int chunk) => chunk == 0 ? First(vertex) : DecodeFromList(vertex, chunk);

    /// <summary>Keeps an evenly spread sample of the decoded arcs of an unweighted graph. <paramref name="phase"/> picks which.</summary>
    public void KeepSample(int count, int sampleSize, ushort phase)
    {
        long step = ((long)count << 16) / sampleSize, position = step * phase >> 16;
        for (nint i = 0; i < sampleSize; i++, position += step)
            Targets[i] = Targets[position >> 16];
    }

    /// <summary>Keeps the decoded arcs that lead into a range of vertices, and returns their number.</summary>
    public int KeepWithin(int count, uint first, uint size)
    {
        var outside = Vector256<uint>.Zero;
        for (nint i = 0; i < count; i += 8)
            outside |= Vector256.GreaterThanOrEqual(Vector256.Load(Targets.Pointer + i) - Vector256.Create(first), Vector256.Create(size)) & Lanes.Below(count - i);
        if (outside == Vector256<uint>.Zero)
            return count;
        int kept = 0;
        for (nint i = 0; i < count; i++)
        {
            (Targets[kept], Weights[kept]) = (Targets[i], Weights[i]);
            kept += Targets[i] - first < size ? 1 : 0;
        }
        return kept;
    }

    /// <summary>Looks up the label of each decoded target, and returns how many are <paramref name="own"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int GatherLabels(NativeArray<uint> labels, int count, uint own) => Kernels.Gather(labels.Pointer, Targets, count, own, Labels);

    /// <summary>The weight of the decoded arcs whose gathered label is <paramref name="own"/>, and of them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (long Own, long Total) SumWeights(int count, uint own)
    {
        Vector256<long> toOwn = Vector256<long>.Zero, total = Vector256<long>.Zero;
        for (nint i = 0; i < count; i += 8)
        {
            var present = Lanes.Below(count - i).AsInt32();
            var isOwn = Vector256.Equals(Vector256.Load(Labels.Pointer + i), Vector256.Create(own)).AsInt32();
            Vector256<long> lower = Vector256.Load(Weights.Pointer + i) & Vector256.WidenLower(present), upper = Vector256.Load(Weights.Pointer + i + 4) & Vector256.WidenUpper(present);
            total += lower + upper;
            toOwn += (lower & Vector256.WidenLower(isOwn)) + (upper & Vector256.WidenUpper(isOwn));
        }
        return (Vector256.Sum(toOwn), Vector256.Sum(total));
    }

    public void List(uint vertex, ArcList arcs)
    {
        for (int count = First(vertex); count > 0; count = Next())
        {
            arcs.Targets.AddRange(new Span<uint>(Targets, count));
            arcs.Weights.AddRange(new Span<long>(Weights, _weighted ? count : 0));
        }
        arcs.Sort();
    }

    private int OpenChunkList(uint vertex)
    {
        (_vertex, _nextChunk, _chunksLeft) = (vertex, 0, _graph.ChunkCount(vertex));
        return Next();
    }

    private int Advance()
    {
        _chunksLeft--;
        return DecodeFromList(_vertex, _nextChunk++);
    }

    private int DecodeFromList(uint vertex, int chunk) =>
        Decode(_window == null ? Graph.ChunkIn(Graph.ChunkList(_graph.Record(vertex)), chunk) : _window.Chunk(vertex, chunk), vertex);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private int Decode(byte* chunk, uint vertex) => Kernels.Decode(chunk, vertex, _weighted, Targets, Weights, _scratch);

    public void Dispose()
    {
        _buffers.Dispose();
        _window?.Dispose();
    }
}
