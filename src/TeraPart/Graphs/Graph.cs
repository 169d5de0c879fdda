using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Counts that a builder gathers. Arcs are directed, so each edge and its weight count twice.</summary>
internal record struct GraphTotals(long Arcs, long ArcWeight, long VertexWeight, long HeaviestVertex, long MaxDegree, long IsolatedVertices)
{
    /// <summary>Sums stop here, far enough from overflow that a few of them can still be added.</summary>
    public const long MostWeight = 1L << 60;

    public static long AddWeights(long sum, long weight) => Math.Min(sum + weight, MostWeight);

    /// <summary>Over the vertices that have an edge.</summary>
    public readonly double AverageDegreeOf(long vertices) => (double)Arcs / Math.Max(1, vertices - IsolatedVertices);

    public readonly GraphTotals Plus(GraphTotals other) => new(
        Arcs + other.Arcs,
        AddWeights(ArcWeight, other.ArcWeight),
        AddWeights(VertexWeight, other.VertexWeight),
        Math.Max(HeaviestVertex, other.HeaviestVertex),
        Math.Max(MaxDegree, other.MaxDegree),
        IsolatedVertices + other.IsolatedVertices);
}

/// <summary>
/// An undirected graph in the compressed store; the input and every coarse level are one. Read its arcs through a
/// <see cref="NeighborReader"/>.
/// <para>
/// Each vertex has one record. The records of 64 consecutive vertices, a group, lie together, and groups lie in any
/// order. A record is a single chunk, or points to a list of chunks elsewhere. That keeps a group under 64 KiB,
/// so an offset takes two bytes.
/// </para>
/// </summary>
internal sealed unsafe class Graph : IAdjacency
{
    public const int GroupSize = 64, MostRangeVertices = 4096;
    public const int LongestRecord = ushort.MaxValue / GroupSize;

    /// <summary>No vertex, cluster or block has this number.</summary>
    public const uint None = uint.MaxValue;

    public const long MostVertices = uint.MaxValue - 1L;

    public const int MostConstraints = 64;

    /// <summary>Starts a record that holds only the distance to a chunk list: a degree, chunk positions, chunks.</summary>
    internal const byte Elsewhere = ChunkCodec.UnusedHeader;
    internal const int PointerRecordBytes = 1 + sizeof(long);

    internal Graph(MemoryLedger memory, uint vertexCount, long mostBytes, bool hasEdgeWeights, VertexWeights vertexWeights, int chunkArcs)
    {
        (VertexCount, HasEdgeWeights, VertexWeights, ChunkArcs) = (vertexCount, hasEdgeWeights, vertexWeights, chunkArcs);
        Bytes = memory.Reserve<byte>(mostBytes);
        GroupStarts = memory.ReserveDense<long>(vertexCount / GroupSize + 1);
        OffsetsInGroup = memory.ReserveDense<ushort>(vertexCount);
    }

    public uint VertexCount { get; }

    public bool HasEdgeWeights { get; }

    public VertexWeights VertexWeights { get; }

    /// <summary>The weights after the first, each with a balance limit of its own.</summary>
    public IReadOnlyList<VertexWeights> FurtherWeights { get; internal set; } = [];

    public int ConstraintCount => 1 + FurtherWeights.Count;

    /// <summary>They count only towards the communication volume.</summary>
    public VertexWeights Sizes { get; internal set; }

    /// <summary>Null if the vertices are known by their position.</summary>
    public VertexIds? Ids { get; internal set; }

    /// <summary>Arcs need not have their reverse. No partitioner takes such a graph.</summary>
    public bool IsDirected { get; internal set; }

    public int ChunkArcs { get; }

    public GraphTotals Totals { get; internal set; }

    public long ArcCount => Totals.Arcs;

    long IAdjacency.ExpectedArcs => ArcCount;

    public long EdgeCount => IsDirected ? Totals.Arcs : Totals.Arcs / 2;

    public long TotalWeight => Totals.VertexWeight;

    public double AverageDegree => Totals.AverageDegreeOf(VertexCount);

    /// <summary>What the graph takes in memory or on disk, offsets and weights included.</summary>
    public long SizeInBytes => (Pages?.RecordBytes ?? Bytes.UsedBytes) + GroupStarts.UsedBytes + sizeof(ushort) * (long)VertexCount + VertexWeights.SizeInBytes;

    /// <summary>Null unless the records live on disk.</summary>
    public PagedRecords? Pages { get; private set; }

    /// <summary>The weights and sizes that are stored for each vertex.</summary>
    public int ColumnCount => (VertexWeights.AreUnit ? 0 : 1) + FurtherWeights.Count + (Sizes.AreUnit ? 0 : 1);

    internal NativeArray<byte> Bytes { get; }

    internal NativeArray<long> GroupStarts { get; }

    internal NativeArray<ushort> OffsetsInGroup { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Weight(uint vertex) => VertexWeights[vertex];

    public VertexWeights WeightsOf(int constraint) => constraint == 0 ? VertexWeights : FurtherWeights[constraint - 1];

    public long HeaviestOf(WorkerTeam team, int constraint) => constraint == 0 ? Totals.HeaviestVertex : WeightsOf(constraint).Max(team, VertexCount);

    /// <summary>A view on the same store, which owns nothing and must not be disposed.</summary>
    public Graph With(IReadOnlyList<VertexWeights> furtherWeights, VertexWeights sizes)
    {
        var view = (Graph)MemberwiseClone();
        (view.FurtherWeights, view.Sizes) = (furtherWeights, sizes);
        return view;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Degree(uint vertex)
    {
        if (Pages != null)
            return Pages.Degree(vertex);
        byte* record = Record(vertex);
        return *record == Elsewhere ? Unsafe.ReadUnaligned<uint>(ChunkList(record)) : ChunkCodec.ArcCount(record, HasEdgeWeights);
    }

    public int ChunkCount(uint vertex) => (int)((Degree(vertex) + ChunkArcs - 1) / ChunkArcs);

    /// <summary>How many vertices, in whole groups, have about <paramref name="arcs"/> arcs.</summary>
    public static int GrainFor(long vertexCount, long arcCount, long arcs) =>
        (int)Math.Max(1, arcs / (arcCount / Math.Max(1, vertexCount) + 4) / GroupSize) * GroupSize;

    public int GrainFor(long arcs) => GrainFor(VertexCount, ArcCount, arcs);

    /// <summary>The vertices in one range of a sweep.</summary>
    public int RangeSize(Thresholds thresholds) => Math.Min(GrainFor(thresholds.SweepArcs), MostRangeVertices);

    public INeighborLister OpenLister(MemoryLedger memory) => new NeighborReader(this, memory);

    public string Describe() => $"{VertexCount} vertices, {EdgeCount} edges, {SizeInBytes / (double)(1 << 20):F1} MiB{(Pages == null ? "" : " on disk")}";

    /// <summary>Logs a new input, and tells the user if it had to go to disk.</summary>
    public void Announce(RunContext run)
    {
        if (Pages != null && !run.Budget.StreamsEdges)
            run.Note($"the graph takes {Words.Size(SizeInBytes)}, which does not fit in memory beside the run, so its edges are read from disk");
        run.LogStep(Describe);
    }

    /// <summary>From now on the records are read from <paramref name="source"/>.</summary>
    internal void PageOut(RunContext run, IByteSource source, long recordBytes, OffsetLayout offsets)
    {
        Bytes.Dispose();
        OffsetsInGroup.Dispose();
        Pages = new PagedRecords(run, this, source, recordBytes, offsets);
    }

    /// <summary>Until it is brought back, only the graph's counts may be used.</summary>
    public void Park(Parking parking)
    {
        parking.Park(Bytes);
        parking.Park(GroupStarts);
        parking.Park(OffsetsInGroup);
        Pages?.Park(parking);
        Ids?.Park(parking);
        foreach (var weights in FurtherWeights.Append(VertexWeights))
            weights.Park(parking);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal byte* Record(uint vertex) => Bytes.Pointer + GroupStarts[vertex / GroupSize] + OffsetsInGroup[vertex];

    /// <summary>Tells the ledger that so many vertices are written.</summary>
    internal void MarkUsed(long vertices)
    {
        GroupStarts.MarkUsed((vertices + GroupSize - 1) / GroupSize);
        OffsetsInGroup.MarkUsed(vertices);
        VertexWeights.MarkUsed(vertices);
    }

    /// <summary>The distance is from the record, so a stretch of the store means the same wherever it is put.</summary>
    internal static byte* ChunkList(byte* record) => record + Unsafe.ReadUnaligned<long>(record + 1);

    internal static byte* ChunkPositionIn(byte* chunkList, long chunk) => chunkList + sizeof(uint) + chunk * sizeof(long);

    internal static byte* ChunkIn(byte* chunkList, long chunk) => chunkList + Unsafe.ReadUnaligned<long>(ChunkPositionIn(chunkList, chunk));

    public void Dispose()
    {
        Pages?.Dispose();
        Bytes.Dispose();
        GroupStarts.Dispose();
        OffsetsInGroup.Dispose();
        VertexWeights.Dispose();
        foreach (var weights in FurtherWeights)
            weights.Dispose();
        Sizes.Dispose();
        Ids?.Dispose();
    }
}
