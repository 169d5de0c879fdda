using TeraPart.Formats;
using TeraPart.Objectives;
using TeraPart.Runs;

namespace TeraPart.Requests;

/// <summary>Something that a request may ask for. Messages call it by the command's flag, whoever has asked.</summary>
/// <param name="Find">Its exact name if the request has it, and otherwise null.</param>
internal sealed record Feature(string Name, Func<Request, RunContext, string?> Find)
{
    public Feature(string name, Func<Request, bool> isAsked)
        : this(name, (request, _) => isAsked(request) ? name : null)
    {
    }
}

/// <summary>The subject cannot be used with any of the others.</summary>
internal sealed record Conflict(Feature Subject, Feature[] Others, string Reason);

/// <summary>The subject is an option of only these algorithms.</summary>
internal sealed record Ownership(Feature Subject, Algorithm[] Algorithms, string Remedy = "")
{
    public string Owners => string.Join(" or ", Algorithms.Select(Compatibility.NameOf));
}

/// <summary>What works with what. The refusals, the help and the table in the manual all come from here.</summary>
internal static class Compatibility
{
    private const string LayoutFlags =
        "--names, --columns, --bipartite, --types, --balance-types, --more, --nodes, --repeats, --skip-missing, "
        + "--all-elements, --mesh-graph, --common";
    private const string EdgeFlags = "--symmetrize, --weight-scale, --edge-weights, --vertices";

    private static readonly Feature
        Fixed = new("--fixed", request => request.Pins != null),
        Refine = new("--refine", request => request.Start != null),
        From = new("--from", request => request.From != null),
        Machine = new("-k AxBxC", request => request.Limits.Machine != null),
        Weights = new("--vertex-weights", request => request.Weights != null),
        Contiguous = new("--contiguous", request => request.Limits.Contiguous),
        Floor = new("--min-epsilon", request => request.Limits.MinEpsilon != null),
        EdgeBalance = new("--balance-edges", request => request.Limits.EdgeEpsilon != null),
        Volume = new("--objective volume", request => request.Goal.Objective == Objective.Volume),
        MaxCut = new("--objective max-cut", request => request.Goal.Objective == Objective.MaxCut),
        Deterministic = new("--deterministic", request => request.Method.Deterministic),
        TimeLimit = new("--time-limit", request => request.Method.TimeLimit != null),
        Online = new("--batch-size", request => request.Method.BatchSize != null),
        RandomOrder = new("--order random", request => request.Method.Order == VertexOrder.Random),
        Distributed = new("--distributed", request => request.Ranks != null),
        Generated = new("--generate", request => request.Source.Spec != null),
        Arrays = new("a graph in arrays", request => request.Source.LoadArrays != null),
        StandardInput = new("standard input", ReadsStandardInput),
        Report = new("--report", request => request.Outputs.ReportPath != null),
        VtuOutput = new("-o FILE.vtu", request => request.Outputs.Format == OutputFormat.Vtu),
        MshOutput = new("-o FILE.msh", request => request.Outputs.Format == OutputFormat.Msh),
        FoamOutput = new("--output-format foam", request => request.Outputs.Format == OutputFormat.Foam),
        ParquetOutput = new("-o FILE.parquet", request => request.Outputs.Format == OutputFormat.Parquet),
        MemoryLimit = new("--memory-limit", (_, run) => run.Budget.HasUserLimit ? "--memory-limit" : null),
        Format = new("--format", request => request.Source.Reading.Format != null),
        OtherFormat = new("--format other than metis", request => request.Source.Reading.Format > GraphFormat.Metis),
        FileLayout = new(LayoutFlags, (request, _) => LayoutFlag(request.Source.Reading)),
        Repairs = new(EdgeFlags, (request, _) => EdgeFlag(request.Source.Reading));

    public static IReadOnlyList<Ownership> Ownerships { get; } =
    [
        new(new("--preset", (request, _) => request.Method.Preset == null ? null : "-P"), [Algorithm.Multilevel]),
        new(TimeLimit, [Algorithm.Multilevel]),
        new(Refine, [Algorithm.Multilevel]),
        new(Fixed, [Algorithm.Multilevel]),
        new(From, [Algorithm.Multilevel]),
        new(Machine, [Algorithm.Multilevel]),
        new(Deterministic, [Algorithm.Multilevel], "; -t 1 makes any algorithm repeatable"),
        new(Distributed, [Algorithm.Multilevel, Algorithm.Pulp]),
        new(Online, [Algorithm.Multilevel, Algorithm.Sml]),
        new(new("--pulp", request => request.Method.Pulp != null), [Algorithm.Pulp]),
        new(new("--passes", request => request.Method.Passes != null), [Algorithm.Ldg]),
        new(new("--order", request => request.Method.Order != null), [Algorithm.Ldg, Algorithm.Sml]),
        new(new("--bin-size", request => request.Method.BinSize != null), [Algorithm.Sml]),
        new(new("--go-buffer", request => request.Method.GoBuffer != null), [Algorithm.Go]),
        new(new("--go-hubs", request => request.Method.GoHubDegree != null), [Algorithm.Go]),
    ];

    public static IReadOnlyList<Conflict> Conflicts { get; } =
    [
        new(TimeLimit, [Deterministic], "the result depends on the machine's speed"),
        new(Contiguous, [Fixed], "blocks are not routed to connect their pins"),
        new(From, [Refine], "both give a partition to start from"),
        new(From, [Volume, MaxCut, Online], "moves are weighed only against the cut of a whole graph"),
        new(Machine, [Volume, MaxCut, Online], "distances apply only to the cut of a whole graph"),
        new(MemoryLimit, [Deterministic], "what fits depends on the threads; -t 1 makes it repeatable"),
        new(MemoryLimit, [Volume], "its gain table grows with the edges"),
        new(Generated, [Format, FileLayout, Repairs], "a generated graph is not read from a file"),
        new(Arrays, [Format, FileLayout], "that is for files"),
        new(VtuOutput, [Distributed, Online, Generated, Arrays], "that reads no mesh, so there is none to write"),
        new(MshOutput, [Distributed, Online, Generated, Arrays], "that reads no mesh, so there is none to write"),
        new(FoamOutput, [Distributed, Online], "that writes its blocks in pieces; write text instead"),
        new(ParquetOutput, [Distributed, Online], "that writes its blocks in pieces; write csv instead"),
        new(Report, [Online], "a report needs the whole graph; 'terapart evaluate' makes one"),
        new(Online, [Weights], "a vertex brings its weight as it comes"),
        new(
            Online,
            [Refine, Volume, MaxCut, RandomOrder, Floor, Contiguous, EdgeBalance, Fixed, TimeLimit, Deterministic],
            "that needs the whole graph at once"),
        new(
            Online,
            [Generated, Arrays, OtherFormat, FileLayout, Repairs],
            "the online mode reads valid METIS text as it comes"),
        new(
            Distributed,
            [MemoryLimit, Online, TimeLimit, Contiguous, Volume, Deterministic, StandardInput, FileLayout, Repairs],
            "that works only within one process"),
    ];

    public static string NameOf(Algorithm algorithm) => $"-a {algorithm.ToString().ToLowerInvariant()}";

    public static InvalidInputException Refusal(string first, string second, string reason) =>
        new($"{first} and {second} cannot be used together: {reason}");

    public static void Check(Request request, RunContext run)
    {
        var algorithm = request.Method.Algorithm;
        foreach (var rule in Ownerships)
        {
            if (rule.Subject.Find(request, run) is { } option && !rule.Algorithms.Contains(algorithm))
                throw Refusal(NameOf(algorithm), option, $"that option needs {rule.Owners}{rule.Remedy}");
        }
        foreach (var (subject, others, reason) in Conflicts)
        {
            if (subject.Find(request, run) is not { } first)
                continue;
            if (others.Select(other => other.Find(request, run)).FirstOrDefault(name => name != null) is { } second)
                throw Refusal(first, second, reason);
        }
    }

    /// <summary>Only the rules of reading, which are all that the plainest partitioning can break.</summary>
    public static void Check(Source source, RunContext run) =>
        Check(new Request(source, new Limits(1), Goals.Of(Objective.Cut), new Method()), run);

    /// <summary>For the help of the option of that name. Empty if it works with all others.</summary>
    public static string Describe(string option)
    {
        string[] others =
        [
            .. Conflicts.Where(rule => rule.Subject.Name == option).SelectMany(rule => rule.Others)
                .Select(other => other.Name).Where(name => name != Arrays.Name),
        ];
        var owned = Ownerships.FirstOrDefault(rule => rule.Subject.Name == option);
        return (owned == null ? "" : $" Only for {owned.Owners}.")
            + (others.Length == 0 ? "" : $" Not with {string.Join(", ", others)}.");
    }

    private static bool ReadsStandardInput(Request request) =>
        new[] { request.Weights, request.Pins, request.Start, request.From }
            .Select(column => column?.Path).Append(request.Source.Name).Contains(InputFile.StandardInput);

    private static string? LayoutFlag(ReadOptions reading) => reading switch
    {
        { Names: true } => "--names",
        { Columns: not null } => "--columns",
        { Bipartite: true } => "--bipartite",
        { Types: not null } => "--types",
        { BalancesTypes: true } => "--balance-types",
        { MoreFiles: not null } => "--more",
        { Nodes: not null } or { NodeColumns: not null } => "--nodes",
        { SumsRepeats: true } => "--repeats",
        { SkipsMissing: true } => "--skip-missing",
        { AllElements: true } => "--all-elements",
        { MeshGraph: not null } => "--mesh-graph",
        { CommonNodes: not null } => "--common",
        _ => null,
    };

    private static string? EdgeFlag(ReadOptions reading) => reading switch
    {
        { Symmetrize: true } => "--symmetrize",
        { WeightScale: not null } => "--weight-scale",
        { EdgeWeights: true } => "--edge-weights",
        { Vertices: not null } => "--vertices",
        _ => null,
    };
}
