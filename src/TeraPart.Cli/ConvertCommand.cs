using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Multilevel;

namespace TeraPart.Cli;

/// <summary><c>terapart convert IN OUT</c></summary>
internal sealed class ConvertCommand
{
    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly WideIdsOption _wideIds = new();
    private readonly Argument<string> _graph = new("IN") { Description = InputOptions.GraphHelp };
    private readonly Argument<string> _output = new("OUT") { Description = GenerateCommand.OutputHelp };

    private readonly Option<string> _weights = LimitOptions.NewWeightsOption();

    private readonly Option<string> _ids = NewOption.Text(
        "--ids", null, "FILE", "Also write an edge list's ids, line i for vertex i.");

    private readonly Option<bool> _renumber = NewOption.Flag(
        "--renumber", null, "Store a .tpg in an order that makes it smaller and faster. Results keep your order.");

    public ConvertCommand()
    {
        Command = new Command("convert", "Write a graph in another format.") { _graph, _output };
        Command.AddOptions(_ids, _wideIds.Option, _weights, _renumber);
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_output);
        string? idsPath = parsed.GetValue(_ids);
        var format = _wideIds.FormatOf(parsed, path);
        OutputSuffixes.RequireText(idsPath);
        bool renumbers = parsed.GetValue(_renumber);
        if (renumbers && format.Kind != GraphFormat.Tpg)
            throw new InvalidInputException($"{path}: only a .tpg file keeps your order, so --renumber needs one");

        using var invocation = _common.Start(parsed, idsPath);
        var run = invocation.Run;
        var source = _input.SourceOf(parsed, parsed.GetRequiredValue(_graph));
        var inputs = new Inputs(invocation, source, Column.InFile(parsed.GetValue(_weights)));
        var output = invocation.OpenOutput(path);
        var idsOutput = invocation.OpenOptionalOutput(idsPath);

        run.Budget.FurtherBytesPerVertex = renumbers ? LocalOrder.BytesPerVertex : 0;
        var graph = inputs.Load(source.Reading).Graph;
        if (idsOutput != null)
        {
            var ids = graph.Ids
                ?? throw inputs.GraphFile!.Error("numbers its vertices by position, so --ids has nothing to write");
            PartitionFile.WriteIds(run, ids, idsOutput);
        }
        using var order = renumbers ? new LocalOrder(run, graph) : null;
        using var renumbered = order == null ? null : new Renumbered(run, graph, order.Vertices, order.Positions);
        GraphWriter.Write(run, (IAdjacency?)renumbered ?? graph, format, output);
        invocation.CommitOutputs();

        _common.Print(parsed, invocation, new Summary().Graph(graph).Costs(run).Written(path), idsPath);
        return ExitCodes.Success;
    }
}
