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

namespace TeraPart.Requests;

/// <summary>Runs the chosen algorithm, and then whatever connects the blocks or serves another goal.</summary>
/// <param name="standIn">If given, the algorithm cuts such a graph in place of the real one.</param>
internal sealed class Partitioner(RunContext run, Method method, StandIn? standIn)
{
    private const int MostContiguityAttempts = 6;

    /// <summary>Connecting the blocks has gone well if it has raised the cut by no more than this factor.</summary>
    private const double SmallLoss = 1.03;

    private readonly LastTouches _lastTouches = new(run, Effort.Of(method.Preset));

    /// <summary>Also returns the reason, if the blocks cannot be connected at all.</summary>
    /// <param name="start">A partition to improve, which stays as it is.</param>
    /// <param name="search">If given, the blocks are improved until its deadline.</param>
    public static (NativeArray<uint> Blocks, string? Obstacle) Solve(
        RunContext run, Problem problem, Method method, NativeArray<uint>? start, SearchStatus? search)
    {
        long began = Stopwatch.GetTimestamp();
        string? obstacle = null;
        problem = problem with { Patience = PatienceFor(problem, method.Preset) };
        if (problem.IsHopeless)
        {
            var reachable = problem.Constraints[0].Beside(problem.Ranks.Totals.HeaviestVertex);
            problem = problem with { Constraints = [reachable, .. problem.Constraints.Skip(1)] };
        }
        var blocks = problem.Goal.Pursue(run, problem, method, (standIn, seed) =>
        {
            (var found, obstacle) = new Partitioner(run, method with { Seed = seed }, standIn).Solve(problem, start);
            return found;
        });
        if (search is not { Deadline.HasPassed: false })
            return (blocks, obstacle);

        NativeArray<uint> SolveAfresh(RunContext own, Problem part, ulong seed)
        {
            var quick = method with { Preset = Preset.Default, Seed = (long)seed };
            return new Partitioner(own, quick, part.Goal.OnStandIn).Solve(part, start: null).Blocks;
        }

        // Only in a connected graph can blocks be mended. Elsewhere a child that is in pieces just loses.
        var cost = Stopwatch.GetElapsedTime(began);
        using (var components = problem.ForbidsPieces ? new Components(run, problem) : null)
            problem = problem with { IsContiguous = components is { Count: 1, Obstacle: null } };
        problem = problem with { Patience = PatienceFor(problem, Preset.Strong) };
        var timed = new TimedSearch(run, problem, search, method, SolveAfresh) { KeepsLineage = start != null };
        KeptWhole.Around(run, problem, blocks, () => timed.Improve(blocks, cost));
        return (blocks, obstacle);
    }

    private static double PatienceFor(Problem problem, Preset? preset) =>
        problem.IsHopeless ? Problem.LeastPatience : Effort.Of(preset).Patience;

    private (NativeArray<uint> Blocks, string? Obstacle) Solve(Problem problem, NativeArray<uint>? start)
    {
        long dust = problem.ForbidsPieces ? Pieces.CountDust(run, problem.Graph) : 0;
        if (dust > 0 && problem.Graph.VertexCount - dust >= problem.Blocks)
            return SolveWithoutDust(problem);
        using var components = problem.ForbidsPieces ? new Components(run, problem) : null;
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

    /// <summary>The dust stays at home, or else goes to block 0.</summary>
    private (NativeArray<uint> Blocks, string? Obstacle) SolveWithoutDust(Problem problem)
    {
        var blocks = run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        if (problem.Homes?.Blocks is { } homes)
            run.Team.ForEach(blocks.Length, vertex => blocks[vertex] = homes[vertex] == Graph.None ? 0 : homes[vertex]);
        string? obstacle = null;
        var rest = new Subproblem(
            vertex => !Pieces.IsDust(problem.Graph, vertex),
            [.. Enumerable.Range(0, problem.Blocks)],
            (constraint, block) => problem.Constraints[constraint].BoundsOf(block));
        rest.Solve(run, problem, part => ((_, obstacle) = Solve(part, start: null)).Item1, blocks);
        return (blocks, obstacle);
    }

    private NativeArray<uint> SolveFreely(Problem problem, NativeArray<uint>? start)
    {
        var blocks = RunAlgorithm(problem, start, (ulong)method.Seed);
        KeptWhole.Mend(run, problem, blocks);
        return problem.Goal.IsOnlyTheCut ? blocks : _lastTouches.Apply(problem, blocks, (ulong)method.Seed);
    }

    /// <summary>
    /// Connecting the blocks leaves ragged cuts. A V-cycle smooths them and disconnects much less than a fresh run, so
    /// the two take turns. Balancing connected blocks can also get stuck, and then another start may not.
    /// </summary>
    private NativeArray<uint> SolveConnected(Problem problem, NativeArray<uint>? start)
    {
        problem = problem with { IsContiguous = true };
        using var best = new BestPartition(run, problem.ForTheCut());
        double attempts = problem.IsHopeless ? 1 : Math.Min(1 + problem.Patience, MostContiguityAttempts);
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            ulong seed = Rng.Hash((ulong)method.Seed, (ulong)attempt);
            var blocks = RunAlgorithm(problem, best.IsFeasible || attempt % 2 == 1 ? best.Blocks : start, seed);
            long freeCut = PartitionQuality.CutOf(run, problem.Graph, blocks);
            best.Offer(_lastTouches.Apply(problem, blocks, seed));
            if (best.IsFeasible && (best.Cut <= SmallLoss * freeCut || method.Algorithm != Algorithm.Multilevel))
                break;
            if (!best.IsFeasible && problem.Patience <= Problem.LeastPatience)
                break;
        }
        return best.Take();
    }

    /// <summary>Parting two blocks needs room in a third, so that is held back, unless the weights need it.</summary>
    private NativeArray<uint> RunAlgorithm(Problem problem, NativeArray<uint>? start, ulong seed)
    {
        if (problem.Goal.MinimizesNeighbors && problem.Blocks > 2)
        {
            var tightened = problem with { Constraints = [.. problem.Constraints.Select(each => each.Tightened())] };
            var blocks = RunWithin(tightened, start, seed);
            if (PartitionQuality.Measure(run, problem.ForTheCut(), blocks).IsFeasible)
                return blocks;
            blocks.Dispose();
        }
        return RunWithin(problem, start, seed);
    }

    private NativeArray<uint> RunWithin(Problem problem, NativeArray<uint>? start, ulong seed)
    {
        if (problem.Blocks == 1)
            return run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        return standIn == null ? Cut(problem, start, seed) : standIn(run, problem, proxy => Cut(proxy, start, seed));
    }

    private NativeArray<uint> Cut(Problem problem, NativeArray<uint>? start, ulong seed) => method.Algorithm switch
    {
        Algorithm.Multilevel => new Cycles(run, problem.ForTheCut(), EffortFor(problem), seed).Partition(start),
        Algorithm.Pulp => PulpPartitioner.Partition(run, problem, method, seed),
        Algorithm.Go => GoPartitioner.Partition(run, problem, method, seed),
        _ => StreamingPartitioner.Partition(run, problem, method, seed),
    };

    private Effort EffortFor(Problem problem)
    {
        var effort = Effort.Of(method.Preset).For(problem);
        return effort with { Attempts = Math.Max(effort.Attempts, method.Attempts) };
    }
}
