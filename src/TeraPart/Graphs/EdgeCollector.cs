using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>What had to go to make a simple undirected graph. An edge given in both directions is a repeat.</summary>
internal readonly record struct Repairs(long SelfLoops, long Repeats, long ConflictingWeights, bool Spilled);

/// <summary>
/// Makes a simple undirected graph of edges that arrive in any order and direction, in bounded memory. Each worker
/// turns its buffer of arcs into a sorted run whenever it is full. Ranges of vertices are then merged side by side,
/// straight into the compressed store. Of the weights that one edge is given, the largest counts, unless it
/// <paramref name="sumsWeights"/>.
/// </summary>
internal sealed class EdgeCollector(RunContext run, bool hasEdgeWeights, bool sumsWeights = false) : IDisposable
{
    /// <summary>A weight shares 64 bits with its target.</summary>
    public const long HeaviestEdge = uint.MaxValue;

    /// <summary>What bounds the vertices in one range of the merge.</summary>
    private const int BudgetBytesPerVertex = 128, MostGroupsPerRange = 4096;

    /// <summary>A range is a small part of a run, and each worker gets a few, so that they finish together.</summary>
    private const int RangesPerRun = 16, RangesPerWorker = 4;

    private readonly SortedRuns _runs = new(run);
    private readonly PerWorker<Pending> _pending = NewPending(run);

    /// <summary>Makes a directed graph, which only the out-of-core engine can use.</summary>
    public bool KeepsDirection { get; init; }

    /// <summary>
    /// An array whose edges are all that is added, each from its row. The merge reads those arcs from there, so only
    /// the arcs back need sorting.
    /// </summary>
    public EdgeSurvey? Rows { get; init; }

    /// <summary>Complete after <see cref="Build"/>.</summary>
    public Repairs Repairs { get; private set; }

    public void Add(int worker, uint first, uint second, long weight = 1) =>
        Add(_pending[worker], first, second, weight);

    /// <summary>Without weights, each edge weighs 1.</summary>
    public void Add(int worker, Buffer<uint> firsts, Buffer<uint> seconds, Buffer<long> weights)
    {
        var pending = _pending[worker];
        for (long i = 0; i < firsts.Length; i++)
            Add(pending, firsts[i], seconds[i], hasEdgeWeights && !weights.IsEmpty ? weights[i] : 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(Pending pending, uint first, uint second, long weight)
    {
        if (first == second)
        {
            pending.SelfLoops++;
            return;
        }
        bool isSplit = sumsWeights && weight > PackedArc.HeaviestHalf;
        if (isSplit)
            AddBothWays(pending, first, second, PackedArc.HighHalf(weight));
        AddBothWays(pending, first, second, isSplit ? PackedArc.LowHalf(weight) : hasEdgeWeights ? weight : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddBothWays(Pending pending, uint first, uint second, long stored)
    {
        if (Rows == null)
            pending.Records.Add(first, PackedArc.Of(second, stored));
        if (!KeepsDirection)
            pending.Records.Add(second, PackedArc.Of(first, stored));
        StoreIfFull(pending);
    }

    /// <summary>One direction alone. A weight above 31 bits needs a collector that sums.</summary>
    public void AddArc(int worker, uint from, uint to, long weight)
    {
        var pending = _pending[worker];
        pending.Records.Add(from, PackedArc.Of(to, PackedArc.LowHalf(weight)));
        if (weight > PackedArc.HeaviestHalf)
            pending.Records.Add(from, PackedArc.Of(to, PackedArc.HighHalf(weight)));
        StoreIfFull(pending);
    }

    /// <summary>Frees the buffers. <see cref="Build"/> does so too.</summary>
    public void EndAdding()
    {
        Pending[] left = [.. _pending.Created.Where(pending => pending.Records.Count > 0)];
        run.Team.For(left.Length, 1, (_, index, _) => _runs.Add(left[index].Records));
        _pending.Dispose();
    }

    /// <summary>The graph takes over <paramref name="vertexWeights"/>.</summary>
    public Graph Build(uint vertexCount, VertexWeights vertexWeights = default)
    {
        EndAdding();
        var cuts = SplitVertices(vertexCount);
        long givenArcs = Rows == null ? _runs.RecordCount : 2 * _runs.RecordCount;
        using var builder = new GraphBuilder(run, vertexCount, givenArcs, hasEdgeWeights, vertexWeights);
        using var cursors = Rows == null ? null : run.PerWorker(() => new RowCursor(run, Rows));
        using var mergers = run.PerWorker(() => new ArcMerger(run.Memory, hasEdgeWeights, sumsWeights));
        run.Team.For(cuts.Count - 1, 1, (worker, range, _) =>
        {
            uint begin = (uint)cuts[(int)range];
            uint end = (uint)cuts[(int)range + 1];
            var cursor = cursors?[worker];
            cursor?.Seek(worker, begin, end);
            mergers[worker].Merge(_runs, cursor, begin, end, vertexWeights, builder.Writer(worker));
        });
        var graph = builder.Finish();
        graph.IsDirected = KeepsDirection;

        long repeatedArcs = givenArcs - graph.ArcCount;
        Repairs = new Repairs(
            SelfLoops: _pending.Created.Sum(pending => pending.SelfLoops),
            Repeats: KeepsDirection ? repeatedArcs : repeatedArcs / 2,
            ConflictingWeights: mergers.Created.Sum(merger => merger.Conflicts),
            Spilled: _runs.HasSpilled);
        return graph;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StoreIfFull(Pending pending)
    {
        if (pending.Records.Count >= pending.MostRecords)
            _runs.Add(pending.Records);
    }

    /// <summary>Where the ranges of the merge start, and then the vertex count. They are whole groups.</summary>
    private List<long> SplitVertices(uint vertexCount)
    {
        long affordableVertices = run.Budget.BufferBytes / run.Team.Size / BudgetBytesPerVertex;
        int mostGroups = (int)Math.Clamp(affordableVertices / Graph.GroupSize, 1, MostGroupsPerRange);
        long affordableArcs = SortedRuns.RecordsPerRun(run) / RangesPerRun;
        long arcs = Math.Min(affordableArcs, _runs.RecordCount / (RangesPerWorker * run.Team.Size));
        var cuts = _runs.SplitKeys(vertexCount, arcs, mostGroups * Graph.GroupSize, alignment: Graph.GroupSize);
        return Rows == null ? cuts : [.. cuts.Union(Rows.CutEvery(Rows.Edges.Count / cuts.Count)).Order()];
    }

    /// <summary>The room that is left when the first arc arrives sets the size of all.</summary>
    private static PerWorker<Pending> NewPending(RunContext run)
    {
        var records = new Lazy<long>(() => SortedRuns.RecordsPerRun(run));
        return run.PerWorker(() => new Pending(SortedRuns.NewBuffer(run, records.Value), records.Value));
    }

    public void Dispose()
    {
        _pending.Dispose();
        _runs.Dispose();
    }

    /// <summary>One worker's next run. A record's key is its source, and its value a <see cref="PackedArc"/>.</summary>
    private sealed class Pending(ArcList records, long mostRecords) : IDisposable
    {
        public ArcList Records { get; } = records;

        public long MostRecords { get; } = mostRecords;

        public long SelfLoops { get; set; }

        public void Dispose() => Records.Dispose();
    }
}
