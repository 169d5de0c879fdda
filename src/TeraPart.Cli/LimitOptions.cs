using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>The options that say what a valid partition is, whether it is to be made or judged.</summary>
internal sealed class LimitOptions(string blocksHelp)
{
    private readonly Option<int?> _blocks = OptionValues.Create<int?>("--blocks", "-k", "K", blocksHelp, (option, text) => ParseBlocks(option, text));
    private readonly Option<decimal?> _epsilon = OptionValues.Create<decimal?>("--epsilon", "-e", "E", "Allowed imbalance, such as 0.03 (the default) or 3%.", (option, text) => OptionValues.Fraction(option, text));
    private readonly Option<decimal?> _edgeEpsilon = OptionValues.Create<decimal?>("--balance-edges", null, "E", "Also hold each block's degree sum within imbalance E.", (option, text) => OptionValues.Fraction(option, text));
    private readonly Option<string> _targetWeights = OptionValues.Create("--target-weights", null, "FILE", "Unequal shares, as for gpmetis's -tpwgts: lines such as 0-3=0.1.", (_, text) => text);
    private readonly Option<bool> _contiguous = CommonOptions.Flag("--contiguous", null, "Every block is connected.");

    public static Option<string> NewReportOption() => OptionValues.Create("--report", null, "FILE.html", "Also write a page about the result.", (_, text) =>
        text != "-" ? text : throw new InvalidInputException("--report needs a file name"));

    public static int ParseBlocks(string option, string text) => (int)OptionValues.Whole(option, text, 1, 1 << 30);

    public void AddTo(Command command) => Array.ForEach<Option>([_blocks, _epsilon, _edgeEpsilon, _targetWeights, _contiguous], command.Options.Add);

    public int? Blocks(ParseResult parsed) => parsed.GetValue(_blocks);

    /// <summary>Reads the target weights, so that a fault in them shows before the graph is read. The number of blocks may be set later.</summary>
    public PartitionOptions Read(ParseResult parsed, Invocation invocation, int? blocks)
    {
        var defaults = new PartitionOptions(blocks ?? 0);
        return defaults with
        {
            Epsilon = parsed.GetValue(_epsilon) ?? defaults.Epsilon,
            EdgeEpsilon = parsed.GetValue(_edgeEpsilon),
            TargetWeights = parsed.GetValue(_targetWeights) is { } path ? TargetWeightsFile.Read(invocation.OpenInput(path)) : null,
            Contiguous = parsed.GetValue(_contiguous),
        };
    }
}
