using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>How one weight is spread. The block is the one that is fullest against its limit.</summary>
internal readonly record struct Fullest(int Block, long Weight, long Target, long Limit)
{
    public double Imbalance => Target == 0 ? 0 : (double)(Weight - Target) / Target;

    public static Fullest Of(Constraint constraint, Func<int, long> weightOf) => Enumerable.Range(0, constraint.Blocks)
        .Select(block => new Fullest(block, weightOf(block), constraint.Target(block), constraint.Limit(block))).MaxBy(load => (load.Weight > load.Limit, load.Imbalance, load.Weight));
}

/// <summary>What a partition is worth, counted afresh from the graph and trusting nothing that a refiner tracked.</summary>
/// <param name="Loads">One for each constraint.</param>
/// <param name="Communication">Only if the objective is not the cut.</param>
/// <param name="Pieces">Only if blocks must be connected.</param>
internal sealed record PartitionQuality(long Cut, Fullest[] Loads, int EmptyBlocks, Communication? Communication, long? Pieces)
{
    public bool IsFeasible => Shortfall == null;

    /// <summary>Why a limit is not met. Null if all are.</summary>
    public string? Shortfall { get; init; }

    /// <summary>Those of the vertex weights, without the degree sum.</summary>
    public Fullest[] WeightLoads { get; private init; } = Loads;

    public double Imbalance => WeightLoads.Max(load => load.Imbalance);

    /// <summary>The position of a vertex that is too heavy for any block, and what the shortfall says before and after it.</summary>
    private (string Before, long Vertex, string After)? Culprit { get; init; }

    private double Overload => Loads.Max(load => Math.Max(0, load.Weight - load.Limit) / (load.Limit + 1.0));

    public static PartitionQuality Measure(RunContext run, Problem problem, NativeArray<uint> blocks, PartitionOptions? options = null)
    {
        var (graph, loads, empty) = (problem.Graph, new Fullest[problem.Constraints.Count], 0);
        var ranks = problem.Ranks ?? new Ranks(graph);
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            using var census = new BlockCensus(run, graph.WeightsOf(index), blocks, problem.Blocks, ranks.Own.Count);
            ranks.Sum(census.Weights.Slice(0, problem.Blocks));
            ranks.Sum(census.Sizes.Slice(0, problem.Blocks));
            loads[index] = Fullest.Of(constraint, block => census.Weights[block]);
            empty = census.Sizes.Slice(0, problem.Blocks).Count(0);
        }
        using var pieces = options?.Contiguous == true ? new Pieces(run, graph, blocks) : null;
        var communication = options?.Objective is null or Objective.Cut ? null : Communication.Measure(run, graph, blocks, problem.Blocks);
        var quality = new PartitionQuality(ranks.Sum(CutArcWeight(run, graph, blocks)) / 2, loads, empty, communication, pieces?.Count) { WeightLoads = problem.BalancesEdges ? loads[..^1] : loads };
        return quality.Explained(run, problem, ranks);
    }

    /// <summary>Calls a vertex in the shortfall by the user's id. That is a step of its own, since ids may be on disk during a run.</summary>
    public PartitionQuality Naming(VertexIds? ids) => Culprit is var (before, vertex, after)
        ? this with { Shortfall = $"{before}{(ids == null ? $"{vertex + 1} (counting from 1)" : $"'{ids.TextOf((uint)vertex)}'")}{after}" }
        : this;

    /// <summary>Meeting the limits ranks first.</summary>
    public bool IsNoWorseThan(PartitionQuality other, Objective objective) =>
        (!IsFeasible, Overload, EmptyBlocks).CompareTo((!other.IsFeasible, other.Overload, other.EmptyBlocks)) is not 0 and int order ? order < 0
        : objective == Objective.Volume ? Communication!.Volume <= other.Communication!.Volume
        : Cut <= other.Cut && (objective == Objective.Cut || Communication!.MaxBlockCut <= other.Communication!.MaxBlockCut);

    private PartitionQuality Explained(RunContext run, Problem problem, Ranks ranks)
    {
        if (EmptyBlocks > 0)
            return this with { Shortfall = $"{Words.Count(EmptyBlocks, "block")} without a vertex" };
        int index = Array.FindIndex(Loads, load => load.Weight > load.Limit);
        if (index < 0)
            return Pieces > problem.Blocks ? this with { Shortfall = $"the {problem.Blocks} blocks fall into {Pieces} connected pieces" } : this;

        // A vertex that fits nowhere is the cause, whichever other limits it upsets.
        long HeaviestOf(int weight) => ranks.Max(problem.Graph.WeightsOf(weight).Max(run.Team, problem.Graph.VertexCount));
        index = Enumerable.Range(0, Loads.Length).FirstOrDefault(each => HeaviestOf(each) > problem.Constraints[each].LargestLimit, index);
        var (load, constraint, weights) = (Loads[index], problem.Constraints[index], problem.Graph.WeightsOf(index));
        string excess = $"block {load.Block} has a {constraint.Name} of {load.Weight}, above the limit of {load.Limit}";
        long heaviest = HeaviestOf(index);
        if (heaviest > constraint.LargestLimit)
        {
            uint vertex = 0;
            while (vertex < ranks.Own.Count && weights[vertex] < heaviest)
                vertex++;
            long first = -ranks.Max(vertex < ranks.Own.Count ? -(ranks.Own.Before + vertex) : long.MinValue);
            return (this with { Culprit = ($"{excess}: vertex ", first, $" alone weighs {heaviest}; raise epsilon or lower k") }).Naming(null);
        }
        string reason = Pieces != null ? $"{excess}, and the blocks must stay connected; raise epsilon or lower k"
            : Loads.Length > 1 ? $"{excess}, with {Loads.Length} limits to meet at once; raise epsilon or lower k"
            : heaviest > 1 ? $"{excess}, with vertices of up to {heaviest} to pack; raise epsilon or lower k" : excess;
        return this with { Shortfall = reason };
    }

    public static long CutOf(RunContext run, Graph graph, NativeArray<uint> blocks) => CutArcWeight(run, graph, blocks) / 2;

    public static long CutArcWeight(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        return run.Team.Sum(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs * 4L), (worker, begin, end) =>
        {
            var reader = readers[worker];
            long cut = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                cut += CutAt(reader, graph, blocks, vertex);
            return cut;
        });
    }

    /// <summary>Whatever they weigh, and whether or not they have a reverse.</summary>
    public static long CrossingArcs(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        return run.Team.Sum(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs * 4L), (worker, begin, end) =>
        {
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = readers[worker].First(vertex); count > 0; count = readers[worker].Next())
                    arcs += count - readers[worker].GatherLabels(blocks, count, blocks[vertex]);
            }
            return arcs;
        });
    }

    /// <summary>The weight of the vertex's edges to other blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long CutAt(NeighborReader reader, Graph graph, NativeArray<uint> blocks, uint vertex)
    {
        uint own = blocks[vertex];
        long cut = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            int foreign = count - reader.GatherLabels(blocks, count, own);
            if (foreign == 0 || !graph.HasEdgeWeights)
            {
                cut += foreign;
                continue;
            }
            var (inside, total) = reader.SumWeights(count, own);
            cut += total - inside;
        }
        return cut;
    }
}
