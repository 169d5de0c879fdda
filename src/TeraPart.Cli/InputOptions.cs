using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>The options of every command that reads a graph.</summary>
internal sealed class InputOptions
{
    public const string GraphHelp = "The graph file, compressed or not; - is standard input.";
    public const string PartitionHelp = "A block on each line, or an id and a block.";

    private readonly Option<GraphFormat?> _format = OptionValues.Choice<GraphFormat>("--format", "-f", "Default: told from the content.");
    private readonly Option<bool> _symmetrize = CommonOptions.Flag("--symmetrize", null, "Repair a METIS or ParHIP file that has one-way, repeated or self edges.");
    private readonly Option<bool> _edgeWeights = CommonOptions.Flag("--edge-weights", null, "Take a third column, matrix entries or arc lengths as edge weights.");
    private readonly Option<double?> _weightScale = OptionValues.Create<double?>("--weight-scale", null, "F", "As --edge-weights, multiplied by F and rounded.", (option, text) => OptionValues.Positive(option, text));
    private readonly Option<bool> _names = CommonOptions.Flag("--names", null, "Take an edge list's ids as names, even if they look like numbers.");

    private Option[] All => [_format, _symmetrize, _edgeWeights, _weightScale, _names];

    public void AddTo(Command command) => Array.ForEach(All, command.Options.Add);

    /// <summary>The name of one of these options that was given, if any.</summary>
    public string? AnyGiven(ParseResult parsed, bool besidesFormat = false) => All.Skip(besidesFormat ? 1 : 0).Select(option => parsed.GetResult(option)?.IdentifierToken?.Value).FirstOrDefault(name => name != null);

    public ReadOptions Read(ParseResult parsed) => new()
    {
        Format = parsed.GetValue(_format),
        Symmetrize = parsed.GetValue(_symmetrize),
        EdgeWeights = parsed.GetValue(_edgeWeights),
        WeightScale = parsed.GetValue(_weightScale),
        Names = parsed.GetValue(_names),
    };
}
