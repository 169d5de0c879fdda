using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// One rank's part of a graph, in the compressed store: its own vertices, then a ghost for each foreign neighbour, and
/// last a stranger that stands for any other vertex. Only own vertices have arcs and weight, so the kernels of the
/// shared-memory engine leave the rest alone.
/// </summary>
internal sealed class DistributedGraph : IDisposable
{
    /// <summary>Keeps the counters of two workers on different cache lines.</summary>
    private const int Spacing = 16;

    private readonly IdIndex _ghosts;

    /// <summary>Reads the rows twice, first to number the ghosts.</summary>
    public DistributedGraph(RunContext run, Communicator ranks, Distribution owners, IRows rows)
    {
        Debug.Assert(rows.Count == owners.OwnCount);
        (Ranks, Owners) = (ranks, owners);
        (_ghosts, long arcs, long heaviest) = Survey(run, rows);
        Channel = new GhostChannel(run, ranks, owners, _ghosts.Ids.All);
        Local = Compress(run, rows, arcs, heaviest);
        Totals = TotalsOfAllRanks();

        long[] furtherTotals = [.. Local.FurtherWeights.Select(weights => SumWeight(weights.Sum(run.Team, OwnCount)))];
        long[] weightTotals = [Totals.ArcWeight, Totals.VertexWeight, .. furtherTotals];
        HasTooMuchWeight = weightTotals.Max() >= GraphTotals.MostWeight;
    }

    public Communicator Ranks { get; }

    public Distribution Owners { get; }

    /// <summary>May be replaced by a view with more weights.</summary>
    public Graph Local { get; set; }

    public GhostChannel Channel { get; }

    /// <summary>Of all ranks.</summary>
    public GraphTotals Totals { get; }

    public bool HasTooMuchWeight { get; }

    public uint OwnCount => Owners.OwnCount;

    public uint Stranger => checked((uint)(OwnCount + _ghosts.Ids.Count));

    public ulong GlobalOf(uint vertex) => vertex < OwnCount ? Owners.First + vertex : _ghosts.Ids[vertex - OwnCount];

    public uint LocalOf(ulong id)
    {
        if (Owners.Owns(id))
            return Owners.OwnVertexOf(id);
        uint place = _ghosts.PlaceOf(id);
        return place != Graph.None ? OwnCount + place : Stranger;
    }

    /// <summary>Each ghost receives the value that its owner has for the vertex.</summary>
    public void ToGhosts<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged =>
        Channel.Fetch(valueOf, (place, value) => receive(OwnCount + place, value));

    /// <summary>Each own vertex receives the values of its ghosts on other ranks.</summary>
    public void ToOwners<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged =>
        Channel.Return(place => valueOf(OwnCount + place), receive);

    public string Describe() =>
        $"{Owners.VertexCount} vertices, {Totals.Arcs / 2} edges; here {OwnCount} with {_ghosts.Ids.Count} ghosts";

    /// <summary>The first pass, which finds what the builder must know in advance.</summary>
    private (IdIndex Ghosts, long Arcs, long Heaviest) Survey(RunContext run, IRows rows)
    {
        using var found = run.PerWorker(() => new IdIndex(run.Memory));
        var arcs = new long[run.Team.Size * Spacing];
        long heaviest = 0;
        void Visit(int worker, Row row)
        {
            arcs[worker * Spacing] += row.Degree;
            Atomic.Max(ref heaviest, row.FirstVertexWeight);
            var (low, high) = OwnStretchOf(row);
            for (long i = 0; i < low; i++)
                found[worker].Add(row.Targets[i]);
            for (long i = high; i < row.Degree; i++)
                found[worker].Add(row.Targets[i]);
        }

        rows.Scan(Visit, endPiece: _ => { });
        return (IdIndex.Union(found, run.Memory), arcs.Sum(), heaviest);
    }

    /// <summary>The second pass.</summary>
    private Graph Compress(RunContext run, IRows rows, long arcs, long heaviest)
    {
        uint count = Stranger + 1;
        var further = new VertexWeights[rows.WeightCount - 1];
        for (int column = 0; column < further.Length; column++)
            further[column] = VertexWeights.From(run, count, long.MaxValue, _ => 0);
        var vertexWeights = new VertexWeights(run.Memory, count, heaviest);
        using var builder = new GraphBuilder(run, count, arcs, rows.HasEdgeWeights, vertexWeights);
        using var lists = run.PerWorker(() => new ArcList(run.Memory));

        void AddGhosts(int worker)
        {
            // Real lists, though empty, since the codec reads past their ends.
            var none = new Arcs(lists[worker].Targets.Resize(0), lists[worker].Weights.Resize(0));
            for (uint ghost = OwnCount; ghost < count; ghost++)
                builder.Writer(worker).Add(ghost, weight: 0, none);
        }

        void AddRow(int worker, Row row)
        {
            builder.Writer(worker).Add(row.Vertex, row.FirstVertexWeight, LocalArcsOf(row, lists[worker]));
            for (int column = 0; column < further.Length; column++)
                further[column].Set(row.Vertex, row.VertexWeights[column + 1]);
            // The first ghosts share a group with the last own vertices, and a group has one writer.
            if (row.Vertex + 1 == OwnCount)
                AddGhosts(worker);
        }

        rows.Scan(AddRow, endPiece: worker => builder.Writer(worker).Flush());
        if (OwnCount == 0)
        {
            AddGhosts(0);
            builder.Writer(0).Flush();
        }
        var graph = builder.Finish();
        graph.FurtherWeights = further;
        return graph;
    }

    /// <summary>Ghosts are numbered after the own vertices, so arcs to lower ids move behind the own ones.</summary>
    private Arcs LocalArcsOf(in Row row, ArcList scratch)
    {
        var (low, high) = OwnStretchOf(row);
        long own = high - low;
        var ids = row.Targets;
        var targets = scratch.Targets.Resize(ids.Length);
        for (long i = 0; i < own; i++)
            targets[i] = Owners.OwnVertexOf(ids[low + i]);
        for (long i = 0; i < low; i++)
            targets[own + i] = LocalOf(ids[i]);
        for (long i = high; i < ids.Length; i++)
            targets[i] = LocalOf(ids[i]);
        if (low == 0 || row.Weights.IsEmpty)
            return new Arcs(targets, row.Weights);

        var weights = scratch.Weights.Resize(ids.Length);
        row.Weights.Part(low, own).CopyTo(weights);
        row.Weights.Part(0, low).CopyTo(weights.From(own));
        row.Weights.From(high).CopyTo(weights.From(high));
        return new Arcs(targets, weights);
    }

    /// <summary>The arcs from Low to before High lead to own vertices. Most do, so it looks from both ends.</summary>
    private (long Low, long High) OwnStretchOf(in Row row)
    {
        long low = 0;
        long high = row.Degree;
        while (low < high && row.Targets[low] < Owners.First)
            low++;
        while (low < high && !Owners.Owns(row.Targets[high - 1]))
            high--;
        return (low, high);
    }

    private GraphTotals TotalsOfAllRanks()
    {
        var own = Local.Totals;
        // The store takes the ghosts and the stranger for isolated vertices.
        long ownIsolated = own.IsolatedVertices - (Local.VertexCount - OwnCount);
        Span<long> sums = [own.Arcs, ownIsolated];
        Span<long> largest = [own.HeaviestVertex, own.MaxDegree];
        Ranks.Reduce(sums, Reduction.Sum);
        Ranks.Reduce(largest, Reduction.Max);
        return new GraphTotals(
            Arcs: sums[0],
            ArcWeight: SumWeight(own.ArcWeight),
            VertexWeight: SumWeight(own.VertexWeight),
            HeaviestVertex: largest[0],
            MaxDegree: largest[1],
            IsolatedVertices: sums[1]);
    }

    /// <summary>Over all ranks. It stops at <see cref="GraphTotals.MostWeight"/>, where MPI's sum would wrap.</summary>
    private long SumWeight(long weight) => Ranks.Gather(weight).Aggregate(GraphTotals.AddWeights);

    public void Dispose()
    {
        _ghosts.Dispose();
        Channel.Dispose();
        Local.Dispose();
    }
}
