using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary><c>terapart evaluate GRAPH PARTITION</c></summary>
internal sealed class EvaluateCommand
{
    private const int BytesPerVertexForPieces = 8;

    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };
    private readonly Argument<string> _partition = new("PARTITION") { Description = InputOptions.PartitionHelp };
    private readonly LimitOptions _limits = new("Number of blocks. Default: the largest in the file, plus 1.");
    private readonly Option<string> _report = LimitOptions.NewReportOption();

    public EvaluateCommand()
    {
        Command = new Command("evaluate", "Judge any tool's partition. Exit code 3 if it breaks a limit.") { _graph, _partition, _report };
        _limits.AddTo(Command);
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        using var invocation = _common.Start(parsed, null);
        var (run, graphFile, partitionFile) = (invocation.Run, invocation.OpenGraph(parsed.GetRequiredValue(_graph)), invocation.OpenInput(parsed.GetRequiredValue(_partition)));
        var options = _limits.Read(parsed, invocation, _limits.Blocks(parsed));
        var report = parsed.GetValue(_report) is { } reportPath ? invocation.OpenOutput(reportPath) : null;
        run.Budget.FurtherBytesPerVertex = BytesPerVertexForPieces + (options.EdgeEpsilon != null ? sizeof(uint) : 0);
        var graph = invocation.Load(graphFile, _input.Read(parsed));
        int? given = _limits.Blocks(parsed);
        if (given > graph.VertexCount)
            throw new InvalidInputException($"-k is {given}, but the graph has only {graph.VertexCount} vertices");
        var blocks = PartitionReader.Read(run, partitionFile, graph, given);
        options = options with { Blocks = given ?? PartitionReader.BlockCountOf(run.Team, blocks) };

        run.Clock.Enter(Phase.Evaluation);
        using var problem = Problem.Of(run, graph, options);
        var quality = PartitionQuality.Measure(run, problem, blocks, options).Naming(graph.Ids);
        var communication = Communication.Measure(run, graph, blocks, options.Blocks);
        using (var pieces = new Pieces(run, graph, blocks))
            quality = quality with { Communication = communication, Pieces = pieces.Count };
        if (report != null)
            HtmlReport.Write(run, $"{graphFile.Name}, {partitionFile.Name}", graph, blocks, options, quality, report);
        invocation.CommitOutputs();
        var summary = new Summary().Graph(graph).Quality(options, quality);
        _common.Print(parsed, invocation, summary.Costs(run, showsLines: false), null);
        return ExitCodes.For(quality.Shortfall);
    }
}
