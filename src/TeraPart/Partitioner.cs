using System.Diagnostics;
using TeraPart.Contiguity;
using TeraPart.Evolution;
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
/// <param name="proxy">If given, the algorithm cuts such a graph in place of the real one.</param>
internal sealed class Partitioner(RunContext run, PartitionOptions options, ProxyKind? proxy = null)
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
        bool isTimed = options.TimeLimit != null;
        int forCycles = options.Preset == Preset.Strong || hasStart || options.HasPins || isTimed ? 40 : 0;
        int forPopulation = isTimed ? 32 : 0;
        int forPins = options.HasPins ? 8 : 0;
        int forPieces = options.Contiguous ? 48 : 0;
        int forDegrees = options.EdgeEpsilon != null ? 16 : 0;
        int forSecondLabel = options.Algorithm is Algorithm.Sml or Algorithm.Go ? 4 : 0;
        run.Budget.FurtherBytesPerVertex =
            forCycles + forPopulation + forPins + forPieces + forDegrees + forSecondLabel;
        run.Clock.Progress.ExpectedCycles = ExpectedCycles(options);
        if (options.TimeLimit is { } limit)
            run.Clock.Progress.Search = new SearchStatus(new Deadline(Stopwatch.GetTimestamp(), limit));
    }

    /// <summary>With <paramref name="start"/>, improves that partition, and never returns one that is worse.</summary>
    public static PartitionResult Partition(
        RunContext run, Graph graph, PartitionOptions options, NativeArray<uint>? start = null)
    {
        run.Budget.PrepareFor(graph.VertexCount, graph.ColumnCount);
        using var parking = run.NewParking();
        if (run.Budget.IsTightFor(graph.VertexCount, 0))
            graph.Ids?.Park(parking);
        if (graph.Pages != null || run.Budget.IsTightFor(graph.VertexCount, graph.SizeInBytes))
            graph.Mesh?.Park(parking);
        run.IsDeterministic = options.Deterministic;
        using var problem = Problem.Of(run, graph, options);
        long began = Stopwatch.GetTimestamp();
        var (blocks, obstacle) = options.Objective == Objective.Volume
            ? SolveForVolume(run, options, problem, start)
            : new Partitioner(run, options).Solve(problem, start);
        if (run.Clock.Progress.Search is { Deadline.HasPassed: false })
            Search(run, options, problem, blocks, hasStart: start != null, Stopwatch.GetElapsedTime(began));

        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, problem, blocks, options);
        var given = start == null ? null : PartitionQuality.Measure(run, problem, start, options);
        if (given != null && !MayReplace(quality, given, options.Objective))
        {
            run.Team.Copy(start!, blocks);
            quality = given;
        }
        quality = quality.WithDegreeSums(run, problem, blocks);
        run.LogStep(() => $"cut {quality.Cut}");
        Advice.Give(run, options, quality, graph.Totals);
        parking.BringBack();
        string? shortfall = quality.IsFeasible ? null : obstacle ?? quality.Naming(graph.Ids).Shortfall;
        return new PartitionResult(blocks, quality with { Shortfall = shortfall });
    }

    /// <summary>Spends the rest of the time limit on the blocks, which took <paramref name="cost"/> to make.</summary>
    private static void Search(
        RunContext run,
        PartitionOptions options,
        Problem problem,
        NativeArray<uint> blocks,
        bool hasStart,
        TimeSpan cost)
    {
        NativeArray<uint> SolveAfresh(RunContext own, Problem part, ulong seed)
        {
            var quick = options with { Preset = Preset.Default, Seed = (long)seed };
            ProxyKind? proxy = options.Objective == Objective.Volume ? ProxyKind.Stars : null;
            return new Partitioner(own, quick, proxy).Solve(part, start: null).Blocks;
        }

        // Only in a connected graph can blocks be mended. Elsewhere a child that is in pieces just loses.
        using (var components = options.Contiguous ? new Components(run, problem) : null)
            problem = problem with { IsContiguous = components is { Count: 1, Obstacle: null } };
        new TimedSearch(run, problem, options, SolveAfresh) { KeepsLineage = hasStart }.Improve(blocks, cost);
    }

    private static int ExpectedCycles(PartitionOptions options)
    {
        const int OfStrong = 4, ForVolume = 3, ForPieces = 2;
        return (options.Preset == Preset.Strong ? OfStrong : options.Attempts)
            * (options.Objective == Objective.Volume ? ForVolume : 1)
            * (options.Contiguous ? ForPieces : 1);
    }

    /// <summary>A floor that is only aimed at is no reason to raise the cut of a feasible partition.</summary>
    private static bool MayReplace(PartitionQuality found, PartitionQuality given, Objective objective) =>
        found.IsNoWorseThan(given, objective) && (!given.IsFeasible || found.CostsNoMoreThan(given, objective));

    /// <summary>No graph's cut stands in well for the volume everywhere, so several are tried.</summary>
    private static (NativeArray<uint> Blocks, string? Obstacle) SolveForVolume(
        RunContext run, PartitionOptions options, Problem problem, NativeArray<uint>? start)
    {
        using var best = new BestPartition(run, problem) { Judge = options };
        string? obstacle = null;
        int spare = Effort.Of(options.Preset).SpareAttempts(run, problem.Graph);
        ProxyKind?[] proxies = [null, ProxyKind.Rings, .. Enumerable.Repeat(ProxyKind.Stars, 1 + spare)];
        foreach (var (attempt, proxy) in proxies.Index())
        {
            // The first is the very run that the cut objective makes, so the volume cannot end above that one's.
            long seed = attempt == 0 ? options.Seed : (long)Rng.Hash((ulong)options.Seed, (ulong)attempt);
            (var blocks, obstacle) = new Partitioner(run, options with { Seed = seed }, proxy).Solve(problem, start);
            best.Offer(blocks);
        }
        if (options.Algorithm == Algorithm.Multilevel && !options.Contiguous && LevelShape.Of(problem.Graph).IsSkewed)
            best.Offer(new Finishing(run, options).WithCoreGathered(problem, best.Blocks!, (ulong)options.Seed));
        return (best.Take(), obstacle);
    }

    /// <summary>Also returns the reason, if the blocks cannot be connected at all.</summary>
    private (NativeArray<uint> Blocks, string? Obstacle) Solve(Problem problem, NativeArray<uint>? start)
    {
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
        if (options.MinimizesNeighbors && problem.Blocks > 2)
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
        if (proxy is not { } kind)
            return Cut(problem, start, seed);
        return VolumeProxy.With(run, problem.Graph, kind, graph => Cut(problem with { Graph = graph }, start, seed));
    }

    private NativeArray<uint> Cut(Problem problem, NativeArray<uint>? start, ulong seed) => options.Algorithm switch
    {
        Algorithm.Multilevel => new Cycles(run, problem, EffortFor(problem), seed).Partition(start),
        Algorithm.Pulp => PulpPartitioner.Partition(run, problem, options, seed),
        Algorithm.Go => GoPartitioner.Partition(run, problem, options.Go, seed),
        _ => StreamingPartitioner.Partition(run, problem, options, seed),
    };

    private Effort EffortFor(Problem problem)
    {
        var effort = Effort.Of(options.Preset).For(problem);
        return effort with { Attempts = Math.Max(effort.Attempts, options.Attempts) };
    }
}
