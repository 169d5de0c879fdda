using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;

namespace TeraPart.Cli;

/// <summary><c>terapart generate SPEC OUT</c></summary>
internal sealed class GenerateCommand
{
    public const string OutputHelp = $"The file to write. Its suffix picks the format: {GraphWriter.Suffixes}.";

    private readonly CommonOptions _common = new();
    private readonly WideIdsOption _wideIds = new();
    private readonly Argument<string> _spec = new("SPEC") { Description = InputOptions.SpecHelp };
    private readonly Argument<string> _output = new("OUT") { Description = OutputHelp };

    public GenerateCommand()
    {
        Command = new Command("generate", "Write a synthetic graph.") { _spec, _output, _wideIds.Option };
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        var spec = new GeneratorSpec(parsed.GetRequiredValue(_spec));
        if (spec.TooLargeForOneProcess() is { } error)
        {
            string partitioning = $"terapart -k K --generate {parsed.GetRequiredValue(_spec)}";
            throw DistributedRun.Suggest(error, error.RanksNeeded()!.Value, partitioning);
        }
        string path = parsed.GetRequiredValue(_output);
        var format = _wideIds.FormatOf(parsed, path);

        using var invocation = _common.Start(parsed, path);
        var output = invocation.OpenOutput(path);
        using var graph = spec.Create(invocation.Run);
        long edges = GraphWriter.Write(invocation.Run, graph, format, output);
        output.Commit();

        var summary = new Summary()
            .Line("graph", $"{graph.VertexCount} vertices, {edges} edges")
            .Field("vertices", graph.VertexCount)
            .Field("edges", edges);
        _common.Print(parsed, invocation, summary.Costs(invocation.Run).Written(path), path);
        return ExitCodes.Success;
    }
}
