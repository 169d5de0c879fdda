using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>What a partition is worth, counted from the graph and not from what a refiner tracked.</summary>
/// <param name="Loads">One for each constraint.</param>
/// <param name="Communication">Only if the objective is not the cut.</param>
/// <param name="Pieces">Only if blocks must be connected.</param>
internal sealed record PartitionQuality(
    long Cut, Fullest[] Loads, int EmptyBlocks, Communication? Communication, long? Pieces)
{
    public bool IsFeasible => Shortfall == null;

    /// <summary>Why a limit is not met. Null if all are.</summary>
    public string? Shortfall { get; init; }

    /// <summary>One for each vertex weight.</summary>
    public required Lightest[] Lightest { get; init; }

    /// <summary>Of the degrees, whether or not they have a limit. Only a result that is reported has it.</summary>
    public Fullest? DegreeSum { get; init; }

    /// <summary>How many fixed vertices are in another block.</summary>
    public long Misplaced { get; private init; }

    /// <summary>Those of the vertex weights, without the degree sum.</summary>
    public Fullest[] WeightLoads { get; private init; } = Loads;

    /// <summary>Of the block that has least of its share, in the worst of the vertex weights.</summary>
    public long LightestWeight => Lightest.MinBy(light => light.Share).Weight;

    public double Imbalance => WeightLoads.Max(load => load.Imbalance);

    /// <summary>Only on a machine.</summary>
    public LevelCuts? LevelCuts { get; private init; }

    /// <summary>The size that has left its home, and how much of that is beyond the limit.</summary>
    public (long Size, long Excess) Moved { get; private init; }

    /// <summary>Only a result that is reported has it, and only after a change.</summary>
    public Movement? Movement { get; init; }

    /// <summary>Less is better. The first part is 0 unless it matters where the blocks go.</summary>
    public (double Placed, (long, long) OfGoal) Cost => (PlacedCost, Goal.CostOf(Cut, Communication));

    private double PlacedCost { get; init; }

    private Goal Goal { get; init; } = Goal.Cut;

    /// <summary>Words the shortfall again, once the ids are at hand.</summary>
    private Func<VertexIds?, string>? Wording { get; init; }

    private double Overload => Loads.Max(load => Math.Max(0, load.Weight - load.Limit) / (load.Limit + 1.0));

    private double Deficit => Lightest.Zip(Loads, (light, load) => light.Deficit / (load.Target + 1.0)).Sum();

    /// <summary>How far the partition is from its bounds. Less is better, and the first part counts most.</summary>
    private (bool IsInfeasible, long Misplaced, double Overload, int EmptyBlocks, double Deficit, long) Violation =>
        (!IsFeasible, Misplaced, Overload, EmptyBlocks, Deficit, Moved.Excess);

    public static PartitionQuality Measure(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var graph = problem.Graph;
        var ranks = problem.Ranks;
        var loads = new Fullest[problem.Constraints.Count];
        var lightest = new Lightest[problem.Constraints.Count];
        int emptyBlocks = 0;
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            using var census = new BlockCensus(run, graph.WeightsOf(index), blocks, problem.Blocks, ranks.Own.Count);
            ranks.Sum(census.Weights.All.Span);
            ranks.Sum(census.Sizes.All.Span);
            loads[index] = Fullest.Of(constraint, block => census.Weights[block]);
            lightest[index] = Partitions.Lightest.Of(constraint, block => census.Weights[block]);
            emptyBlocks = census.Sizes.All.Span.Count(0);
        }
        // A block of nothing but dust is one piece.
        long[]? pieces = problem.ForbidsPieces ? PieceCount.ByBlock(run, graph, ranks, blocks, problem.Blocks) : null;
        long? pieceCount = pieces?.Sum(count => Math.Max(1, count)) - emptyBlocks;
        bool onlyCutCounts = problem.Goal.Objective == Objective.Cut;
        var communication = onlyCutCounts ? null : Communication.Measure(run, graph, blocks, problem.Blocks, ranks);
        var levelCuts = problem.Layout == null ? null : LevelCuts.Measure(run, problem, blocks);
        long cut = levelCuts?.Cut ?? ranks.Sum(CutArcWeight(run, graph, blocks)) / 2;
        long moved = problem.Homes?.MovedIn(run, ranks, blocks) ?? 0;
        var quality = new PartitionQuality(cut, loads, emptyBlocks, communication, pieceCount)
        {
            WeightLoads = problem.BalancesEdges ? loads[..^1] : loads,
            Lightest = problem.BalancesEdges ? lightest[..^1] : lightest,
            Misplaced = problem.Pins == null ? 0 : ranks.Sum(CountMisplaced(run, problem, blocks)),
            Goal = problem.Goal,
            LevelCuts = levelCuts,
            Moved = (moved, Math.Max(0, moved - problem.Homes?.MostMoved ?? 0)),
            PlacedCost = problem.IsPlaced ? (levelCuts?.Cost ?? cut) + (problem.Homes?.Price ?? 0) * moved : 0,
        };
        var wording = new Shortfalls(run, problem, blocks, quality).Find();
        return quality with { Wording = wording, Shortfall = wording?.Invoke(null) };
    }

    public PartitionQuality WithDegreeSums(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        if (problem.BalancesEdges)
            return this with { DegreeSum = Loads[^1] };
        var ranks = problem.Ranks;
        using var census = BlockCensus.Of(run, problem.Graph.Degree, blocks, problem.Blocks, ranks.Own.Count);
        ranks.Sum(census.Weights.All.Span);
        var shares = Constraint.Of("degree sum", ranks.Totals.Arcs, problem.Blocks, epsilon: 0, problem.Shares);
        return this with { DegreeSum = Fullest.Of(shares, block => census.Weights[block]) };
    }

    /// <summary>
    /// Calls a vertex in the shortfall by the user's id. That is a step of its own, since ids may be on disk during a
    /// run.
    /// </summary>
    public PartitionQuality Naming(VertexIds? ids) => this with { Shortfall = Wording?.Invoke(ids) ?? Shortfall };

    /// <summary>For a comparison that it is to win even if it costs so many times more.</summary>
    public PartitionQuality Discounted(double factor) =>
        factor == 1 ? this : this with { Cut = (long)(Cut / factor), PlacedCost = PlacedCost / factor };

    /// <summary>Meeting the limits ranks first.</summary>
    public bool IsNoWorseThan(PartitionQuality other) =>
        (Violation, Cost).CompareTo((other.Violation, other.Cost)) <= 0;

    /// <summary>A floor that is only aimed at is no reason to raise the cost of a feasible partition.</summary>
    public bool MayReplace(PartitionQuality given) =>
        IsNoWorseThan(given) && (!given.IsFeasible || Cost.CompareTo(given.Cost) <= 0);

    private static long CountMisplaced(RunContext run, Problem problem, NativeArray<uint> blocks) =>
        run.Team.Sum(problem.Ranks.Own.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long misplaced = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                misplaced += (problem.IsPinned(vertex) && problem.Pins![vertex] != blocks[vertex]).ToByte();
            return misplaced;
        });

    public static long CutOf(RunContext run, Graph graph, NativeArray<uint> blocks) =>
        CutArcWeight(run, graph, blocks) / 2;

    public static long CutArcWeight(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        using var batches = run.PerWorker(() => new ArcBatch(graph, run.Memory));
        return run.Team.Sum(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            var vertices = Buffer<uint>.Over(stackalloc uint[(int)(end - begin)]);
            for (int place = 0; place < vertices.Length; place++)
                vertices[place] = (uint)(begin + place);
            return CutAt(batches[worker], graph, blocks, vertices, attention: null);
        });
    }

    /// <summary>The weight of the arcs by which these vertices leave their blocks.</summary>
    /// <param name="attention">If given, it is told of each vertex whether that is on the boundary.</param>
    public static long CutAt(
        ArcBatch batch, Graph graph, NativeArray<uint> blocks, Buffer<uint> vertices, NativeArray<Attention>? attention)
    {
        long cut = 0;
        while (!vertices.IsEmpty)
        {
            int taken = batch.Load(vertices);
            batch.GatherLabels(blocks);
            bool isHub = taken == 0;
            taken = Math.Max(1, taken);
            for (int place = 0; place < taken; place++)
            {
                uint vertex = vertices[place];
                long leaving = isHub
                    ? CutAt(batch.Reader, graph, blocks, vertex)
                    : batch.WeightBesides(place, blocks[vertex]);
                if (attention != null)
                    attention[vertex] = leaving == 0 ? Attention.Interior : Attention.Active;
                cut += leaving;
            }
            vertices = vertices.From(taken);
        }
        return cut;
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
