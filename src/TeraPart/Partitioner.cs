using TeraPart.Contiguity;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Objectives;
using TeraPart.OutOfCore;
using TeraPart.Partitions;
using TeraPart.Pulp;
using TeraPart.Runs;
using TeraPart.Streaming;
using TeraPart.Threading;

namespace TeraPart;

/// <summary>Runs the chosen algorithm, and then whatever connects the blocks or serves another objective.</summary>
internal sealed class Partitioner(RunContext run, PartitionOptions options)
{
    private const int ContiguityAttempts = 6;

    /// <summary>Connecting the blocks has gone well if it has raised the cut by no more than this factor.</summary>
    private const double SmallLoss = 1.03;

    private readonly Finishing _finishing = new(run, options);

    /// <summary>Before the graph is loaded, so that it leaves room for what these options need.</summary>
    public static void Plan(RunContext run, PartitionOptions options, bool hasStart)
    {
        run.Budget.StreamsEdges = options is { Algorithm: Algorithm.Ldg, Order: VertexOrder.File }
            or { Algorithm: Algorithm.Go, Go.BufferShare: < 1 };
        int forCycles = options.Preset == Preset.Strong || hasStart ? 40 : 0;
        int forPieces = options.Contiguous ? 48 : 0;
        int forDegrees = options.EdgeEpsilon != null ? 16 : 0;
        int forSecondLabel = options.Algorithm is Algorithm.Sml or Algorithm.Go ? 4 : 0;
        run.Budget.FurtherBytesPerVertex = forCycles + forPieces + forDegrees + forSecondLabel;
    }

    /// <summary>With <paramref name="start"/>, improves that partition, and never returns one that is worse.</summary>
    public static PartitionResult Partition(
        RunContext run, Graph graph, PartitionOptions options, NativeArray<uint>? start = null)
    {
        run.Budget.PrepareFor(graph.VertexCount, graph.ColumnCount);
        using var parking = run.NewParking();
        if (run.Budget.IsTightFor(graph.VertexCount, 0))
            graph.Ids?.Park(parking);
        run.IsDeterministic = options.Deterministic;
        using var problem = Problem.Of(run, graph, options);
        var (blocks, obstacle) = new Partitioner(run, options).Solve(problem, start);

        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, problem, blocks, options);
        var given = start == null ? null : PartitionQuality.Measure(run, problem, start, options);
        if (given != null && !quality.IsNoWorseThan(given, options.Objective))
        {
            run.Team.Copy(start!, blocks);
            quality = given;
        }
        run.LogStep(() => $"cut {quality.Cut}");
        parking.BringBack();
        string? shortfall = quality.IsFeasible ? null : obstacle ?? quality.Naming(graph.Ids).Shortfall;
        return new PartitionResult(blocks, quality with { Shortfall = shortfall });
    }

    /// <summary>Also returns the reason, if the blocks cannot be connected at all.</summary>
    private (NativeArray<uint> Blocks, string? Obstacle) Solve(Problem problem, NativeArray<uint>? start)
    {
        using var proxy = options.Objective == Objective.Volume ? VolumeObjective.ProxyOf(run, problem.Graph) : null;
        if (proxy != null)
            problem = problem with { Graph = proxy.With(problem.Graph.FurtherWeights, problem.Graph.Sizes) };
        using var components = options.Contiguous ? new Components(run, problem) : null;
        if (components is not { Obstacle: null })
            return (SolveFreely(problem, start), components?.Obstacle);
        if (components.Count == 1)
            return (SolveConnected(problem, start), null);
        if (start != null)
        {
            run.Note("the graph has several components, so connected blocks are made afresh; "
                + "the given partition is kept only if it is better");
        }
        return (components.Solve(part => SolveConnected(part, null)), null);
    }

    private NativeArray<uint> SolveFreely(Problem problem, NativeArray<uint>? start)
    {
        var blocks = RunAlgorithm(problem, start, (ulong)options.Seed);
        bool onlyTheCutCounts = options is { Objective: Objective.Cut, MinimizesNeighbors: false };
        return onlyTheCutCounts ? blocks : _finishing.Apply(problem, blocks, (ulong)options.Seed);
    }

    /// <summary>
    /// Connecting the blocks leaves ragged cuts. A V-cycle smooths them and disconnects much less than a fresh run, so
    /// the two take turns. Balancing connected blocks can also get stuck, and then another start may not.
    /// </summary>
    private NativeArray<uint> SolveConnected(Problem problem, NativeArray<uint>? start)
    {
        problem = problem with { IsContiguous = true };
        using var best = new BestPartition(run, problem);
        for (int attempt = 0; attempt < ContiguityAttempts; attempt++)
        {
            ulong seed = Rng.Hash((ulong)options.Seed, (ulong)attempt);
            var blocks = RunAlgorithm(problem, best.IsFeasible || attempt % 2 == 1 ? best.Blocks : start, seed);
            long freeCut = PartitionQuality.CutOf(run, problem.Graph, blocks);
            best.Offer(_finishing.Apply(problem, blocks, seed));
            if (best.IsFeasible && (best.Cut <= SmallLoss * freeCut || options.Algorithm != Algorithm.Multilevel))
                break;
        }
        return best.Take();
    }

    /// <summary>Parting two blocks needs room in a third, so that is held back, unless the weights need it.</summary>
    private NativeArray<uint> RunAlgorithm(Problem problem, NativeArray<uint>? start, ulong seed)
    {
        if (options.MinimizesNeighbors)
        {
            var tightened = problem with { Constraints = [.. problem.Constraints.Select(each => each.Tightened())] };
            var blocks = RunWithin(tightened, start, seed);
            if (PartitionQuality.Measure(run, problem, blocks).IsFeasible)
                return blocks;
            blocks.Dispose();
        }
        return RunWithin(problem, start, seed);
    }

    private NativeArray<uint> RunWithin(Problem problem, NativeArray<uint>? start, ulong seed)
    {
        if (problem.Blocks == 1)
            return run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        return options.Algorithm switch
        {
            Algorithm.Multilevel => new Cycles(run, problem, EffortFor(problem), seed).Partition(start),
            Algorithm.Pulp => PulpPartitioner.Partition(run, problem, options, seed),
            Algorithm.Go => GoPartitioner.Partition(run, problem, options.Go, seed),
            _ => StreamingPartitioner.Partition(run, problem, options, seed),
        };
    }

    private Effort EffortFor(Problem problem)
    {
        var effort = Effort.Of(options.Preset);
        return effort with
        {
            Attempts = Math.Max(effort.Attempts, options.Attempts),
            CoarseRepair = problem.IsContiguous ? ContiguityRepair.RunOnCoarseLevel : null,
        };
    }
}
