using TeraPart.Contiguity;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Objectives;
using TeraPart.OutOfCore;
using TeraPart.Partitions;
using TeraPart.Pulp;
using TeraPart.Runs;
using TeraPart.Streaming;
using TeraPart.Threading;

namespace TeraPart;

internal sealed record PartitionResult(NativeArray<uint> Blocks, PartitionQuality Quality);

/// <summary>Runs the chosen algorithm, and then whatever connects the blocks or serves another objective.</summary>
internal sealed class Partitioner(RunContext run, PartitionOptions options)
{
    private const int ContiguityAttempts = 6;

    /// <summary>Before the graph is loaded, so that it leaves room for what these options need.</summary>
    public static void Plan(RunContext run, PartitionOptions options, bool hasStart)
    {
        run.Budget.StreamsEdges = options is { Algorithm: Algorithm.Ldg, Order: VertexOrder.File } or { Algorithm: Algorithm.Go, Go.BufferShare: < 1 };
        run.Budget.FurtherBytesPerVertex = (options.Preset == Preset.Strong || hasStart ? 40 : 0) + (options.Contiguous ? 48 : 0)
            + (options.EdgeEpsilon != null ? 16 : 0) + (options.Algorithm is Algorithm.Sml or Algorithm.Go ? 4 : 0);
    }

    /// <summary>With <paramref name="start"/>, improves that partition, and never returns one that is worse.</summary>
    public static PartitionResult Partition(RunContext run, Graph graph, PartitionOptions options, NativeArray<uint>? start = null)
    {
        run.Budget.RequireLeast(graph.VertexCount, graph.ColumnCount);
        run.Memory.Forecast = live => Math.Max(MemoryBudget.OfProcess + live + live / 4, run.Budget.LeastLimit(graph.VertexCount, graph.ColumnCount));
        using var parking = run.NewParking();
        if (run.Budget.IsTightFor(graph.VertexCount, 0))
            graph.Ids?.Park(parking);
        run.IsDeterministic = options.Deterministic;
        using var problem = Problem.Of(run, graph, options);
        var (blocks, obstacle) = new Partitioner(run, options).Solve(problem, start);

        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, problem, blocks, options);
        if (start != null && PartitionQuality.Measure(run, problem, start, options) is var given && !quality.IsNoWorseThan(given, options.Objective))
        {
            run.Team.Copy(start, blocks);
            quality = given;
        }
        run.LogStep(() => $"cut {quality.Cut}");
        parking.BringBack();
        return new PartitionResult(blocks, quality with { Shortfall = quality.IsFeasible ? null : obstacle ?? quality.Naming(graph.Ids).Shortfall });
    }

    /// <summary>Also returns the reason, if the blocks cannot be connected at all.</summary>
    private (NativeArray<uint> Blocks, string? Obstacle) Solve(Problem problem, NativeArray<uint>? start)
    {
        using var proxy = options.Objective == Objective.Volume ? VolumeObjective.ProxyOf(run, problem.Graph) : null;
        if (proxy != null)
            problem = problem with { Graph = proxy.With(problem.Graph.FurtherWeights, problem.Graph.Sizes) };
        using var components = options.Contiguous ? new Components(run, problem) : null;
        if (components is not { Obstacle: null })
        {
            var blocks = RunAlgorithm(problem, start, (ulong)options.Seed);
            return (options is { Objective: Objective.Cut, MinimizesNeighbors: false } ? blocks : Finish(problem, blocks, (ulong)options.Seed), components?.Obstacle);
        }
        if (components.Count > 1 && start != null)
            run.Note("the graph has several components, so connected blocks are made afresh; the given partition is kept only if it is better");
        return (components.Count == 1 ? SolveConnected(problem, start) : components.Solve(part => SolveConnected(part, null)), null);
    }

    /// <summary>
    /// Connecting the blocks leaves ragged cuts. A V-cycle smooths them and disconnects much less than a fresh run, so
    /// the two take turns. Balancing connected blocks can also get stuck, and then another start may not.
    /// </summary>
    private NativeArray<uint> SolveConnected(Problem problem, NativeArray<uint>? start)
    {
        const double SmallLoss = 1.03;
        problem = problem with { IsContiguous = true };
        using var best = new BestPartition(run, problem);
        for (int attempt = 0; attempt < ContiguityAttempts; attempt++)
        {
            ulong seed = Rng.Hash((ulong)options.Seed, (ulong)attempt);
            var blocks = RunAlgorithm(problem, best.IsFeasible || attempt % 2 == 1 ? best.Blocks : start, seed);
            long freeCut = PartitionQuality.CutOf(run, problem.Graph, blocks);
            best.Offer(Finish(problem, blocks, seed));
            if (best.IsFeasible && (best.Cut <= SmallLoss * freeCut || options.Algorithm != Algorithm.Multilevel))
                break;
        }
        return best.Take();
    }

    /// <summary>Parting two blocks needs room in a third, so that is held back, unless the weights need it all.</summary>
    private NativeArray<uint> RunAlgorithm(Problem problem, NativeArray<uint>? start, ulong seed)
    {
        if (options.MinimizesNeighbors)
        {
            var blocks = RunWithin(problem with { Constraints = [.. problem.Constraints.Select(constraint => constraint.Tightened())] }, start, seed);
            if (PartitionQuality.Measure(run, problem, blocks).IsFeasible)
                return blocks;
            blocks.Dispose();
        }
        return RunWithin(problem, start, seed);
    }

    private NativeArray<uint> RunWithin(Problem problem, NativeArray<uint>? start, ulong seed) =>
        problem.Blocks == 1 ? run.Memory.Allocate<uint>(problem.Graph.VertexCount)
        : options.Algorithm switch
        {
            Algorithm.Multilevel => Cycles.Partition(run, problem, options, start, seed),
            Algorithm.Pulp => PulpPartitioner.Partition(run, problem, options, seed),
            Algorithm.Go => GoPartitioner.Partition(run, problem, options.Go, seed),
            _ => StreamingPartitioner.Partition(run, problem, options, seed),
        };

    private NativeArray<uint> Finish(Problem problem, NativeArray<uint> blocks, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        var partition = problem.Start(run, blocks);
        if (problem.IsContiguous)
        {
            ContiguityRepair.Run(run, partition, mostPasses: 1000);
            run.LogStep(() => $"cut {PartitionQuality.CutOf(run, problem.Graph, blocks)} with connected blocks; overload {partition.Overload()}");
        }
        Polish(partition, problem.IsContiguous, seed);
        return partition.TakeBlocks();
    }

    /// <summary>Annealing may end above where it began, so then the partition is put back.</summary>
    private void Polish(Partition partition, bool isContiguous, ulong seed)
    {
        const int MostArcsOfACheck = 400;
        Communication Measure() => Communication.Measure(run, partition.Graph, partition.Blocks, partition.BlockCount);
        long ValueOf(Communication figures) => options.Objective switch
        {
            Objective.Volume => figures.Volume,
            Objective.MaxCut => figures.MaxBlockCut,
            _ => figures.BlockCuts.Sum() / 2,
        };

        using var detacher = isContiguous ? new Detacher(partition, run.Memory) : null;
        MoveRule? rule = detacher == null ? null : (vertex, _, group) => detacher.TryDetach(vertex, MostArcsOfACheck, group);
        using var neighbors = options.MinimizesNeighbors ? new NeighborReducer(run, partition, rule) : null;
        neighbors?.Run();
        var before = Measure();
        using var best = new Checkpoint(run, partition, ValueOf(before));
        using var volume = options.Objective == Objective.Volume ? new VolumeObjective(run, partition) : null;
        var objective = volume ?? (options.Objective == Objective.MaxCut ? new MaxCutObjective(partition, before.BlockCuts) : new MoveObjective(partition));
        using var polisher = new Polisher(run, partition, objective, rule, neighbors);
        polisher.Run(Effort.Of(options.Preset).PolishRounds, seed);
        long after = best.KeepBetter(ValueOf(Measure()));
        run.LogStep(() => $"{options.Objective} polished to {after}");
    }
}
