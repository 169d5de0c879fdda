using System.CommandLine;
using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>The option of every command that writes a graph.</summary>
internal sealed class WideIdsOption
{
    private const string Name = "--ids-64";

    public Option<bool> Option { get; } = NewOption.Flag(
        Name, null, "Write a .bin as ParHIP's version 3, which KaHIP reads: 8-byte numbers and no weights.");

    /// <summary>The kind of file that a name with this suffix is to get, unless that is known.</summary>
    public WrittenFormat FormatOf(ParseResult parsed, string path, GraphFormat? known = null)
    {
        var format = known ?? GraphWriter.FormatOfName(path);
        bool isWide = parsed.GetValue(Option);
        if (isWide && format != GraphFormat.Parhip)
            throw Compatibility.Refusal(Name, path, "it is for ParHIP files, whose suffix is .bin");
        return new WrittenFormat(format, isWide);
    }
}
