using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Generators;

namespace TeraPart.Commands;

/// <summary>The options of <c>terapart order GRAPH</c>, and the request that they make.</summary>
internal sealed class OrderOptions
{
    private readonly InputOptions _input = new();

    private readonly Argument<string?> _graph = new("GRAPH")
    {
        Description = "A matrix, or any other graph file (- is standard input).",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _output = NewOption.Text(
        "--output", "-o", "FILE", "Each vertex's new position, from 0. Default GRAPH.iperm; - is standard output.");

    private readonly Option<OutputFormat?> _outputFormat = NewOption.Choice<OutputFormat>(
        "--output-format", null, "Default: parquet or npy for those suffixes, and otherwise text.",
        only: [OutputFormat.Text, OutputFormat.Csv, OutputFormat.Parquet, OutputFormat.Npy]);

    private readonly Option<bool> _noOutput = NewOption.Flag("--no-output", null, "Write no order.");

    private readonly Option<string> _tree = NewOption.Text(
        "--tree", null, "FILE", "Also write the separator tree: each node's first position, size and parent.");

    private readonly Option<Preset?> _preset = NewOption.Choice<Preset>(
        "--preset", "-P", "How much time goes into fewer operations.");

    private readonly Option<long> _seed = MethodOptions.NewSeedOption(
        "Default 0. One seed gives one order on any number of threads.");

    private readonly Option<string> _generate = NewOption.Text(
        "--generate", null, "SPEC", $"In place of GRAPH. {InputOptions.SpecHelp}");

    public void AddTo(Command command)
    {
        command.Arguments.Add(_graph);
        command.AddOptions(_output, _outputFormat, _noOutput, _tree, _preset, _seed, _generate);
        _input.AddTo(command);
        _input.HideEdgeWeights();
    }

    /// <param name="writesByDefault">Whether the order goes beside the input if no output is named.</param>
    public OrderRequest Read(ParseResult parsed, bool writesByDefault)
    {
        var (path, spec) = (parsed.GetValue(_graph), parsed.GetValue(_generate));
        if (path != null && spec != null)
            throw Compatibility.Refusal("--generate", "a graph file", "one takes the place of the other");
        string name = path ?? spec
            ?? throw new InvalidInputException("no graph file is given; usage: terapart order GRAPH");
        string? given = parsed.GetValue(_output);
        if (given != null && parsed.GetValue(_noOutput))
            throw Compatibility.Refusal("-o", "--no-output", "one names a file and the other wants none");
        bool writesBeside = writesByDefault && !parsed.GetValue(_noOutput);
        var source = _input.SourceOf(parsed, name) with { Spec = spec == null ? null : new GeneratorSpec(spec) };
        return new OrderRequest(source)
        {
            Preset = parsed.GetValue(_preset) ?? Preset.Default,
            Seed = parsed.GetValue(_seed),
            Path = given ?? (writesBeside ? Workspace.OutputBeside(name, "iperm") : null),
            Format = parsed.GetValue(_outputFormat),
            TreePath = parsed.GetValue(_tree),
        };
    }
}
