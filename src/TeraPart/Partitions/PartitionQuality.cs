using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>What a partition is worth, counted from the graph and not from what a refiner tracked.</summary>
/// <param name="Loads">One for each constraint.</param>
/// <param name="Communication">Only if the objective is not the cut.</param>
/// <param name="Pieces">Only if blocks must be connected.</param>
internal sealed record PartitionQuality(
    long Cut, Fullest[] Loads, int EmptyBlocks, Communication? Communication, long? Pieces)
{
    private const string Remedy = "raise epsilon or lower k";

    public bool IsFeasible => Shortfall == null;

    /// <summary>Why a limit is not met. Null if all are.</summary>
    public string? Shortfall { get; init; }

    /// <summary>Those of the vertex weights, without the degree sum.</summary>
    public Fullest[] WeightLoads { get; private init; } = Loads;

    public double Imbalance => WeightLoads.Max(load => load.Imbalance);

    private HeavyVertex? Culprit { get; init; }

    private double Overload => Loads.Max(load => Math.Max(0, load.Weight - load.Limit) / (load.Limit + 1.0));

    /// <summary>How far the partition is from its limits. Less is better, and the first part counts most.</summary>
    private (bool IsInfeasible, double Overload, int EmptyBlocks) Violation => (!IsFeasible, Overload, EmptyBlocks);

    public static PartitionQuality Measure(
        RunContext run, Problem problem, NativeArray<uint> blocks, PartitionOptions? options = null)
    {
        var graph = problem.Graph;
        var ranks = problem.Ranks ?? new Ranks(graph);
        var loads = new Fullest[problem.Constraints.Count];
        int emptyBlocks = 0;
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            using var census = new BlockCensus(run, graph.WeightsOf(index), blocks, problem.Blocks, ranks.Own.Count);
            ranks.Sum(census.Weights.All.Span);
            ranks.Sum(census.Sizes.All.Span);
            loads[index] = Fullest.Of(constraint, block => census.Weights[block]);
            emptyBlocks = census.Sizes.All.Span.Count(0);
        }
        using var pieces = options?.Contiguous == true ? new Pieces(run, graph, blocks) : null;
        bool onlyCutCounts = options?.Objective is null or Objective.Cut;
        var communication = onlyCutCounts ? null : Communication.Measure(run, graph, blocks, problem.Blocks);
        long cut = ranks.Sum(CutArcWeight(run, graph, blocks)) / 2;
        var quality = new PartitionQuality(cut, loads, emptyBlocks, communication, pieces?.Count)
        {
            WeightLoads = problem.BalancesEdges ? loads[..^1] : loads,
        };
        return quality.Explained(run, problem, ranks);
    }

    /// <summary>
    /// Calls a vertex in the shortfall by the user's id. That is a step of its own, since ids may be on disk during a
    /// run.
    /// </summary>
    public PartitionQuality Naming(VertexIds? ids) =>
        Culprit == null ? this : this with { Shortfall = Culprit.Describe(ids) };

    /// <summary>Meeting the limits ranks first.</summary>
    public bool IsNoWorseThan(PartitionQuality other, Objective objective)
    {
        int order = Violation.CompareTo(other.Violation);
        if (order != 0)
            return order < 0;
        return objective switch
        {
            Objective.Cut => Cut <= other.Cut,
            Objective.Volume => Communication!.Volume <= other.Communication!.Volume,
            _ => Cut <= other.Cut && Communication!.MaxBlockCut <= other.Communication!.MaxBlockCut,
        };
    }

    /// <summary>With the shortfall, if there is one.</summary>
    private PartitionQuality Explained(RunContext run, Problem problem, Ranks ranks)
    {
        if (EmptyBlocks > 0)
            return this with { Shortfall = $"{Words.Count(EmptyBlocks, "block")} without a vertex" };
        int overloaded = Array.FindIndex(Loads, load => load.IsOverloaded);
        if (overloaded >= 0)
            return WithOverloadExplained(run, problem, ranks, overloaded);
        if (Pieces > problem.Blocks)
            return this with { Shortfall = $"the {problem.Blocks} blocks fall into {Pieces} connected pieces" };
        return this;
    }

    /// <param name="overloaded">The first constraint that is broken.</param>
    private PartitionQuality WithOverloadExplained(RunContext run, Problem problem, Ranks ranks, int overloaded)
    {
        var graph = problem.Graph;
        long HeaviestOf(int index) => ranks.Max(graph.WeightsOf(index).Max(run.Team, graph.VertexCount));
        string ExcessOf(int index) => $"block {Loads[index].Block} has a {problem.Constraints[index].Name} "
            + $"of {Loads[index].Weight}, above the limit of {Loads[index].Limit}";

        // A vertex that fits nowhere is the cause, whichever other limits it upsets.
        for (int index = 0; index < Loads.Length; index++)
        {
            long heaviest = HeaviestOf(index);
            if (heaviest <= problem.Constraints[index].LargestLimit)
                continue;
            long vertex = FirstVertexWeighing(heaviest, graph.WeightsOf(index), ranks);
            var culprit = new HeavyVertex(ExcessOf(index), vertex, heaviest);
            return this with { Culprit = culprit, Shortfall = culprit.Describe(ids: null) };
        }
        string excess = ExcessOf(overloaded);
        string? difficulty = Difficulty(HeaviestOf(overloaded));
        return this with { Shortfall = difficulty == null ? excess : $"{excess}, {difficulty}; {Remedy}" };
    }

    /// <summary>What makes the limits hard to meet, if anything does.</summary>
    private string? Difficulty(long heaviestVertex)
    {
        if (Pieces != null)
            return "and the blocks must stay connected";
        if (Loads.Length > 1)
            return $"with {Loads.Length} limits to meet at once";
        return heaviestVertex > 1 ? $"with vertices of up to {heaviestVertex} to pack" : null;
    }

    /// <summary>Its position among the vertices of all ranks.</summary>
    private static long FirstVertexWeighing(long weight, VertexWeights weights, Ranks ranks)
    {
        uint vertex = 0;
        while (vertex < ranks.Own.Count && weights[vertex] < weight)
            vertex++;
        long position = vertex < ranks.Own.Count ? ranks.Own.Before + vertex : long.MaxValue;
        // The least over the ranks.
        return -ranks.Max(-position);
    }

    public static long CutOf(RunContext run, Graph graph, NativeArray<uint> blocks) =>
        CutArcWeight(run, graph, blocks) / 2;

    public static long CutArcWeight(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        return run.Team.Sum(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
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
        return run.Team.Sum(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            var reader = readers[worker];
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = reader.First(vertex); count > 0; count = reader.Next())
                    arcs += count - reader.GatherLabels(blocks, count, blocks[vertex]);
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

    /// <summary>A vertex that is too heavy for any block.</summary>
    /// <param name="Excess">Says which block is overloaded, and by how much.</param>
    private sealed record HeavyVertex(string Excess, long Position, long Weight)
    {
        public string Describe(VertexIds? ids)
        {
            string name = ids == null ? $"{Position + 1} (counting from 1)" : $"'{ids.TextOf((uint)Position)}'";
            return $"{Excess}: vertex {name} alone weighs {Weight}; {Remedy}";
        }
    }
}
