using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's window on a graph's arcs, a chunk at a time and in no promised order:
/// <code>for (int count = reader.First(vertex); count > 0; count = reader.Next())</code>
/// </summary>
internal sealed class NeighborReader : INeighborLister
{
    /// <summary>The most that a vector loop reads past the arcs, which is in <see cref="RatingMap"/>.</summary>
    private const int SpareElements = 32;

    private readonly Graph _graph;
    private readonly NativeArray<long> _buffers;
    private readonly Buffer<uint> _scratch;
    private readonly bool _weighted;
    private readonly RecordWindow? _window;

    /// <summary>The vertex whose chunk list is being read.</summary>
    private uint _vertex;
    private int _nextChunk, _chunksLeft;

    public NeighborReader(Graph graph, MemoryLedger memory)
    {
        _graph = graph;
        _weighted = graph.HasEdgeWeights;
        _window = graph.Pages == null ? null : new RecordWindow(graph, graph.Pages, memory);

        // One allocation holds the weights, the targets, the labels and the scratch, each in whole vectors.
        int mostArcs = (int)Math.Min(graph.ChunkArcs, graph.Totals.MaxDegree);
        int length = (mostArcs + SpareElements + 7) / 8 * 8;
        _buffers = memory.Allocate<long>(3 * length);
        Weights = _buffers.All.Part(0, length);
        var narrow = _buffers.All.From(length).As<uint>();
        Targets = narrow.Part(0, length);
        Labels = narrow.Part(length, length);
        _scratch = narrow.From(2 * length);
        Weights.Span.Fill(1);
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
    public unsafe int First(uint vertex)
    {
        byte* record = _window == null ? _graph.Record(vertex) : _window.Record(vertex);
        if (PointerRecord.IsAt(record))
            return OpenChunkList(vertex);
        _nextChunk = 0;
        _chunksLeft = 0;
        return Decode(record, vertex);
    }

    /// <summary>Decodes the next chunk. Returns 0 after the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next() => _chunksLeft == 0 ? 0 : Advance();

    /// <summary>Decodes one chunk of a vertex, so that several workers can share a hub.</summary>
    public int Chunk(uint vertex, int chunk) => chunk == 0 ? First(vertex) : DecodeFromList(vertex, chunk);

    /// <summary>
    /// Keeps an evenly spread sample of the decoded arcs of an unweighted graph. <paramref name="phase"/> picks which.
    /// </summary>
    public void KeepSample(int count, int sampleSize, ushort phase)
    {
        const int FractionBits = 16;
        Debug.Assert(sampleSize <= count, "no arc is overwritten before it is read");
        long step = ((long)count << FractionBits) / sampleSize;
        long position = (step * phase) >> FractionBits;
        for (nint i = 0; i < sampleSize; i++)
        {
            Targets[i] = Targets[position >> FractionBits];
            position += step;
        }
    }

    /// <summary>Keeps the decoded arcs that lead into a range of vertices, and returns their number.</summary>
    public int KeepWithin(int count, uint first, uint size)
    {
        if (AreAllWithin(count, first, size))
            return count;
        int kept = 0;
        for (nint i = 0; i < count; i++)
        {
            // Every arc is copied and only those inside count, which spares a branch.
            uint target = Targets[i];
            Targets[kept] = target;
            Weights[kept] = Weights[i];
            kept += target - first < size ? 1 : 0;
        }
        return kept;
    }

    /// <summary>Looks up the label of each decoded target, and returns how many are <paramref name="own"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe int GatherLabels(NativeArray<uint> labels, int count, uint own) =>
        Kernels.Gather(labels.Pointer, Targets.Pointer, count, own, Labels.Pointer);

    /// <summary>The weight of the decoded arcs whose gathered label is <paramref name="own"/>, and of all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe (long Own, long Total) SumWeights(int count, uint own)
    {
        var toOwn = Vector256<long>.Zero;
        var total = Vector256<long>.Zero;
        for (nint i = 0; i < count; i += 8)
        {
            // The masks are signed, so that widening keeps them all ones.
            var present = Lanes.Below(count - i).AsInt32();
            var isOwn = Vector256.Equals(Vector256.Load(Labels.Pointer + i), Vector256.Create(own)).AsInt32();
            var lower = Vector256.Load(Weights.Pointer + i) & Vector256.WidenLower(present);
            var upper = Vector256.Load(Weights.Pointer + i + 4) & Vector256.WidenUpper(present);
            total += lower + upper;
            toOwn += (lower & Vector256.WidenLower(isOwn)) + (upper & Vector256.WidenUpper(isOwn));
        }
        return (Vector256.Sum(toOwn), Vector256.Sum(total));
    }

    public void List(uint vertex, ArcList arcs)
    {
        for (int count = First(vertex); count > 0; count = Next())
        {
            arcs.Targets.AddRange(Targets.Slice(0, count));
            if (_weighted)
                arcs.Weights.AddRange(Weights.Slice(0, count));
        }
        arcs.Sort();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private unsafe bool AreAllWithin(int count, uint first, uint size)
    {
        var outside = Vector256<uint>.Zero;
        for (nint i = 0; i < count; i += 8)
        {
            // A target below the range wraps around to a large distance.
            var distances = Vector256.Load(Targets.Pointer + i) - Vector256.Create(first);
            outside |= Vector256.GreaterThanOrEqual(distances, Vector256.Create(size)) & Lanes.Below(count - i);
        }
        return outside == Vector256<uint>.Zero;
    }

    private int OpenChunkList(uint vertex)
    {
        _vertex = vertex;
        _nextChunk = 0;
        _chunksLeft = _graph.ChunkCount(vertex);
        return Next();
    }

    private int Advance()
    {
        int chunk = _nextChunk;
        _nextChunk++;
        _chunksLeft--;
        return DecodeFromList(_vertex, chunk);
    }

    /// <summary>Only hubs come here, so it stays out of the loops that call <see cref="Next"/>.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private unsafe int DecodeFromList(uint vertex, int chunk)
    {
        byte* bytes = _window == null
            ? ChunkList.Chunk(PointerRecord.Follow(_graph.Record(vertex)), chunk)
            : _window.Chunk(vertex, chunk);
        return Decode(bytes, vertex);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private unsafe int Decode(byte* chunk, uint vertex) =>
        Kernels.Decode(chunk, vertex, _weighted, Targets.Pointer, Weights.Pointer, _scratch.Pointer);

    public void Dispose()
    {
        _buffers.Dispose();
        _window?.Dispose();
    }
}
