using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Splitting;

namespace TeraPart.Cli;

/// <summary><c>terapart split GRAPH PARTITION DIR</c></summary>
internal sealed class SplitCommand
{
    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly WideIdsOption _wideIds = new();
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };
    private readonly Argument<string> _partition = new("PARTITION") { Description = InputOptions.PartitionHelp };
    private readonly Argument<string> _folder = new("DIR") { Description = "A folder that is new or empty." };

    private readonly Option<string> _weights = LimitOptions.NewWeightsOption();

    private readonly Option<string> _suffix = NewOption.Parsed(
        "--to", null, "SUFFIX", $"The format of the subgraphs: {GraphWriter.Suffixes}, .npz. Default: .graph.",
        (_, text) => text.TrimStart('.').ToLowerInvariant());

    private readonly Option<long?> _hubDegree = NewOption.Parsed<long?>(
        "--split-hubs", null, "D", "Spread the edges of a vertex with more than D over the blocks, D at a time.",
        (option, text) => OptionValues.Whole(option, text, 1, uint.MaxValue));

    public SplitCommand()
    {
        Command = new Command("split", "Write each block's subgraph, ids and halo.") { _graph, _partition, _folder };
        Command.AddOptions(_suffix, _wideIds.Option, _hubDegree, _weights);
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_folder);
        string suffix = parsed.GetValue(_suffix) ?? "graph";
        var format = _wideIds.FormatOf(parsed, $"--to .{suffix}", suffix == "npz" ? GraphFormat.Npz : null);

        using var invocation = _common.Start(parsed, outputPath: null);
        var run = invocation.Run;
        var source = _input.SourceOf(parsed, parsed.GetRequiredValue(_graph));
        var inputs = new Inputs(invocation, source, Column.InFile(parsed.GetValue(_weights)));
        var partitionFile = invocation.OpenTable(parsed.GetRequiredValue(_partition));
        var folder = invocation.OpenFolder(path);

        run.Budget.FurtherBytesPerVertex = SplitWriter.FurtherBytesPerVertex;
        var graph = inputs.Load(source.Reading).Graph;
        var blocks = PartitionReader.Read(run, partitionFile, graph, null);
        int count = PartitionReader.BlockCountOf(run.Team, blocks);
        long? hubDegree = parsed.GetValue(_hubDegree);
        long halo = new SplitWriter(graph, blocks, count, suffix, format, hubDegree, folder).Write(run);
        invocation.CommitOutputs();

        var summary = new Summary().Graph(graph)
            .Line("blocks", $"{count}, with {halo} halo vertices in all")
            .Field("blocks", count)
            .Field("haloVertices", halo);
        _common.Print(parsed, invocation, summary.Costs(run).Written(path), outputPath: null);
        return ExitCodes.Success;
    }
}
