using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>One vertex of a rank, with its arcs to ascending global ids. The lists may be changed, and <c>Weights</c> may be null.</summary>
internal readonly unsafe struct Row(uint vertex, long* vertexWeights, ulong* targets, long* weights, long degree)
{
    public uint Vertex { get; } = vertex;

    public long* VertexWeights { get; } = vertexWeights;

    public ulong* Targets { get; } = targets;

    public long* Weights { get; } = weights;

    public long Degree { get; } = degree;
}

/// <summary>A rank's range of vertices, which can be read more than once.</summary>
internal interface IRows : IDisposable
{
    long Count { get; }

    bool HasEdgeWeights { get; }

    /// <summary>At least 1.</summary>
    int WeightCount { get; }

    /// <summary>On many workers. Each takes whole groups of consecutive vertices, and then calls <paramref name="endPiece"/>.</summary>
    void Scan(Action<int, Row> visit, Action<int> endPiece);
}

/// <summary>
/// One rank's part of a graph, in the compressed store: its own vertices, then a ghost for each foreign neighbour, and
/// last a stranger that stands for any other vertex. Only own vertices have arcs and weight, so the kernels of the
/// shared-memory engine leave the rest alone.
/// </summary>
internal sealed unsafe class DistributedGraph : IDisposable
{
    private readonly IdIndex _ghosts;

    /// <summary>Reads the rows twice, first to number the ghosts.</summary>
    public DistributedGraph(RunContext run, Communicator ranks, Distribution owners, IRows rows)
    {
        (Ranks, Owners) = (ranks, owners);
        using var found = run.PerWorker(() => new IdIndex(run.Memory));
        var (arcs, heaviest) = (new long[run.Team.Size * 16], 0L);
        rows.Scan((worker, row) =>
        {
            arcs[worker * 16] += row.Degree;
            Atomic.Max(ref heaviest, row.VertexWeights[0]);
            var (low, high) = OwnStretchOf(row);
            for (long i = low == 0 ? high : 0; i < row.Degree; i = i + 1 == low ? high : i + 1)
                found[worker].Add(row.Targets[i]);
        }, _ => { });
        _ghosts = IdIndex.Union(found, run.Memory);
        Channel = new GhostChannel(run, ranks, owners, _ghosts.Ids.Pointer, _ghosts.Ids.Count);
        Local = Compress(run, rows, arcs.Sum(), heaviest);

        var own = Local.Totals;
        Span<long> sums = [own.Arcs, own.IsolatedVertices - (Local.VertexCount - OwnCount)], largest = [own.HeaviestVertex, own.MaxDegree];
        ranks.Reduce(sums, Reduction.Sum);
        ranks.Reduce(largest, Reduction.Max);
        long SumOf(long weight) => ranks.Gather(weight).Aggregate(GraphTotals.AddWeights);
        Totals = new GraphTotals(sums[0], SumOf(own.ArcWeight), SumOf(own.VertexWeight), largest[0], largest[1], sums[1]);
        HasTooMuchWeight = Local.FurtherWeights.Select(weights => SumOf(weights.Sum(run.Team, OwnCount))).Append(Totals.ArcWeight).Append(Totals.VertexWeight).Max() >= GraphTotals.MostWeight;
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

    public uint LocalOf(ulong id) => Owners.Owns(id) ? (uint)(id - Owners.First) : _ghosts.PlaceOf(id) is not Graph.None and var place ? OwnCount + place : Stranger;

    public void ToGhosts<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged => Channel.Fetch(valueOf, (place, value) => receive(OwnCount + place, value));

    public void ToOwners<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged => Channel.Return(place => valueOf(OwnCount + place), receive);

    public string Describe() => $"{Owners.VertexCount} vertices, {Totals.Arcs / 2} edges; here {OwnCount} with {_ghosts.Ids.Count} ghosts";

    private (long Low, long High) OwnStretchOf(in Row row)
    {
        long low = 0, high = row.Degree;
        while (low < high && row.Targets[low] < Owners.First)
            low++;
        while (low < high && !Owners.Owns(row.Targets[high - 1]))
            high--;
        return (low, high);
    }

    private Graph Compress(RunContext run, IRows rows, long arcs, long heaviest)
    {
        uint count = Stranger + 1;
        VertexWeights[] further = [.. Enumerable.Range(1, rows.WeightCount - 1).Select(_ => VertexWeights.From(run, count, long.MaxValue, _ => 0))];
        using var builder = new GraphBuilder(run, count, arcs, rows.HasEdgeWeights, new VertexWeights(run.Memory, count, heaviest));
        using var lists = run.PerWorker(() => new ArcList(run.Memory));
        void AddGhosts(int worker)
        {
            for (uint ghost = OwnCount; ghost < count; ghost++)
                builder.Writer(worker).Add(ghost, 0, lists[worker].Targets.Pointer, lists[worker].Weights.Pointer, 0);
        }

        rows.Scan((worker, row) =>
        {
            // Ghosts are numbered after the own vertices, so those with lower ids move behind them.
            var (low, high) = OwnStretchOf(row);
            uint* targets = lists[worker].Targets.Resize(row.Degree);
            long* weights = row.Weights;
            for (long i = low; i < high; i++)
                targets[i - low] = (uint)(row.Targets[i] - Owners.First);
            for (long i = low == 0 ? high : 0; i < row.Degree; i = i + 1 == low ? high : i + 1)
                targets[i < low ? high - low + i : i] = LocalOf(row.Targets[i]);
            if (weights != null && low > 0)
            {
                weights = lists[worker].Weights.Resize(row.Degree);
                for (long i = 0; i < row.Degree; i++)
                    weights[i < low ? high - low + i : i < high ? i - low : i] = row.Weights[i];
            }
            builder.Writer(worker).Add(row.Vertex, row.VertexWeights[0], targets, weights, row.Degree);
            for (int column = 0; column < further.Length; column++)
                further[column].Set(row.Vertex, row.VertexWeights[column + 1]);
            if (row.Vertex + 1 == OwnCount)
                AddGhosts(worker);
        }, worker => builder.Writer(worker).Flush());
        if (OwnCount == 0)
        {
            AddGhosts(0);
            builder.Writer(0).Flush();
        }
        var graph = builder.Finish();
        graph.FurtherWeights = further;
        return graph;
    }

    public void Dispose()
    {
        _ghosts.Dispose();
        Channel.Dispose();
        Local.Dispose();
    }
}
