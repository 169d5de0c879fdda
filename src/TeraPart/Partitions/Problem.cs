using System.Diagnostics.CodeAnalysis;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>
/// What is being solved, on the input or on a level of it: a graph with one constraint for each of its vertex weights,
/// the pins, and the goal. Balancing edges makes the degree the last of the weights.
/// </summary>
internal sealed record Problem(Graph Graph, IReadOnlyList<Constraint> Constraints, bool BalancesEdges = false)
    : IDisposable
{
    public const double LeastPatience = 1;

    private readonly Ranks? _ranks;

    public Goal Goal { get; init; } = Goal.Cut;

    /// <summary>The block that each vertex is fixed to, or None. Null if all are free.</summary>
    public NativeArray<uint>? Pins { get; init; }

    /// <summary>Null if no earlier partition counts.</summary>
    public Homes? Homes { get; init; }

    /// <summary>Null if all blocks are equally far apart.</summary>
    public BlockPlan? Layout { get; init; }

    public BlockPlan Plan => Layout ?? new BlockPlan(Blocks);

    /// <summary>Whether it matters which number a block has.</summary>
    public bool IsPlaced => Homes != null || Layout != null;

    /// <summary>A block in pieces makes a partition infeasible.</summary>
    public bool ForbidsPieces { get; init; }

    /// <summary>The graph is connected, and each block is to be kept so too.</summary>
    public bool IsContiguous { get; init; }

    /// <summary>How long packing, exchanges and repairs may search for a way to meet the limits.</summary>
    public double Patience { get; init; } = double.PositiveInfinity;

    /// <summary>One vertex alone breaks a limit, so no search can meet them all.</summary>
    public bool IsHopeless => Ranks.Totals.HeaviestVertex > Constraints[0].LargestLimit;

    [AllowNull]
    public Ranks Ranks { get => _ranks ?? new Ranks(Graph); init => _ranks = value; }

    /// <summary>Whether the graph is one rank's part of a larger one.</summary>
    public bool IsSpread => _ranks != null;

    /// <summary>Of the first weight. Null if the blocks are equal.</summary>
    public IReadOnlyList<decimal>? Shares { get; private init; }

    public int Blocks => Constraints[0].Blocks;

    /// <summary>Shares the graph's store. Disposing the problem frees only what it added.</summary>
    public static Problem Of(RunContext run, Graph graph, Limits limits, Ranks? ranks = null)
    {
        ranks ??= new Ranks(graph);
        CheckBlockCount(limits.Blocks, ranks.VertexCount);
        var shares = limits.Shares?.Resolve(limits.Blocks, graph.ConstraintCount);
        CheckEpsilonCount(limits, graph);
        var constraints = new List<Constraint>();
        for (int index = 0; index < graph.ConstraintCount; index++)
        {
            string name = graph.ConstraintCount == 1 ? "weight" : $"weight {index + 1}";
            long total = index == 0 ? graph.TotalWeight : graph.WeightsOf(index).Sum(run.Team, graph.VertexCount);
            decimal epsilon = limits.Epsilons?[index] ?? limits.Epsilon;
            var floorRule = FloorRule.Of(limits, epsilon);
            constraints.Add(Constraint.Of(name, ranks.Sum(total), limits.Blocks, epsilon, shares?[index], floorRule));
        }
        if (limits.EdgeEpsilon is { } edgeEpsilon)
        {
            var degrees = VertexWeights.From(run, graph.VertexCount, graph.Totals.MaxDegree, graph.Degree);
            graph = graph.With([.. graph.FurtherWeights, degrees], graph.Sizes);
            constraints.Add(Constraint.Of("degree sum", ranks.Totals.Arcs, limits.Blocks, edgeEpsilon, shares?[0]));
        }
        return new Problem(graph, constraints, BalancesEdges: limits.EdgeEpsilon != null)
        {
            Shares = shares?[0],
            ForbidsPieces = limits.Contiguous,
            Layout = limits.Machine is { } machine ? new BlockPlan(machine)
                : limits.IsRecursive ? BlockPlan.Recursive(limits.Blocks)
                : null,
            Ranks = ranks.AreSpread ? ranks : null,
        };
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

    /// <summary>What the algorithms see. Pieces and other goals are dealt with around them.</summary>
    public Problem ForTheCut() => this with { Goal = Goal.Cut, ForbidsPieces = false };

    /// <summary>The same on a graph that the map has made from this one. The caller frees its columns.</summary>
    public Problem CarriedTo(Graph graph, IVertexMap map, Ranks? ranks = null) => new(graph, Constraints)
    {
        Pins = Pins == null ? null : map.Carry(Pins),
        Homes = Homes?.CarriedBy(map),
        Layout = Layout,
        Goal = Goal,
        ForbidsPieces = ForbidsPieces,
        IsContiguous = IsContiguous,
        Patience = Patience,
        Ranks = ranks,
    };

    /// <summary>For the blocks that there are on the way to the final ones, with these bounds by constraint.</summary>
    public Problem Interim(Bounds[][] bounds) => this with
    {
        Constraints = [.. Constraints.Zip(bounds, (constraint, each) => constraint.With(constraint.Total, each))],
        Layout = Layout?.UpTo(Layout.DepthFor(bounds[0].Length)),
    };

    /// <summary>For a problem that was carried to another graph.</summary>
    public void FreeColumns()
    {
        Pins?.Dispose();
        Homes?.Dispose();
    }

    /// <summary>For one search.</summary>
    public Allowance NewAllowance() => Allowance.For(Graph, Patience);

    public bool IsPinned(uint vertex) => Pins != null && Pins[vertex] != Graph.None;

    /// <summary>Owns <paramref name="blocks"/>, in which every vertex has a block. All vertices are due.</summary>
    public Partition Start(RunContext run, NativeArray<uint> blocks)
    {
        var partition = StartUnbounded(run, blocks, Blocks);
        partition.SetBounds(Bounds());
        partition.Tariff = Tariff.For(this, Blocks, Homes?.FirstPrice ?? 0);
        return partition;
    }

    /// <summary>The same for any number of blocks, which have no room yet.</summary>
    public Partition StartUnbounded(RunContext run, NativeArray<uint> blocks, int blockCount)
    {
        var partition = new Partition(run, Graph, blocks, blockCount, Pins) { Ranks = Ranks };
        run.Team.Fill(partition.Attention, Attention.Active);
        partition.Recount(run);
        return partition;
    }

    private static Bounds[] BoundsOf(Constraint constraint) =>
        [.. Enumerable.Range(0, constraint.Blocks).Select(block => constraint.BoundsOf(block))];

    private static void CheckEpsilonCount(Limits limits, Graph graph)
    {
        if (limits.Epsilons is { } epsilons && epsilons.Count != graph.ConstraintCount)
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
