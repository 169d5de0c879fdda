using System.CommandLine;

namespace TeraPart.Cli;

/// <summary>The options that say what a valid partition is, whether it is to be made or judged.</summary>
internal sealed class LimitOptions(string blocksHelp)
{
    private readonly Option<int?> _blocks = OptionValues.Create<int?>("--blocks", "-k", "K", blocksHelp, (option, text) => ParseBlocks(option, text));
    private readonly Option<decimal?> _epsilon = OptionValues.Create<decimal?>("--epsilon", "-e", "E", "Allowed imbalance, such as 0.03 (the default) or 3%.", (option, text) => OptionValues.Fraction(option, text));

    public static int ParseBlocks(string option, string text) => (int)OptionValues.Whole(option, text, 1, 1 << 30);

    public void AddTo(Command command) => Array.ForEach<Option>([_blocks, _epsilon], command.Options.Add);

    public int? Blocks(ParseResult parsed) => parsed.GetValue(_blocks);

    public PartitionOptions Read(ParseResult parsed, int blocks)
    {
        var defaults = new PartitionOptions(blocks);
        return defaults with { Epsilon = parsed.GetValue(_epsilon) ?? defaults.Epsilon };
    }
}
