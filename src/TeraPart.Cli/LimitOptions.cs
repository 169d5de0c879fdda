using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>The options that say what a valid partition is, whether it is to be made or judged.</summary>
internal sealed class LimitOptions(string blocksHelp)
{
    private const int MostBlocks = 1 << 30;

    private readonly Option<int?> _blocks = NewOption.Number("--blocks", "-k", "K", blocksHelp, MostBlocks);

    private readonly Option<decimal?> _epsilon = NewImbalanceOption(
        "--epsilon", "-e", "Allowed imbalance, such as 0.03 (the default) or 3%.");

    private readonly Option<decimal?> _edgeEpsilon = NewImbalanceOption(
        "--balance-edges", null, "Also hold each block's degree sum within imbalance E.");

    private readonly Option<string> _targetWeights = NewOption.Text(
        "--target-weights", null, "FILE", "Unequal shares, as for gpmetis's -tpwgts: lines such as 0-3=0.1.");

    private readonly Option<bool> _contiguous = NewOption.Flag("--contiguous", null, "Every block is connected.");

    public static Option<string> NewReportOption() => NewOption.Parsed(
        "--report", null, "FILE.html", "Also write a page about the result.",
        (_, text) => text != "-" ? text : throw new InvalidInputException("--report needs a file name"));

    public static int ParseBlocks(string option, string text) => OptionValues.Count(option, text, MostBlocks);

    public void AddTo(Command command) =>
        command.AddOptions(_blocks, _epsilon, _edgeEpsilon, _targetWeights, _contiguous);

    public int? Blocks(ParseResult parsed) => parsed.GetValue(_blocks);

    /// <summary>
    /// Reads the target weights, so that a fault in them shows before the graph is read. The number of blocks may be
    /// set later.
    /// </summary>
    public PartitionOptions Read(ParseResult parsed, Invocation invocation, int? blocks)
    {
        var defaults = new PartitionOptions(blocks ?? 0);
        var sharesFile = invocation.OpenOptionalInput(parsed.GetValue(_targetWeights));
        return defaults with
        {
            Epsilon = parsed.GetValue(_epsilon) ?? defaults.Epsilon,
            EdgeEpsilon = parsed.GetValue(_edgeEpsilon),
            TargetWeights = sharesFile == null ? null : TargetWeightsFile.Read(sharesFile),
            Contiguous = parsed.GetValue(_contiguous),
        };
    }

    private static Option<decimal?> NewImbalanceOption(string name, string? alias, string description) =>
        NewOption.Parsed<decimal?>(
            name, alias, "E", description, (option, text) => OptionValues.Fraction(option, text));
}
