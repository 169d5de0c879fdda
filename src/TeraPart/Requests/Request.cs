using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Requests;

/// <summary>All that is asked of a run. A front end only builds one, for a <see cref="Pipeline"/>.</summary>
internal sealed record Request(Source Source, Limits Limits, Goal Goal, Method Method)
{
    /// <summary>In place of the graph's own vertex weights.</summary>
    public Column? Weights { get; init; }

    public Column? Pins { get; init; }

    /// <summary>A partition to improve.</summary>
    public Column? Start { get; init; }

    /// <summary>The partition before a change, from which little is to move.</summary>
    public Column? From { get; init; }

    public Outputs Outputs { get; init; } = new();

    /// <summary>The processes that all make this request, and share the graph. Null for one alone.</summary>
    public Communicator? Ranks { get; init; }

    /// <summary>For a default that only the graph can settle.</summary>
    public Func<Request, Graph, Request>? OnceLoaded { get; init; }

    /// <summary>The one that was asked for, or else the one that suits the rest.</summary>
    public Preset Preset =>
        Method.Preset ?? (Start != null ? Preset.Strong : Method.BatchSize != null ? Preset.Fast : Preset.Default);

    /// <summary>Refuses what no graph could make sense of.</summary>
    public void Validate(RunContext run)
    {
        string? fault = this switch
        {
            _ when Limits.Epsilon < 0 || Limits.EdgeEpsilon < 0 || Limits.Epsilons?.Any(each => each < 0) == true =>
                "an epsilon must be 0 or more",
            { Limits.MinEpsilon: < 0 or > 1 } => "the epsilon below a block's share must be from 0 to 1",
            _ when !Enum.IsDefined(Preset) || !Enum.IsDefined(Method.Algorithm) =>
                "there is no such preset or algorithm",
            _ when Method.TimeLimit <= TimeSpan.Zero => "a time limit must be above 0",
            { Method.MoveCost: not (null or (>= 0 and <= 1e100)) } => "--move-cost must be a number of 0 or more",
            { Method.MoveCost: not null, From: null } => "--move-cost needs --from, the partition to move from",
            _ => null,
        };
        if (fault != null)
            throw new InvalidInputException(fault);
        Limits.ValidatePlacement(hasEarlierBlocks: From != null);
        Outputs.Validate();
        Compatibility.Check(this, run);
    }
}

/// <summary>Where the graph comes from: a file, unless it is generated or lies in a caller's arrays.</summary>
/// <param name="Name">The file's path, or what messages call the graph.</param>
internal sealed record Source(string Name, ReadOptions Reading)
{
    public GeneratorSpec? Spec { get; init; }

    public Func<RunContext, ReadOptions, Graph>? LoadArrays { get; init; }

    /// <summary>The same for one rank's part.</summary>
    public Func<RunContext, DistributedGraph>? LoadPart { get; init; }

    public bool IsFile => Spec == null && LoadArrays == null && LoadPart == null;

    public static Source OfPart(Func<RunContext, DistributedGraph> load) =>
        new("arrays", new ReadOptions()) { LoadPart = load };

    public static Source OfArrays(Func<RunContext, Graph> load) =>
        new("arrays", new ReadOptions()) { LoadArrays = (run, _) => load(run) };
}

/// <summary>Something that each vertex has, as the caller gives it: in a file, or in memory.</summary>
internal sealed record Column(string? Path, NumberGrid? Numbers)
{
    public static Column? InFile(string? path) => path == null ? null : new(path, null);

    public static Column InMemory(NumberGrid numbers) => new(null, numbers);

    /// <summary>Each rank has a number for each of its own vertices, which count from 0.</summary>
    public static Column OfOwnVertices(string name, Distribution owners, Func<long, Int128> numberOf)
    {
        long first = (long)(owners.First - owners.Origin);
        return InMemory(new CallersNumbers(name, owners.VertexCount, columns: 1, row => numberOf(row - first))
        {
            OwnRows = (first, owners.OwnCount),
        });
    }
}

/// <summary>Where the result goes, besides back to the caller.</summary>
internal sealed record Outputs
{
    /// <summary>Of the partition file.</summary>
    public string? Path { get; init; }

    public string? ReportPath { get; init; }

    /// <summary>What the report says that it was made by.</summary>
    public string CommandLine { get; init; } = "";

    /// <summary>Gets the blocks of each batch in the online mode, which keeps none. They last for the call.</summary>
    public Action<ReadOnlySpan<uint>>? TakeBatch { get; init; }

    /// <summary>Whatever the suffix.</summary>
    public OutputFormat? AskedFormat { get; init; }

    public OutputFormat Format => AskedFormat ?? OutputSuffixes.FormatOf(Path);

    public bool WritesMesh => Format is OutputFormat.Vtu or OutputFormat.Msh;

    public void Validate()
    {
        if (AskedFormat != null && Path == null)
            throw new InvalidInputException("--output-format is given, but no file is written; name one with -o");
        if (AskedFormat == null && Format == OutputFormat.Text)
            OutputSuffixes.RequireText(Path, ", or choose the format with --output-format");
        OutputSuffixes.RequirePage(ReportPath);
    }
}
