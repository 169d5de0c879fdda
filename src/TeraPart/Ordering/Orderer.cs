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
/// Finds an order that fills in little: it reduces the graph, dissects what is left, and keeps a minimum-fill order of
/// the whole instead if that needs fewer operations. A vertex's weight is the number of rows that it stands for.
/// </summary>
internal sealed class Orderer(RunContext run, OrderEffort effort, ulong seed)
{
    public const int MostArcs = 1 << 30, MostWeight = 1 << 29;

    /// <summary>A row is dense if it has so many times the root of the number of rows as its entries.</summary>
    private const double DenseFactor = 10;

    private const int MostReductions = 24;

    /// <summary>Minimum fill may win if the factor has no more than so many times the entries of the matrix.</summary>
    private const double LittleFill = 8;

    private static readonly SeparatorGoal Goal = new(MostShare: 0.8, Evenness: 0.7);

    /// <summary>The tree is to be complete down to here, as far as the graph allows. It is then always kept.</summary>
    public int LeastDepth { get; init; }

    public EliminationOrder Order(Graph graph)
    {
        run.Clock.Enter(Phase.Contraction);
        Stack<Reduction> reductions = [];
        bool MayShrink() => graph.VertexCount > (effort.LeafSize << LeastDepth) && reductions.Count < MostReductions;
        var next = MayShrink() ? Reduction.OfTwins(run, graph) ?? Reduction.OfCheapVertices(run, graph) : null;
        while (next != null)
        {
            reductions.Push(next);
            graph = next.Smaller;
            next = MayShrink() ? Reduction.OfCheapVertices(run, graph) : null;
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
        var dissected = Dissect(graph);
        run.LogStep(() => $"dissection needs {dissected.Size.Operations} operations");
        bool fillsLittle = dissected.Size.Entries <= LittleFill * graph.EdgeCount * graph.TotalWeight / Math.Max(1.0, graph.VertexCount) * graph.TotalWeight / Math.Max(1.0, graph.VertexCount);
        bool mayWin = effort.IsThorough || fillsLittle || LevelShape.Of(graph).IsSkewed;
        if (!mayWin || LeastDepth > 0 || dissected.Tree.Length == 1)
            return dissected;
        var greedy = ByMinimumFill(graph);
        run.LogStep(() => $"minimum fill needs {greedy.Size.Operations} operations");
        bool isBetter = greedy.Size.Operations < dissected.Size.Operations;
        (isBetter ? dissected : greedy).Dispose();
        return isBetter ? greedy : dissected;
    }

    /// <summary>The dense rows join the first separator.</summary>
    private EliminationOrder Dissect(Graph graph)
    {
        var (vertices, sparse) = WithDenseRowsLast(graph);
        NativeArray<TreeNode> tree;
        List<Range> domains;
        using (var dissection = new Dissection(run, graph, effort, Goal, seed) { LeastDepth = LeastDepth })
            (tree, domains) = (dissection.Run(vertices.All.Part(0, sparse)), dissection.Domains);
        tree[tree.Length - 1] = tree[tree.Length - 1] with { End = (int)graph.VertexCount };
        return new EliminationOrder(vertices, tree, FactorCounts.Of(run, graph, vertices, domains));
    }

    private EliminationOrder ByMinimumFill(Graph graph)
    {
        run.Clock.Enter(Phase.Refinement);
        var (vertices, sparse) = WithDenseRowsLast(graph);
        using (var numbers = run.NewShared<int>(graph.VertexCount))
        using (var bench = new Bench(run, graph))
        {
            run.Team.ForEach(vertices.Length, place => numbers[vertices[place]] = place < sparse ? (int)place : -1);
            MinimumFill.Order(run, bench, graph, vertices.All.Part(0, sparse), vertex => numbers[vertex], sparse);
        }
        var tree = run.Memory.Allocate<TreeNode>(1);
        tree[0] = new TreeNode(0, 0, (int)graph.VertexCount, Depth: 0);
        return new EliminationOrder(vertices, tree, FactorCounts.Of(run, graph, vertices, domains: []));
    }

    /// <summary>Also returns how many the others are. Dense rows would hide the separators, and slow every step.</summary>
    private (NativeArray<uint> Vertices, int Sparse) WithDenseRowsLast(Graph graph)
    {
        double mostDegree = DenseFactor * Math.Sqrt(graph.VertexCount);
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
