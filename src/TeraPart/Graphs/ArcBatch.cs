using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's window on the arcs of many scattered vertices at once. A lone vertex waits for three cache misses in a
/// row: its offset, its record, and its neighbours' labels. Here each of those steps is taken for all vertices before
/// the next, so the misses overlap.
/// </summary>
internal sealed unsafe class ArcBatch : IDisposable
{
    public const int MostVertices = 64;

    /// <summary>A batch ends with the vertex that passes so many arcs.</summary>
    private const int EnoughArcs = 512;

    /// <summary>The most that a vector loop reads past the arcs.</summary>
    private const int SpareElements = 32;

    private readonly Graph _graph;
    private readonly bool _isWeighted;
    private readonly NativeArray<long> _memory;
    private readonly Buffer<uint> _scratch;
    private readonly Buffer<int> _starts;

    public ArcBatch(Graph graph, MemoryLedger memory)
    {
        Reader = new NeighborReader(graph, memory);
        (_graph, _isWeighted) = (graph, graph.HasEdgeWeights);
        int length = (EnoughArcs + (int)Math.Min(graph.ChunkArcs, graph.Totals.MaxDegree) + SpareElements + 7) / 8 * 8;
        _memory = memory.Allocate<long>(3 * length);
        Weights = _memory.All.Part(0, length);
        var narrow = _memory.All.From(length).As<uint>();
        Targets = narrow.Part(0, length);
        Labels = narrow.Part(length, length);
        _scratch = narrow.Part(2 * length, length);
        _starts = narrow.From(3 * length).As<int>();
        Weights.Span.Fill(1);
    }

    /// <summary>For the hubs.</summary>
    public NeighborReader Reader { get; }

    public Buffer<uint> Targets { get; }

    /// <summary>All 1 in an unweighted graph.</summary>
    public Buffer<long> Weights { get; }

    /// <summary>What <see cref="GatherLabels"/> found.</summary>
    public Buffer<uint> Labels { get; }

    public int ArcCount { get; private set; }

    /// <summary>Whether no vertex of the graph has its arcs in a list of chunks, which a batch cannot take.</summary>
    public static bool TakesAllOf(Graph graph) => graph.Totals.MaxDegree <= graph.ChunkArcs;

    /// <summary>Where the arcs of the vertex at that place start, and those of the one before it end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int StartOf(int place) => _starts[place];

    /// <summary>Decodes the first few of the vertices, and returns their number. It stops before a hub.</summary>
    public int Load(Buffer<uint> vertices)
    {
        var graph = _graph;
        int count = (int)Math.Min(vertices.Length, MostVertices);
        if (graph.Pages != null)
            return LoadFromDisk(vertices.Part(0, count));
        byte** records = stackalloc byte*[MostVertices];
        for (int place = 0; place < count; place++)
        {
            records[place] = graph.Record(vertices[place]);
            Cache.Prefetch(records[place], bytes: 32);
        }

        bool isWeighted = _isWeighted;
        int arcs = 0;
        int taken = 0;
        for (; taken < count && arcs < EnoughArcs; taken++)
        {
            byte* chunk = records[taken];
            if (PointerRecord.IsAt(chunk))
            {
                if (graph.ChunkCount(vertices[taken]) > 1)
                    break;
                chunk = ChunkList.Chunk(PointerRecord.Follow(chunk), 0);
            }
            arcs += Kernels.Decode(
                chunk, vertices[taken], isWeighted, Targets.Pointer + arcs, Weights.Pointer + arcs, _scratch.Pointer);
            _starts[taken + 1] = arcs;
        }
        ArcCount = arcs;
        return taken;
    }

    /// <summary>Has the next two batches of so many vertices on their way while this one is worked on.</summary>
    public void FetchAhead(Buffer<uint> upcoming, int taken)
    {
        for (long place = 0; place < Math.Min(upcoming.Length, 2 * taken) && _graph.Pages == null; place++)
        {
            if (place < taken)
                Cache.Prefetch(_graph.Record(upcoming[place]), bytes: 64);
            else
                _graph.FetchOffset(upcoming[place]);
        }
    }

    /// <summary>Looks up the label of each target, and returns how many are <paramref name="own"/>.</summary>
    public int GatherLabels(NativeArray<uint> labels, uint own = Graph.None) =>
        Kernels.Gather(labels.Pointer, Targets.Pointer, ArcCount, own, Labels.Pointer);

    /// <summary>The weight of those arcs of the vertex at that place whose gathered label is another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long WeightBesides(int place, uint own)
    {
        long weight = 0;
        int end = _starts[place + 1];
        for (int arc = _starts[place]; arc < end; arc += 8)
        {
            var isForeign = ~Vector256.Equals(Vector256.Load(Labels.Pointer + arc), Vector256.Create(own));
            uint foreign = (isForeign & Lanes.Below(end - arc)).ExtractMostSignificantBits();
            if (!_isWeighted)
                weight += BitOperations.PopCount(foreign);
            for (; _isWeighted && foreign != 0; foreign &= foreign - 1)
                weight += Weights[arc + BitOperations.TrailingZeroCount(foreign)];
        }
        return weight;
    }

    /// <summary>Drops the arcs with that label from the labels and weights, and returns how many are left.</summary>
    public int DropLabel(uint label)
    {
        var (labels, weights) = (Labels, Weights);
        int kept = 0;
        for (int arc = 0; arc < ArcCount; arc++)
        {
            uint each = labels[arc];
            labels[kept] = each;
            weights[kept] = weights[arc];
            kept += each != label ? 1 : 0;
        }
        return kept;
    }

    private int LoadFromDisk(Buffer<uint> vertices)
    {
        int taken = 0;
        for (ArcCount = 0; taken < vertices.Length && ArcCount < EnoughArcs;)
        {
            int count = Reader.First(vertices[taken]);
            if (!Reader.HoldsAllArcs)
                break;
            Reader.Targets.Slice(0, count).CopyTo(Targets.Slice(ArcCount, count));
            Reader.Weights.Slice(0, count).CopyTo(Weights.Slice(ArcCount, count));
            _starts[++taken] = ArcCount += count;
        }
        return taken;
    }

    public void Dispose()
    {
        Reader.Dispose();
        _memory.Dispose();
    }
}
