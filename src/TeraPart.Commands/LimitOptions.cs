using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Commands;

/// <summary>The options that say what a valid partition is, whether it is to be made or judged.</summary>
internal sealed class LimitOptions(string blocksHelp)
{
    private readonly Option<int[]> _blocks = NewOption.Parsed(
        "--blocks", "-k", "K", $"{blocksHelp} Or a machine, such as 8x2x8 for nodes, sockets and cores.", ParseFactors);

    private readonly Option<double[]> _distances = NewOption.Parsed(
        "--distances", null, "D1,D2", "What an edge costs at each level of -k AxBxC, from the top. Default 100,10,1.",
        (option, text) => Array.ConvertAll(text.Split(','), each => OptionValues.NotNegative(option, each)));

    private readonly Option<string> _from = NewOption.Text(
        "--from", null, "FILE", "The partition before a change. Its vertices and its k may differ.");

    private readonly Option<decimal?> _maxMoved = NewOption.Parsed<decimal?>(
        "--max-moved", null, "E", "At most this share of the total size leaves its block, such as 0.05 or 5%.",
        (option, text) => ParseShare(option, text));

    private readonly Option<decimal?> _epsilon = NewImbalanceOption(
        "--epsilon", "-e", "Allowed imbalance, such as 0.03 (the default) or 3%.");

    private readonly Option<decimal?> _minEpsilon = NewOption.Parsed<decimal?>(
        "--min-epsilon", null, "E", "No block is lighter than its share by more than E. Default: aim at half or more.",
        (option, text) => ParseShare(option, text));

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

    public static int ParseBlocks(string option, string text) => OptionValues.Count(option, text, Machine.MostBlocks);

    /// <summary>A number of blocks, or the levels of a machine.</summary>
    public static int[] ParseFactors(string option, string text)
    {
        string[] factors = text.Split(['x', 'X']);
        if (factors.Length > 1 && !factors.All(factor => int.TryParse(factor, out int count) && count > 0))
            throw OptionErrors.BadValue(option, text, "a number of blocks, or a machine such as 8x2x8");
        return Array.ConvertAll(factors, factor => ParseBlocks(option, factor));
    }

    public static int BlocksOf(int[] factors) => Machine.Of(factors, distances: null)?.Blocks ?? factors[0];

    public void AddTo(Command command) =>
        command.AddOptions(
            _blocks, _epsilon, _minEpsilon, _edgeEpsilon, _targetWeights, _vertexWeights, _fixed, _contiguous,
            _distances, _from, _maxMoved);

    public Column? Weights(ParseResult parsed) => Column.InFile(parsed.GetValue(_vertexWeights));

    public Column? Pins(ParseResult parsed) => Column.InFile(parsed.GetValue(_fixed));

    public Column? From(ParseResult parsed) => Column.InFile(parsed.GetValue(_from));

    public int[]? Factors(ParseResult parsed) => parsed.GetResult(_blocks) == null ? null : parsed.GetValue(_blocks);

    /// <summary>
    /// Reads the target weights, so that a fault in them shows before the graph is read. The number of blocks may be
    /// set later.
    /// </summary>
    public Limits Read(ParseResult parsed, Workspace workspace, int[]? factors)
    {
        double[]? distances = parsed.GetResult(_distances) == null ? null : parsed.GetValue(_distances);
        if (factors == null && distances != null)
            throw new InvalidInputException("--distances needs a machine, such as -k 8x2x8");
        var sharesFile = workspace.OpenOptionalInput(parsed.GetValue(_targetWeights));
        return new Limits(factors == null ? 0 : BlocksOf(factors))
        {
            Machine = factors == null ? null : Machine.Of(factors, distances),
            MaxMoved = parsed.GetValue(_maxMoved),
            Epsilon = parsed.GetValue(_epsilon) ?? Limits.UsualEpsilon,
            MinEpsilon = parsed.GetValue(_minEpsilon),
            EdgeEpsilon = parsed.GetValue(_edgeEpsilon),
            Shares = sharesFile == null ? null : TargetWeightsFile.Read(workspace.Run, sharesFile),
            Contiguous = parsed.GetValue(_contiguous),
        };
    }

    private static decimal ParseShare(string option, string text)
    {
        decimal fraction = text == "1" ? 1 : OptionValues.Fraction(option, text);
        return fraction <= 1 ? fraction : throw OptionErrors.BadValue(option, text, "a fraction from 0 to 100%");
    }

    private static Option<decimal?> NewImbalanceOption(string name, string? alias, string description) =>
        NewOption.Parsed<decimal?>(
            name, alias, "E", description, (option, text) => OptionValues.Fraction(option, text));
}
