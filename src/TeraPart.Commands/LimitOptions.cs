using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Commands;

/// <summary>The options that say what a valid partition is, whether it is to be made or judged.</summary>
internal sealed class LimitOptions(string blocksHelp)
{
    private const int MostBlocks = 1 << 30;

    private readonly Option<int?> _blocks = NewOption.Number("--blocks", "-k", "K", blocksHelp, MostBlocks);

    private readonly Option<decimal?> _epsilon = NewImbalanceOption(
        "--epsilon", "-e", "Allowed imbalance, such as 0.03 (the default) or 3%.");

    private readonly Option<decimal?> _minEpsilon = NewOption.Parsed<decimal?>(
        "--min-epsilon", null, "E", "No block is lighter than its share by more than E. Default: aim at half or more.",
        (option, text) => ParseMinEpsilon(option, text));

    private readonly Option<decimal?> _edgeEpsilon = NewImbalanceOption(
        "--balance-edges", null, "Also hold each block's degree sum within imbalance E.");

    private readonly Option<string> _targetWeights = NewOption.Text(
        "--target-weights", null, "FILE", "Unequal shares, as for gpmetis's -tpwgts: lines such as 0-3=0.1.");

    private readonly Option<string> _fixed = NewOption.Text(
        "--fixed", null, "FILE", "Pins vertices to blocks. Laid out like a partition file, with -1 for a free vertex.");

    private readonly Option<string> _vertexWeights = NewWeightsOption();

    private readonly Option<bool> _contiguous = NewOption.Flag("--contiguous", null, "Every block is connected.");

    public static Option<string> NewReportOption() => NewOption.Parsed(
        "--report", null, "FILE.html", "Also write a page about the result.",
        (_, text) => text != "-" ? text : throw new InvalidInputException("--report needs a file name"));

    public static Option<string> NewWeightsOption() => NewOption.Text(
        "--vertex-weights", null, "FILE", "A row of weights for each vertex, led by its id if it has one; or a .npy.");

    public static int ParseBlocks(string option, string text) => OptionValues.Count(option, text, MostBlocks);

    public void AddTo(Command command) =>
        command.AddOptions(
            _blocks, _epsilon, _minEpsilon, _edgeEpsilon, _targetWeights, _vertexWeights, _fixed, _contiguous);

    public Column? Weights(ParseResult parsed) => Column.InFile(parsed.GetValue(_vertexWeights));

    public Column? Pins(ParseResult parsed) => Column.InFile(parsed.GetValue(_fixed));

    public int? Blocks(ParseResult parsed) => parsed.GetValue(_blocks);

    /// <summary>
    /// Reads the target weights, so that a fault in them shows before the graph is read. The number of blocks may be
    /// set later.
    /// </summary>
    public Limits Read(ParseResult parsed, Workspace workspace, int? blocks)
    {
        var sharesFile = workspace.OpenOptionalInput(parsed.GetValue(_targetWeights));
        return new Limits(blocks ?? 0)
        {
            Epsilon = parsed.GetValue(_epsilon) ?? Limits.UsualEpsilon,
            MinEpsilon = parsed.GetValue(_minEpsilon),
            EdgeEpsilon = parsed.GetValue(_edgeEpsilon),
            Shares = sharesFile == null ? null : TargetWeightsFile.Read(workspace.Run, sharesFile),
            Contiguous = parsed.GetValue(_contiguous),
        };
    }

    private static decimal ParseMinEpsilon(string option, string text)
    {
        decimal fraction = text == "1" ? 1 : OptionValues.Fraction(option, text);
        return fraction <= 1 ? fraction : throw OptionErrors.BadValue(option, text, "a fraction from 0 to 100%");
    }

    private static Option<decimal?> NewImbalanceOption(string name, string? alias, string description) =>
        NewOption.Parsed<decimal?>(
            name, alias, "E", description, (option, text) => OptionValues.Fraction(option, text));
}
