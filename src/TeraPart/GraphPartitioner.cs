using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart;

/// <summary>Where a call has got to.</summary>
/// <param name="Phase">Such as loading, clustering or refinement.</param>
/// <param name="Level">0 is the input graph, and each further level is coarser.</param>
public readonly record struct PartitionProgress(string Phase, int Level)
{
    /// <summary>An estimate of how much of the whole call is done, from 0 to 1. It never falls.</summary>
    public double Fraction { get; init; }

    /// <summary>Under a time limit, the cut of the best partition so far. Null until there is one.</summary>
    public long? BestCut { get; init; }
}

/// <summary>The best partition that was found, and what it is worth.</summary>
public sealed class Partitioning
{
    internal Partitioning(int[] blocks, string[]? ids, PartitionQuality quality)
    {
        Blocks = blocks;
        Ids = ids;
        Cut = quality.Cut;
        Imbalance = quality.Imbalance;
        Shortfall = quality.Shortfall;
        LightestBlock = quality.LightestWeight;
        EdgeImbalance = quality.DegreeSum?.Imbalance ?? 0;
    }

    /// <summary>Each vertex's block, from 0.</summary>
    public IReadOnlyList<int> Blocks { get; }

    /// <summary>What an edge list file calls each vertex. Null where vertices are known by their position.</summary>
    public IReadOnlyList<string>? Ids { get; }

    /// <summary>The weight of the edges between blocks.</summary>
    public long Cut { get; }

    /// <summary>By what fraction the fullest block passes its share, in the worst of the vertex weights.</summary>
    public double Imbalance { get; }

    /// <summary>The weight of the block that has least of its share, in the worst of the vertex weights.</summary>
    public long LightestBlock { get; }

    /// <summary>By what fraction the block with the largest degree sum passes its share of that.</summary>
    public double EdgeImbalance { get; }

    /// <summary>Whether every limit holds. It always does for unit weights and no further constraint.</summary>
    public bool IsFeasible => Shortfall == null;

    /// <summary>Which limit is not met, and why. Null if all are.</summary>
    public string? Shortfall { get; }
}

/// <summary>The library's way in. Calls share nothing, so several may run at once.</summary>
public static class GraphPartitioner
{
    /// <summary>Splits a graph into blocks.</summary>
    /// <exception cref="InvalidInputException">The graph or the options are at fault.</exception>
    /// <exception cref="InsufficientMemoryException">Not even the vertices fit in memory.</exception>
    /// <exception cref="IOException">A file or the temporary folder failed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public static Partitioning Partition(
        GraphSource graph,
        PartitionOptions options,
        RunSettings? settings = null,
        IProgress<PartitionProgress>? progress = null,
        CancellationToken cancellation = default) =>
        Partition(graph, options, settings, progress, CopyOut, cancellation);

    /// <param name="take">Gets the result while the run's memory lasts.</param>
    internal static T Partition<T>(
        GraphSource graph,
        PartitionOptions options,
        RunSettings? settings,
        IProgress<PartitionProgress>? progress,
        Func<RunContext, Graph, PartitionResult, T> take,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(graph);
        ArgumentNullException.ThrowIfNull(options);
        settings ??= new RunSettings();
        Check(options, settings);
        cancellation.ThrowIfCancellationRequested();

        using var run = settings.Start(cancellation);
        run.Clock.Entered = (phase, level) => progress?.Report(new PartitionProgress(PhaseClock.NameOf(phase), level)
        {
            Fraction = run.Clock.Progress.Estimate(0),
            BestCut = run.Clock.Progress.Search?.BestCut,
        });
        Partitioner.Plan(run, options, hasStart: false);

        var loaded = graph.Load(run);
        if (loaded.VertexCount > Array.MaxLength)
        {
            throw new InvalidInputException(
                $"the graph has {loaded.VertexCount} vertices, and an array holds {Array.MaxLength}; " +
                "use the terapart command");
        }
        loaded.Pins = PinsOf(run, loaded, options);
        return take(run, loaded, Partitioner.Partition(run, loaded, options));
    }

    private static NativeArray<uint>? PinsOf(RunContext run, Graph graph, PartitionOptions options)
    {
        if (options.FixedFile is { } path)
        {
            using var file = new InputFile(run, path);
            return PartitionReader.ReadPins(run, file, graph, options.Blocks);
        }
        if (options.Fixed is not { } given)
            return null;
        if (given.Count != graph.VertexCount)
            throw new InvalidInputException($"there are {given.Count} fixed blocks for {graph.VertexCount} vertices");

        // The caller's list need not be safe for several threads.
        var pins = run.Memory.Allocate<uint>(graph.VertexCount);
        foreach (var (vertex, block) in given.Index())
        {
            if (block < -1 || block >= options.Blocks)
            {
                throw new InvalidInputException($"vertex {vertex} is fixed to block {block}, but that must be "
                    + $"from 0 to {options.Blocks - 1}, or -1 for a free vertex");
            }
            pins[vertex] = block == -1 ? Graph.None : (uint)block;
        }
        return pins;
    }

    /// <summary>The run's own memory ends with the call.</summary>
    private static Partitioning CopyOut(RunContext run, Graph graph, PartitionResult result)
    {
        var blocks = new int[graph.VertexCount];
        string[]? ids = graph.Ids == null ? null : new string[blocks.Length];
        run.Team.ForEach(blocks.Length, vertex =>
        {
            blocks[vertex] = (int)result.Blocks[vertex];
            ids?[vertex] = graph.Ids!.TextOf(vertex);
        });
        return new Partitioning(blocks, ids, result.Quality);
    }

    private static void Check(PartitionOptions options, RunSettings settings)
    {
        if (options.Epsilon < 0 || options.EdgeEpsilon < 0)
            throw new InvalidInputException("an epsilon must be 0 or more");
        if (options.MinEpsilon is < 0 or > 1)
            throw new InvalidInputException("MinEpsilon must be from 0 to 1");
        if (options.Fixed != null && options.FixedFile != null)
            throw new InvalidInputException("Fixed cannot be used with FixedFile");
        if (options.HasPins && (options.Contiguous || options.Algorithm != Algorithm.Multilevel))
            throw new InvalidInputException("Fixed needs the multilevel algorithm, and cannot be used with Contiguous");
        if (!Enum.IsDefined(options.Preset) || !Enum.IsDefined(options.Algorithm) || !Enum.IsDefined(options.Objective))
            throw new InvalidInputException("there is no such preset, algorithm or objective");
        if (options.Algorithm != Algorithm.Multilevel && (options.Deterministic || options.Preset != Preset.Default))
            throw new InvalidInputException("Deterministic and Preset belong to the multilevel algorithm");
        if (options.TimeLimit <= TimeSpan.Zero)
            throw new InvalidInputException("TimeLimit must be above 0");
        if (options.TimeLimit != null && (options.Deterministic || options.Algorithm != Algorithm.Multilevel))
            throw new InvalidInputException("TimeLimit needs the multilevel algorithm, and excludes Deterministic");
        if (settings.MemoryLimit != null && (options.Deterministic || options.Objective == Objective.Volume))
            throw new InvalidInputException("MemoryLimit cannot be used with Deterministic or Objective.Volume");
        if (options.Shares != null && options.Shares.Count != options.Blocks)
            throw new InvalidInputException($"there are {options.Shares.Count} shares for {options.Blocks} blocks");
    }
}
