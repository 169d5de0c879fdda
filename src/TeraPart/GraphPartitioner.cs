using System.Text.Json;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Objectives;
using TeraPart.Partitions;
using TeraPart.Requests;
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
    internal Partitioning(int[] blocks, string[]? ids, PartitionQuality quality, Summary summary)
    {
        Summary = JsonElement.Parse(summary.ToJson());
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

    /// <summary>Every figure that the command prints with --json, under the same keys.</summary>
    public JsonElement Summary { get; }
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
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(graph);
        ArgumentNullException.ThrowIfNull(options);
        var request = RequestOf(graph, options);
        using var workspace = Start(settings, progress, cancellation);
        return CopyOut(workspace.Run, Pipeline.Serve(workspace, request));
    }

    internal static Workspace Start(
        RunSettings? settings, IProgress<PartitionProgress>? progress, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var workspace = new Workspace((settings ?? new RunSettings()).Start(cancellation));
        workspace.Run.Clock.Entered = (phase, level) =>
            progress?.Report(new PartitionProgress(PhaseClock.NameOf(phase), level)
            {
                Fraction = workspace.Progress,
                BestCut = workspace.Search?.BestCut,
            });
        return workspace;
    }

    internal static Request RequestOf(GraphSource graph, PartitionOptions options)
    {
        var limits = new Limits(options.Blocks)
        {
            Epsilon = options.Epsilon,
            EdgeEpsilon = options.EdgeEpsilon,
            MinEpsilon = options.MinEpsilon,
            Shares = options.Shares == null ? null : TargetWeights.Of(options.Shares, options.Blocks),
            Contiguous = options.Contiguous,
            Machine = Machine.Of(options.Blocks, options.Machine, options.Distances),
            MaxMoved = options.MaxMoved,
        };

        // The default preset goes unsaid where the algorithm has none.
        bool hasPreset = options.Algorithm == Algorithm.Multilevel || options.Preset != Preset.Default;
        var method = new Method
        {
            Algorithm = options.Algorithm,
            Preset = hasPreset ? options.Preset : null,
            Seed = options.Seed,
            Deterministic = options.Deterministic,
            TimeLimit = options.TimeLimit,
            MoveCost = options.MoveCost,
        };
        return new Request(graph.Source, limits, Goals.Of(options.Objective), method)
        {
            Weights = graph.Weights,
            Pins = ColumnOf(nameof(options.Fixed), options.Fixed, options.FixedFile),
            Start = ColumnOf(nameof(options.Refine), options.Refine, options.RefineFile),

            // After a change, the ids of a file need not be in the order of the earlier result.
            From = ColumnOf(nameof(options.From), options.From, options.FromFile, followsIds: false),
            OnceLoaded = RequireArraysToHold,
        };
    }

    private static Column? ColumnOf(string name, IReadOnlyList<int>? list, string? path, bool followsIds = true)
    {
        if (list == null)
            return Column.InFile(path);
        if (path != null)
            throw new InvalidInputException($"{name} cannot be used with {name}File");
        return Column.InMemory(new CallersNumbers(name, list.Count, columns: 1, index => list[(int)index])
        {
            FollowsIds = followsIds,
            IsForOneThread = true,
        });
    }

    private static Request RequireArraysToHold(Request request, Graph graph) => graph.VertexCount <= Array.MaxLength
        ? request
        : throw new InvalidInputException(
            $"the graph has {graph.VertexCount} vertices, and an array holds {Array.MaxLength}; "
            + "use the terapart command");

    /// <summary>The run's own memory ends with the call.</summary>
    private static Partitioning CopyOut(RunContext run, Answer answer) =>
        new(CopyOut(run, answer.Blocks!), CopyOut(run, answer.Graph!.Ids), answer.Quality, answer.Summarize());

    internal static int[] CopyOut(RunContext run, NativeArray<uint> numbers)
    {
        int[] copy = new int[numbers.Length];
        run.Team.ForEach(copy.Length, index => copy[index] = (int)numbers[index]);
        return copy;
    }

    internal static string[]? CopyOut(RunContext run, VertexIds? ids)
    {
        if (ids == null)
            return null;
        string[] texts = new string[ids.Count];
        run.Team.ForEach(texts.Length, vertex => texts[vertex] = ids.TextOf(vertex));
        return texts;
    }
}
