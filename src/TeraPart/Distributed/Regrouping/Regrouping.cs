using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// A copy of a distributed graph in which each rank has a compact region, numbered cell by cell. A mesh in its mesher's
/// order has most neighbours on other ranks, and a program may hold all of it on one. After regrouping, the work is
/// even, few labels travel, and the kernels for meshes apply.
/// </summary>
internal sealed class Regrouping : IVertexMap, IDisposable
{
    /// <summary>It is tried where more arcs than this lead to other ranks, and kept if it halves them.</summary>
    private const double ScatteredShare = 0.05;

    /// <summary>It is always kept where one rank has so many times its share of the vertices.</summary>
    private const double UnevenShare = 1.5;

    private const int LeastCellsPerRank = 32, MostCells = 1 << 16, LeastCellVertices = 4;

    private readonly RunContext _run;
    private readonly DistributedGraph _old;

    /// <summary>The own vertices of the old graph, in the order of their new ids.</summary>
    private readonly NativeArray<uint> _leaving;
    private readonly GhostChannel _channel;

    /// <summary>Frees the cells.</summary>
    private Regrouping(RunContext run, DistributedGraph old, NativeArray<uint> cells, int[] hosts)
    {
        (_run, _old) = (run, old);
        _leaving = run.NewShared<uint>(old.OwnCount);
        using var newIds = run.NewShared<ulong>(old.Stranger);
        Distribution owners;
        using (var wanted = Renumber(cells, hosts, out owners))
        {
            _channel = new GhostChannel(run, old.Ranks, owners, wanted.All);
            run.Team.ForEach(wanted.Length, place => newIds[_leaving[place]] = wanted[place]);
        }
        old.ToGhosts(vertex => newIds[vertex], (ghost, id) => newIds[ghost] = id);
        using (var rows = new MovedRows(run, old, _leaving.All, newIds, owners, _channel))
            Graph = RowCompressor.Build(run, old.Ranks, owners, rows);
        Graph.Local.CarryingColumnsOf(old.Local, this);
        Graph.Recount(run);
    }

    public DistributedGraph Graph { get; }

    /// <summary>Null where the graph lies well enough, or has no compact regions.</summary>
    public static Regrouping? Try(RunContext run, DistributedGraph graph)
    {
        var (ranks, vertices) = (graph.Ranks, graph.Owners.VertexCount);

        // A cell has half the vertices of a patch, so it fits into a core's cache.
        long cellVertices = run.Thresholds.PatchVertices / 2;
        int count = (int)Math.Max(Math.Min(vertices / cellVertices, MostCells), (long)LeastCellsPerRank * ranks.Size);
        if (graph.Totals.MaxDegree > graph.Local.ChunkArcs || vertices < (long)LeastCellVertices * count)
            return null;
        bool isUneven = ranks.Reduce(graph.OwnCount, Reduction.Max) > UnevenShare * vertices / ranks.Size;
        double shareToGhosts = graph.ShareToGhosts(run);
        if (!isUneven && shareToGhosts <= ScatteredShare)
            return null;

        run.Clock.Enter(Phase.Loading);
        using var cells = Cells.Grow(run, graph, count, seed: 0);
        run.LogStep(() => $"{count} cells");
        var hosts = CellHosts.Choose(run, graph, cells, count);
        if (!isUneven && hosts.ShareToGhosts > shareToGhosts / 2)
            return null;
        var regrouping = new Regrouping(run, graph, cells, hosts.Ranks);
        run.LogStep(() => $"regrouped: {regrouping.Graph.Describe()}");
        return regrouping;
    }

    /// <summary>The start and the result are in the problem's own order.</summary>
    public NativeArray<uint> Solve(Problem problem, NativeArray<uint>? start, Solver solve)
    {
        using var level = new RankedLevel(_run, Graph) { IsRegrouped = true };
        var moved = problem.CarriedTo(Graph.Local, this, level);
        using var movedStart = start == null ? null : Carry(start);
        using var found = solve(moved, movedStart);
        moved.FreeColumns();

        var blocks = _run.NewShared<uint>(_old.Local.VertexCount);
        _channel.Fetch(vertex => found[vertex], (place, block) => blocks[_leaving[place]] = block);
        problem.Ranks.ToGhosts(blocks);
        return blocks;
    }

    public VertexWeights Carry(VertexWeights amounts)
    {
        if (amounts.AreUnit)
            return amounts;
        var moved = VertexWeights.From(_run, Graph.Local.VertexCount, long.MaxValue, _ => 0);
        _channel.Return(place => amounts[_leaving[place]], moved.Set);
        return moved;
    }

    public NativeArray<uint> Carry(NativeArray<uint> labels)
    {
        var moved = _run.NewShared<uint>(Graph.Local.VertexCount);
        _channel.Return(place => labels[_leaving[place]], (vertex, label) => moved[vertex] = label);
        Graph.ToGhosts(vertex => moved[vertex], (ghost, label) => moved[ghost] = label);
        return moved;
    }

    /// <summary>
    /// Fills <see cref="_leaving"/>, and returns the new ids in that order. They go by host, by cell, and by old id.
    /// What no cell has reached makes one more cell on each rank, which stays there.
    /// </summary>
    private NativeArray<ulong> Renumber(NativeArray<uint> cells, int[] hostsOfCells, out Distribution owners)
    {
        var ranks = _old.Ranks;
        int[] hosts = [.. hostsOfCells, .. Enumerable.Range(0, ranks.Size)];
        int[] byHost = [.. Enumerable.Range(0, hosts.Length).OrderBy(cell => hosts[cell])];
        var turns = new uint[hosts.Length];
        foreach (var (turn, cell) in byHost.Index())
            turns[cell] = (uint)turn;

        using var own = _run.NewShared<uint>(_old.OwnCount);
        uint ownRest = (uint)(hostsOfCells.Length + ranks.Rank);
        _run.Team.ForEach(own.Length, vertex => own[vertex] = turns[Math.Min(cells[vertex], ownRest)]);
        cells.Dispose();
        using var order = BlockOrder.InPlaceOf(_run, own, hosts.Length);
        long[] sizes = [.. Enumerable.Range(0, hosts.Length).Select(turn => (long)order.SizeOf(turn))];
        long[] upToHere = [.. sizes];
        ranks.Scan(upToHere);
        ranks.Reduce(sizes, Reduction.Sum);
        owners = new Distribution(_run, ranks, sizes.Where((_, turn) => hosts[byHost[turn]] == ranks.Rank).Sum());

        var firstIds = new ulong[hosts.Length];
        ulong start = owners.Origin;
        for (int turn = 0; turn < hosts.Length; start += (ulong)sizes[turn++])
            firstIds[turn] = start + (ulong)(upToHere[turn] - order.SizeOf(turn));
        var ids = _run.NewShared<ulong>(_old.OwnCount);
        _run.Team.For(hosts.Length, 1, (_, turn, _) =>
        {
            uint first = order.StartOf((int)turn);
            order.Of((int)turn).CopyTo(_leaving.All.From(first));
            for (uint member = 0; member < order.SizeOf((int)turn); member++)
                ids[first + member] = firstIds[turn] + member;
        });
        return ids;
    }

    public void Dispose()
    {
        Graph.Dispose();
        _channel.Dispose();
        _leaving.Dispose();
    }
}
