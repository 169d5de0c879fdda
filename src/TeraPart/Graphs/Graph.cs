using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// An undirected graph in the compressed store; the input and every coarse level are one. Read its arcs through a
/// <see cref="NeighborReader"/>.
/// <para>
/// Each vertex has one record. The records of 64 consecutive vertices, a group, lie together, and groups lie in any
/// order. A record is a single chunk, or a <see cref="PointerRecord"/> that leads to a list of chunks elsewhere. That
/// keeps a group under 64 KiB, so an offset takes two bytes.
/// </para>
/// </summary>
internal sealed class Graph : IAdjacency
{
    public const int GroupSize = 64;
    public const int MostRangeVertices = 4096;
    public const int LongestRecord = ushort.MaxValue / GroupSize;

    /// <summary>No vertex, cluster or block has this number.</summary>
    public const uint None = uint.MaxValue;

    public const long MostVertices = uint.MaxValue - 1L;

    public const int MostConstraints = 64;

    /// <summary>What a visit to a vertex costs besides its arcs, counted in arcs.</summary>
    private const int VisitArcs = 4;

    internal Graph(
        MemoryLedger memory,
        uint vertexCount,
        long mostBytes,
        bool hasEdgeWeights,
        VertexWeights vertexWeights,
        int chunkArcs)
    {
        VertexCount = vertexCount;
        HasEdgeWeights = hasEdgeWeights;
        VertexWeights = vertexWeights;
        ChunkArcs = chunkArcs;
        Bytes = memory.ReserveBound<byte>(mostBytes);
        GroupStarts = memory.ReserveDense<long>(vertexCount / GroupSize + 1);
        OffsetsInGroup = memory.ReserveDense<ushort>(vertexCount);
    }

    public uint VertexCount { get; }

    public bool HasEdgeWeights { get; }

    public VertexWeights VertexWeights { get; private set; }

    /// <summary>The weights after the first, each with a balance limit of its own.</summary>
    public IReadOnlyList<VertexWeights> FurtherWeights { get; internal set; } = [];

    public int ConstraintCount => 1 + FurtherWeights.Count;

    /// <summary>They count only towards the communication volume.</summary>
    public VertexWeights Sizes { get; internal set; }

    /// <summary>Null if the vertices are known by their position.</summary>
    public VertexIds? Ids { get; internal set; }

    /// <summary>
    /// If the graph was renumbered: each vertex's position in the user's order, which the ids still follow. Only a
    /// caller that asks for it gets such a graph; see <see cref="ReadOptions.KeepsNumbering"/>.
    /// </summary>
    public NativeArray<uint>? Origins { get; internal set; }

    /// <summary>The mesh that this is a graph of, if it was asked to be kept.</summary>
    public Mesh? Mesh { get; internal set; }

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
    public long SizeInBytes
    {
        get
        {
            long recordBytes = Pages?.RecordBytes ?? Bytes.UsedBytes;
            long offsetBytes = GroupStarts.UsedBytes + sizeof(ushort) * (long)VertexCount;
            return recordBytes + offsetBytes + VertexWeights.SizeInBytes;
        }
    }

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

    public long HeaviestOf(WorkerTeam team, int constraint) =>
        constraint == 0 ? Totals.HeaviestVertex : WeightsOf(constraint).Max(team, VertexCount);

    /// <summary>A view on the same store, which owns nothing and must not be disposed.</summary>
    public Graph With(IReadOnlyList<VertexWeights> furtherWeights, VertexWeights sizes)
    {
        var view = (Graph)MemberwiseClone();
        view.FurtherWeights = furtherWeights;
        view.Sizes = sizes;
        return view;
    }

    /// <summary>Another such view, in which each vertex weighs 1.</summary>
    public Graph Unweighted()
    {
        var view = With([], VertexWeights.Unit);
        view.VertexWeights = VertexWeights.Unit;
        view.Totals = Totals with { VertexWeight = VertexCount, HeaviestVertex = 1 };
        return view;
    }

    /// <summary>What a message calls the vertex.</summary>
    public string NameOf(long vertex, VertexIds? ids) => VertexIds.Describe(Origins?[vertex] ?? vertex, ids);

    /// <summary>For a graph that was made from that one, and so far has only its first weight.</summary>
    public Graph CarryingColumnsOf(Graph original, IVertexMap map)
    {
        FurtherWeights = [.. original.FurtherWeights.Select(map.Carry)];
        Sizes = original.Sizes.AreUnit ? VertexWeights.Unit : map.Carry(original.Sizes);
        return this;
    }

    /// <summary>Takes over the columns, in place of all its vertex weights.</summary>
    public void ReplaceWeights(WorkerTeam team, IReadOnlyList<VertexWeights> columns)
    {
        foreach (var weights in FurtherWeights.Append(VertexWeights))
            weights.Dispose();
        VertexWeights = columns[0];
        FurtherWeights = [.. columns.Skip(1)];
        Totals = Totals with
        {
            VertexWeight = VertexWeights.Sum(team, VertexCount),
            HeaviestVertex = VertexWeights.Max(team, VertexCount),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe long Degree(uint vertex)
    {
        if (Pages != null)
            return Pages.Degree(vertex);
        byte* record = Record(vertex);
        return PointerRecord.IsAt(record)
            ? ChunkList.Degree(PointerRecord.Follow(record))
            : ChunkCodec.ArcCount(record, HasEdgeWeights);
    }

    public int ChunkCount(uint vertex) => (int)((Degree(vertex) + ChunkArcs - 1) / ChunkArcs);

    /// <summary>How many vertices, in whole groups, have about <paramref name="arcs"/> arcs.</summary>
    public static int GrainFor(long vertexCount, long arcCount, long arcs)
    {
        long arcsPerVertex = arcCount / Math.Max(1, vertexCount) + VisitArcs;
        int groups = (int)Math.Max(1, arcs / arcsPerVertex / GroupSize);
        return groups * GroupSize;
    }

    public int GrainFor(long arcs) => GrainFor(VertexCount, ArcCount, arcs);

    /// <summary>The vertices in one range of a sweep.</summary>
    public int RangeSize(Thresholds thresholds) => Math.Min(GrainFor(thresholds.SweepArcs), MostRangeVertices);

    /// <summary>The same, but fewer where a small level would leave a large team idle. A multiple of 8.</summary>
    public int RangeSize(RunContext run)
    {
        // Less than this share of the usual arcs is not worth handing out.
        const int MostShrinkage = 32;
        const int SharesAmongHubs = 4;
        int usual = RangeSize(run.Thresholds);
        if (Pages != null && !run.IsDeterministic)
            return usual;
        long least = run.Thresholds.SweepArcs / MostShrinkage / (ArcCount / Math.Max(1, VertexCount) + VisitArcs);
        // Hubs often lie side by side, which makes ranges uneven.
        int shares = run.PlannedTeamSize * (Totals.MaxDegree > ChunkArcs ? SharesAmongHubs : 1);
        long shared = WorkerTeam.GrainFor(VertexCount, shares, least, usual);
        return (int)Math.Max(8, shared / 8 * 8);
    }

    public long DegreeSum(Buffer<uint> vertices)
    {
        long sum = 0;
        for (long i = 0; i < vertices.Length; i++)
            sum += Degree(vertices[i]);
        return sum;
    }

    public INeighborLister OpenLister(MemoryLedger memory) => new NeighborReader(this, memory);

    public string Describe()
    {
        double mebibytes = SizeInBytes / (double)(1 << 20);
        string place = Pages == null ? "" : " on disk";
        return $"{VertexCount} vertices, {EdgeCount} edges, {mebibytes:F1} MiB{place}";
    }

    /// <summary>Logs a new input, and tells the user if it had to go to disk.</summary>
    public void Announce(RunContext run)
    {
        if (Pages != null && !run.Budget.StreamsEdges)
        {
            run.Note($"the graph takes {Words.Size(SizeInBytes)}, which does not fit in memory beside the run, "
                + "so its edges are read from disk");
        }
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
        Mesh?.Park(parking);
        foreach (var weights in FurtherWeights.Append(VertexWeights).Append(Sizes))
            weights.Park(parking);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal unsafe byte* Record(uint vertex) =>
        Bytes.Pointer + GroupStarts[vertex / GroupSize] + OffsetsInGroup[vertex];

    /// <summary>
    /// For a loop over scattered vertices: fetches the record of one that comes soon, and the offset and the label of a
    /// later one.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void FetchAhead(ReadOnlySpan<uint> vertices, int place, NativeArray<uint> labels)
    {
        const int Ahead = 4;
        if (place + 2 * Ahead >= vertices.Length || Pages != null)
            return;
        uint later = vertices[place + 2 * Ahead];
        Cache.Prefetch(OffsetsInGroup.Pointer + later);
        Cache.Prefetch(labels.Pointer + later);
        Cache.Prefetch(Record(vertices[place + Ahead]));
    }

    /// <summary>For a vertex whose record will be wanted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FetchOffset(uint vertex) => OffsetsInGroup.All.Prefetch(vertex);

    /// <summary>Tells the ledger that so many vertices are written.</summary>
    internal void MarkUsed(long vertices)
    {
        GroupStarts.MarkUsed((vertices + GroupSize - 1) / GroupSize);
        OffsetsInGroup.MarkUsed(vertices);
        VertexWeights.MarkUsed(vertices);
    }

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
        Origins?.Dispose();
        Mesh?.Dispose();
    }
}
