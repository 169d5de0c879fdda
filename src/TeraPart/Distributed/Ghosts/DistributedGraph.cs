using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// One rank's part of a graph, in the compressed store: its own vertices, then a ghost for each foreign neighbour, and
/// last a stranger that stands for any other vertex. Only own vertices have arcs and weight, so the kernels of the
/// shared-memory engine leave the rest alone.
/// </summary>
internal sealed class DistributedGraph : IDisposable
{
    private readonly GhostIndex _ghosts;

    /// <summary>Takes over a store that is numbered so, and its sealed <paramref name="ghosts"/>.</summary>
    public DistributedGraph(RunContext run, Communicator ranks, Distribution owners, GhostIndex ghosts, Graph local)
    {
        (Ranks, Owners, Local, _ghosts) = (ranks, owners, local, ghosts);
        Debug.Assert(local.VertexCount == Stranger + 1);
        Channel = new GhostChannel(run, ranks, owners, ghosts.Ids);
        Recount(run);
    }

    public Communicator Ranks { get; }

    public Distribution Owners { get; }

    public Graph Local { get; private set; }

    public GhostChannel Channel { get; }

    /// <summary>Of all ranks.</summary>
    public GraphTotals Totals { get; private set; }

    public bool HasTooMuchWeight { get; private set; }

    public uint OwnCount => Owners.OwnCount;

    public uint Stranger => checked((uint)(OwnCount + _ghosts.Ids.Length));

    /// <summary>After the vertices have been given other weights.</summary>
    public void Recount(RunContext run)
    {
        Totals = TotalsOfAllRanks();
        long[] furtherTotals = [.. Local.FurtherWeights.Select(weights => SumWeight(weights.Sum(run.Team, OwnCount)))];
        long[] weightTotals = [Totals.ArcWeight, Totals.VertexWeight, .. furtherTotals];
        HasTooMuchWeight = weightTotals.Max() >= GraphTotals.MostWeight;
    }

    /// <summary>Around a view of the same store. It owns nothing.</summary>
    public DistributedGraph Viewing(Graph local)
    {
        var view = (DistributedGraph)MemberwiseClone();
        view.Local = local;
        return view;
    }

    public ulong GlobalOf(uint vertex) => vertex < OwnCount ? Owners.First + vertex : _ghosts.Ids[vertex - OwnCount];

    /// <summary>A hint that it is about to be asked for.</summary>
    public void FetchGlobalOf(uint vertex) => _ghosts.Ids.Prefetch(Math.Max(0, (long)vertex - OwnCount));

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

    /// <summary>A copy of the ids of all ranks' vertices. Null if they have none.</summary>
    public VertexIds? GatherIds(RunContext run)
    {
        if (Local.Ids is not { } own)
            return null;
        uint count = (uint)Owners.VertexCount;
        if (own.Values == null)
            return VertexIds.Consecutive(count, own.First - (Owners.First - Owners.Origin));

        // Where a name ends counts from the first rank's text.
        Span<long> textUpToHere = [own.AreNames ? own.NameStart(own.Count) : 0];
        long ownBytes = textUpToHere[0];
        Ranks.Scan(textUpToHere);
        ulong shift = (ulong)(textUpToHere[0] - ownBytes);
        using var values = run.Memory.Allocate<ulong>(own.Count);
        run.Team.ForEach(own.Count, vertex => values[vertex] = own.Values[vertex] + shift);
        var text = own.AreNames ? Ranks.Concatenate(run.Memory, own.Text!.All.Part(0, ownBytes)) : null;
        return new VertexIds(Ranks.Concatenate(run.Memory, values.All), text) { HaveKinds = own.HaveKinds };
    }

    /// <summary>Of the edge weight on all ranks, judged from a sample of each one's vertices.</summary>
    public double ShareToGhosts(RunContext run)
    {
        const long Samples = 2048;
        long stride = OwnCount / Samples + 1;
        double all = 0, toGhosts = 0;
        using var reader = new NeighborReader(Local, run.Memory);
        for (long vertex = 0; vertex < OwnCount; vertex += stride)
        {
            for (int count = reader.First((uint)vertex); count > 0; count = reader.Next())
            {
                for (int i = 0; i < count; i++)
                {
                    all += reader.Weights[i];
                    toGhosts += reader.Targets[i] < OwnCount ? 0 : reader.Weights[i];
                }
            }
        }
        long estimate = (long)(toGhosts / Math.Max(1, all) * Local.Totals.ArcWeight);
        return (double)Ranks.Reduce(estimate, Reduction.Sum) / Math.Max(1, Totals.ArcWeight);
    }

    public string Describe() =>
        $"{Owners.VertexCount} vertices, {Totals.Arcs / 2} edges; here {OwnCount} with {_ghosts.Ids.Length} ghosts";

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
