using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Tiles a distributed graph with compact cells, however its vertices are dealt. All cells grow at once from seeds, by
/// one hop in each round, and a vertex joins the first that reaches it.
/// </summary>
internal sealed class Cells : IDisposable
{
    /// <summary>Each round is an exchange. What lies further from every seed is left out.</summary>
    private const int MostRounds = 400;

    private const int FrontierGrain = 32 * ArcBatch.MostVertices;

    private readonly RunContext _run;
    private readonly DistributedGraph _graph;
    private readonly NativeArray<uint> _labels;

    /// <summary>The own vertices in the order in which they were reached.</summary>
    private readonly NativeArray<uint> _reached;
    private readonly PerWorker<ArcBatch> _batches;
    private readonly PerWorker<NativeList<uint>> _found, _ghosts;
    private readonly Mailbox<Claim> _claims;
    private long _reachedCount;

    private Cells(RunContext run, DistributedGraph graph)
    {
        (_run, _graph) = (run, graph);
        _labels = run.NewShared<uint>(graph.Local.VertexCount);
        run.Team.Fill(_labels, Graph.None);
        _reached = run.NewShared<uint>(graph.OwnCount);
        _batches = run.PerWorker(() => new ArcBatch(graph.Local, run.Memory));
        _found = run.PerWorker(() => new NativeList<uint>(run.Memory));
        _ghosts = run.PerWorker(() => new NativeList<uint>(run.Memory));
        _claims = new Mailbox<Claim>(run, graph.Ranks, isReused: true);
    }

    /// <summary>The cell of each vertex and ghost, or None. The graph has no vertex that a batch cannot take.</summary>
    public static NativeArray<uint> Grow(RunContext run, DistributedGraph graph, int count, ulong seed)
    {
        using var cells = new Cells(run, graph);
        cells.Sow(count, seed);
        long done = 0;
        for (int round = 0; round < MostRounds; round++)
        {
            var frontier = cells._reached.All.Part(done, cells._reachedCount - done);
            if (graph.Ranks.Reduce(frontier.Length, Reduction.Max) == 0)
                break;
            done += frontier.Length;
            cells.Advance(frontier);
        }
        var labels = cells._labels;
        graph.ToGhosts(vertex => labels[vertex], (ghost, cell) => labels[ghost] = cell);
        return labels;
    }

    /// <summary>Each equal stretch of the ids has one seed.</summary>
    private void Sow(int count, ulong seed)
    {
        var owners = _graph.Owners;
        ulong stretch = (ulong)(owners.VertexCount / count);
        for (uint cell = 0; cell < count; cell++)
        {
            ulong id = owners.Origin + cell * stretch + Rng.Hash(seed, cell) % stretch;
            if (!owners.Owns(id))
                continue;
            _labels[owners.OwnVertexOf(id)] = cell;
            _reached[_reachedCount++] = owners.OwnVertexOf(id);
        }
    }

    private void Advance(Buffer<uint> frontier)
    {
        _run.Team.For(frontier.Length, FrontierGrain, (worker, begin, end) =>
        {
            var found = _found[worker];
            while (begin < end)
                begin += Spread(_batches[worker], frontier.Part(begin, end - begin), found);
            PostGhosts(worker, found);
            Enlist(found);
        });

        using var claims = _claims.Deliver().Items;
        _run.Team.For(claims.Length, FrontierGrain, (worker, begin, end) =>
        {
            foreach (var claim in claims.Slice(begin, end - begin))
                _labels.All.Prefetch(claim.Vertex);
            foreach (var (vertex, cell) in claims.Slice(begin, end - begin))
            {
                if (TryClaim(vertex, cell))
                    _found[worker].Add(vertex);
            }
            Enlist(_found[worker]);
        });
    }

    /// <summary>From the first few of the vertices. Returns how many those were.</summary>
    private int Spread(ArcBatch batch, Buffer<uint> vertices, NativeList<uint> found)
    {
        int taken = batch.Load(vertices);
        for (int arc = 0; arc < batch.ArcCount; arc++)
            _labels.All.Prefetch(batch.Targets[arc]);
        foreach (uint vertex in vertices.Slice(0, taken))
            _labels.All.Prefetch(vertex);
        batch.FetchAhead(vertices.From(taken), taken);
        batch.GatherLabels(_labels);

        // The arcs to vertices without a cell move to the front, each with the cell of its source.
        var (targets, labels) = (batch.Targets, batch.Labels);
        int open = 0;
        for (int place = 0; place < taken; place++)
        {
            uint cell = _labels[vertices[place]];
            for (int arc = batch.StartOf(place), end = batch.StartOf(place + 1); arc < end; arc++)
            {
                int isOpen = (labels[arc] == Graph.None).ToByte();
                (targets[open], labels[open]) = (targets[arc], cell);
                open += isOpen;
            }
        }
        for (int arc = 0; arc < open; arc++)
        {
            if (TryClaim(targets[arc], labels[arc]))
                found.Add(targets[arc]);
        }
        return taken;
    }

    /// <summary>Until the end, a ghost's label only tells that its owner has been asked.</summary>
    private bool TryClaim(uint vertex, uint cell) => _labels[vertex] == Graph.None
        && Interlocked.CompareExchange(ref _labels[vertex], cell, Graph.None) == Graph.None;

    /// <summary>Leaves only the own vertices in the list.</summary>
    private void PostGhosts(int worker, NativeList<uint> found)
    {
        foreach (uint vertex in found.AsSpan())
            _graph.FetchGlobalOf(vertex);

        // Each vertex is stored at both places, and counts at one, since no branch could predict which.
        var ghosts = _ghosts[worker].Resize(found.Count);
        long kept = 0, ghostCount = 0;
        foreach (uint vertex in found.AsSpan())
        {
            found[kept] = ghosts[ghostCount] = vertex;
            kept += (vertex < _graph.OwnCount).ToByte();
            ghostCount += (vertex >= _graph.OwnCount).ToByte();
        }
        foreach (uint vertex in ghosts.Slice(0, ghostCount))
        {
            ulong id = _graph.GlobalOf(vertex);
            int owner = _graph.Owners.OwnerOf(id);
            _claims.Add(worker, owner, new Claim((uint)(id - _graph.Owners.StartOf(owner)), _labels[vertex]));
        }
        found.Resize(kept);
    }

    private void Enlist(NativeList<uint> found)
    {
        long end = Interlocked.Add(ref _reachedCount, found.Count);
        found.All.CopyTo(_reached.All.From(end - found.Count));
        found.Clear();
    }

    public void Dispose()
    {
        _reached.Dispose();
        _batches.Dispose();
        _found.Dispose();
        _ghosts.Dispose();
        _claims.Dispose();
    }

    /// <summary>The vertex has its owner's number.</summary>
    private readonly record struct Claim(uint Vertex, uint Cell);
}
