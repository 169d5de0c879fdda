using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Placement;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart evaluate GRAPH PARTITION</c></summary>
internal sealed class EvaluateCommand
{
    private const string About = "Judge any tool's partition. Exit code 3 if it breaks a limit.";
    private const int BytesPerVertexForPieces = 8, BytesPerVertexForHomes = 16;

    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };
    private readonly Argument<string> _partition = new("PARTITION") { Description = InputOptions.PartitionHelp };
    private readonly LimitOptions _limits = new("Number of blocks. Default: the largest in the file, plus 1.");
    private readonly Option<string> _report = LimitOptions.NewReportOption();

    public EvaluateCommand()
    {
        Command = new Command("evaluate", About) { _graph, _partition, _report };
        _limits.AddTo(Command);
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        using var invocation = _common.Start(parsed, outputPath: null);
        var run = invocation.Run;
        var source = _input.SourceOf(parsed, parsed.GetRequiredValue(_graph));
        var pinsColumn = _limits.Pins(parsed);
        var fromColumn = _limits.From(parsed);
        var inputs = new Inputs(invocation, source, _limits.Weights(parsed), pinsColumn, fromColumn);
        var partitionFile = invocation.OpenTable(parsed.GetRequiredValue(_partition));
        var limits = _limits.Read(parsed, invocation, _limits.Factors(parsed));
        limits.ValidatePlacement(hasEarlierBlocks: fromColumn != null);
        int? given = limits.Blocks > 0 ? limits.Blocks : null;
        OutputSuffixes.RequirePage(parsed.GetValue(_report));
        var report = invocation.OpenOptionalOutput(parsed.GetValue(_report));

        int bytesForDegrees = limits.EdgeEpsilon != null ? sizeof(uint) : 0;
        int bytesForPins = pinsColumn != null ? sizeof(uint) : 0;
        int bytesForHomes = fromColumn != null ? BytesPerVertexForHomes : 0;
        run.Budget.FurtherBytesPerVertex = BytesPerVertexForPieces + bytesForDegrees + bytesForPins + bytesForHomes;
        var vertices = inputs.Load(source.Reading with { KeepsCoordinates = report != null });
        var graph = vertices.Graph;
        if (given > graph.VertexCount)
            throw new InvalidInputException($"-k is {given}, but the graph has only {graph.VertexCount} vertices");
        var blocks = PartitionReader.Read(run, partitionFile, graph, given);
        limits = limits with { Blocks = given ?? PartitionReader.BlockCountOf(run.Team, blocks) };
        if (given == null)
            NoteTooFewBlocks(run, partitionFile, limits.Blocks, graph.VertexCount);
        var pins = inputs.ReadBlocks(pinsColumn, vertices, limits.Blocks, mayBeFree: true);
        var before = inputs.ReadEarlierBlocks(fromColumn, vertices);

        run.Clock.Enter(Phase.Evaluation);
        using var problem = Problem.Of(run, graph, limits) with { Pins = pins };
        using var homes = limits.MaxMoved == null
            ? null
            : new HomeFinder(run, problem, before!).Find(moveCost: 0, limits.MaxMoved);
        var quality = PartitionQuality.Measure(run, problem with { Homes = homes }, blocks).Naming(graph.Ids) with
        {
            Movement = before == null ? null : Movement.Between(run, problem, before, blocks),
        };
        quality = WithVolumeAndPieces(quality, run, graph, blocks, limits.Blocks).WithDegreeSums(run, problem, blocks);
        Advice.Give(run, limits, quality, graph.Totals);
        if (report != null)
        {
            string title = $"{inputs.GraphFile!.Name}, {partitionFile.Name}";
            var page = new HtmlReport(report, title, Parsing.CommandLineOf(parsed))
            {
                MeshGraph = source.Reading.MeshGraph ?? MeshGraph.Dual,
            };
            page.Write(run, graph, blocks, limits, quality);
        }
        invocation.CommitOutputs();

        var summary = new Summary().Graph(graph).Quality(limits, quality).Costs(run, showsLines: false);
        _common.Print(parsed, invocation, summary, outputPath: null);
        return ExitCodes.For(quality.Shortfall);
    }

    /// <summary>The last blocks may be empty, and a failed run that used only one would look perfect.</summary>
    private static void NoteTooFewBlocks(RunContext run, InputFile file, int blocks, long vertices)
    {
        string judged = $"{file.Name}: by its highest block it is judged as {Words.Count(blocks, "block")}";
        if (BlocksInName(file.InnerName) is { } named && named > blocks && named <= vertices)
            run.Note($"{judged}, though its name says {named}; give -k {named} to count the empty ones");
        else if (blocks == 1 && BlocksInName(file.InnerName) != 1)
            run.Note($"{judged}; if it should have more, give their number with -k");
    }

    /// <summary>The K of GRAPH.part.K, and of mpmetis's names.</summary>
    private static int? BlocksInName(string name) =>
        name.Split('.') is [.., "part" or "epart" or "npart", var last] && int.TryParse(last, out int k) ? k : null;

    /// <summary>A run leaves these out unless its limits need them.</summary>
    private static PartitionQuality WithVolumeAndPieces(
        PartitionQuality quality, RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        var communication = Communication.Measure(run, graph, blocks, blockCount);
        using var pieces = new Pieces(run, graph, blocks);
        return quality with { Communication = communication, Pieces = pieces.Count };
    }
}
