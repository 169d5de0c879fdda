using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>
/// A graph with one constraint for each of its vertex weights. Balancing edges makes the degree the last of them.
/// </summary>
internal sealed record Problem(Graph Graph, IReadOnlyList<Constraint> Constraints, bool BalancesEdges = false)
    : IDisposable
{
    /// <summary>The graph is connected, and each block is to be so too.</summary>
    public bool IsContiguous { get; init; }

    /// <summary>Null unless the graph is one rank's part of a larger one.</summary>
    public Ranks? Ranks { get; init; }

    /// <summary>Of the first weight. Null if the blocks are equal.</summary>
    public IReadOnlyList<decimal>? Shares { get; private init; }

    public int Blocks => Constraints[0].Blocks;

    /// <summary>Shares the graph's store. Disposing the problem frees only what it added.</summary>
    public static Problem Of(RunContext run, Graph graph, PartitionOptions options, Ranks? ranks = null)
    {
        CheckBlockCount(options.Blocks, ranks?.VertexCount ?? graph.VertexCount);
        long OnAllRanks(long part) => ranks?.Sum(part) ?? part;

        var shares = SharesOf(options)?.Resolve(options.Blocks, graph.ConstraintCount);
        CheckEpsilonCount(options, graph);
        var constraints = new List<Constraint>();
        for (int index = 0; index < graph.ConstraintCount; index++)
        {
            string name = graph.ConstraintCount == 1 ? "weight" : $"weight {index + 1}";
            long total = index == 0 ? graph.TotalWeight : graph.WeightsOf(index).Sum(run.Team, graph.VertexCount);
            decimal epsilon = options.Epsilons?[index] ?? options.Epsilon;
            var floorRule = FloorRule.Of(options, epsilon);
            constraints.Add(Constraint.Of(name, OnAllRanks(total), options.Blocks, epsilon, shares?[index], floorRule));
        }
        if (options.EdgeEpsilon is not { } edgeEpsilon)
            return new Problem(graph, constraints) { Ranks = ranks, Shares = shares?[0] };

        var degrees = VertexWeights.From(run, graph.VertexCount, graph.Totals.MaxDegree, graph.Degree);
        var withDegrees = graph.With([.. graph.FurtherWeights, degrees], graph.Sizes);
        long degreeSum = OnAllRanks(graph.ArcCount);
        constraints.Add(Constraint.Of("degree sum", degreeSum, options.Blocks, edgeEpsilon, shares?[0]));
        return new Problem(withDegrees, constraints, BalancesEdges: true) { Ranks = ranks, Shares = shares?[0] };
    }

    public static void CheckBlockCount(int blocks, long vertices)
    {
        if (blocks < 1 || blocks > vertices)
        {
            throw new InvalidInputException(
                $"cannot make {blocks} blocks of {vertices} vertices: no block may be empty, "
                + "so k must be from 1 to the number of vertices");
        }
    }

    /// <summary>A view with further room in each block, of this fraction of its target.</summary>
    public Problem Loosened(double fraction) =>
        this with { Constraints = [.. Constraints.Select(each => each.Loosened(fraction))] };

    /// <summary>By constraint and block.</summary>
    public Bounds[][] Bounds() => [.. Constraints.Select(BoundsOf)];

    /// <summary>Owns <paramref name="blocks"/>, in which every vertex has a block. All vertices are due.</summary>
    public Partition Start(RunContext run, NativeArray<uint> blocks)
    {
        var partition = new Partition(run, Graph, blocks, Blocks) { Ranks = Ranks ?? new Ranks(Graph) };
        run.Team.Fill(partition.Attention, Attention.Active);
        partition.Recount(run);
        partition.Limits.Set(Bounds());
        return partition;
    }

    private static Bounds[] BoundsOf(Constraint constraint) =>
        [.. Enumerable.Range(0, constraint.Blocks).Select(block => constraint.BoundsOf(block))];

    private static TargetWeights? SharesOf(PartitionOptions options) => options.Shares == null
        ? options.TargetWeights
        : TargetWeights.Of(options.Shares.Select(decimal.CreateSaturating));

    private static void CheckEpsilonCount(PartitionOptions options, Graph graph)
    {
        if (options.Epsilons is { } epsilons && epsilons.Count != graph.ConstraintCount)
        {
            throw new InvalidInputException(
                $"there are {Words.Count(epsilons.Count, "imbalance")}, "
                + $"but each vertex has {Words.Count(graph.ConstraintCount, "weight")}");
        }
    }

    public void Dispose()
    {
        if (BalancesEdges)
            Graph.FurtherWeights[^1].Dispose();
    }
}
