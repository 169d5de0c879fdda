using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <param name="Vertices">The vertex of each position.</param>
/// <param name="Tree">Each node comes after its children.</param>
internal sealed record EliminationOrder(NativeArray<uint> Vertices, NativeArray<TreeNode> Tree, FactorSize Size)
    : IDisposable
{
    public void Dispose()
    {
        Vertices.Dispose();
        Tree.Dispose();
    }
}

/// <summary>
/// Finds an order that fills in little: it reduces the graph, dissects what is left, and lets other orders
/// challenge that one. A vertex's weight is the number of rows that it stands for.
/// </summary>
internal sealed class Orderer(RunContext run, OrderEffort effort, ulong seed)
{
    public const int MostArcs = 1 << 30, MostWeight = 1 << 29;

    /// <summary>
    /// A dense row has so many times the entries of an average one, and the root of the number of rows.
    /// </summary>
    private const double DenseFactor = 10;

    private const int MostReductions = 24;

    /// <summary>Minimum fill may win if the factor has no more than so many times the entries of the matrix.</summary>
    private const double LittleFill = 8;

    /// <summary>Where one score needs so many times the operations, the others are not tried.</summary>
    private const double FarBehind = 1.4;

    /// <summary>The tree is to be complete down to here, as far as the graph allows. It is then always kept.</summary>
    public int LeastDepth { get; init; }

    private Recipe ByDissection => new(effort, FillScore.Usual, LeastDepth, seed);

    private Recipe ByMinimumFill => ByDissection with { Effort = effort with { LeafSize = int.MaxValue } };

    public EliminationOrder Order(Graph graph)
    {
        var order = ReduceAndOrder(graph);
        if (!MayHaveFilledTrees(graph, order))
            return order;
        var (vertices, sparseCount) = WithDenseRowsLast(graph);
        var greedy = new Draft(run, graph, vertices, sparseCount, ByMinimumFill).Finish();
        bool isBetter = greedy.Size.Operations < order.Size.Operations;
        (isBetter ? order : greedy).Dispose();
        return isBetter ? greedy : order;
    }

    /// <summary>
    /// Shortening a chain fills in, which a tree need not. That tells only if the graph is nearly a forest.
    /// </summary>
    private bool MayHaveFilledTrees(Graph graph, EliminationOrder order)
    {
        const double MostEdgesPerVertex = 1.4, MostFill = 2;
        bool isThin = graph.EdgeCount <= MostEdgesPerVertex * graph.VertexCount;
        bool fillsLittle = order.Size.Entries <= MostFill * (graph.VertexCount + graph.EdgeCount);
        return isThin && fillsLittle && LeastDepth == 0 && graph.VertexCount > effort.LeafSize;
    }

    private EliminationOrder ReduceAndOrder(Graph graph)
    {
        run.Clock.Enter(Phase.Contraction);
        Stack<Reduction> reductions = [];
        bool MayShrink() =>
            graph.VertexCount > ((long)effort.LeafSize << LeastDepth) && reductions.Count < MostReductions;

        // A solver shares out its work by the top of the tree, whose halves would not count what is eliminated.
        Reduction? WithoutCheapVertices() => LeastDepth == 0 ? Reduction.OfCheapVertices(run, graph) : null;
        var next = MayShrink() ? Reduction.OfTwins(run, graph) ?? WithoutCheapVertices() : null;
        while (next != null)
        {
            reductions.Push(next);
            graph = next.Smaller;
            next = MayShrink() ? WithoutCheapVertices() : null;
        }

        var order = OrderReduced(graph);
        while (reductions.TryPop(out var reduction))
        {
            using (reduction)
                order = reduction.Expand(order);
        }
        return order;
    }

    private EliminationOrder OrderReduced(Graph graph)
    {
        var (vertices, sparseCount) = WithDenseRowsLast(graph);
        var draft = new Draft(run, graph, vertices, sparseCount, ByDissection);
        run.LogStep(() => $"dissection needs {draft.Size.Operations} operations");
        if (effort.Revisions.Count == 0 && LeastDepth == 0 && sparseCount > effort.LeafSize)
        {
            foreach (var score in PromisingScores(graph, draft.Size))
                draft.Challenge(depth: 0, ByMinimumFill with { Score = score });
        }
        foreach (var (round, depth) in effort.Revisions.Index())
        {
            draft.Challenge(depth, ByDissection with { Seed = Rng.Hash(seed, (ulong)round) });
            foreach (var score in FillScore.All.Where(_ => depth >= LeastDepth))
            {
                if (draft.Challenge(depth, ByMinimumFill with { Score = score }) > FarBehind)
                    break;
            }
        }
        return draft.Finish();
    }

    /// <summary>Those with which minimum fill may beat a dissection of the whole. On a solid there are none.</summary>
    private static FillScore[] PromisingScores(Graph graph, FactorSize dissected)
    {
        bool isDense = graph.ArcCount > graph.VertexCount * Math.Sqrt(graph.VertexCount);
        if (isDense || LevelShape.Of(graph).IsSkewed)
            return [FillScore.Usual, FillScore.Cautious];
        double rowsPerVertex = (double)graph.TotalWeight / graph.VertexCount;
        double entriesOfMatrix = graph.EdgeCount * rowsPerVertex * rowsPerVertex;
        return dissected.Entries <= LittleFill * entriesOfMatrix ? [FillScore.Usual] : [];
    }

    /// <summary>
    /// Also returns how many the others are. Dense rows would hide the separators, and slow every step.
    /// </summary>
    private (NativeArray<uint> Vertices, int Sparse) WithDenseRowsLast(Graph graph)
    {
        double usualDegree = graph.ArcCount / Math.Max(1.0, graph.VertexCount);
        double mostDegree = DenseFactor * Math.Max(Math.Sqrt(graph.VertexCount), usualDegree);
        var vertices = run.NewShared<uint>(graph.VertexCount);
        if (graph.Totals.MaxDegree <= mostDegree)
        {
            run.Team.ForEach(vertices.Length, vertex => vertices[vertex] = vertex);
            return (vertices, (int)vertices.Length);
        }
        run.Team.ForEach(vertices.Length, vertex => vertices[vertex] = graph.Degree(vertex) > mostDegree ? 1u : 0);
        using var byDensity = new BlockOrder(run, vertices, k: 2);
        byDensity.Vertices.CopyTo(vertices.All);
        return (vertices, (int)byDensity.SizeOf(0));
    }
}
