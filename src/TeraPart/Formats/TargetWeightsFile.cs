using System.Globalization;

namespace TeraPart.Formats;

/// <summary>
/// The syntax of gpmetis's -tpwgts: lines of <c>block[-block][:constraint[-constraint]]=share</c>.
/// </summary>
internal static class TargetWeightsFile
{
    private const int MostBytes = 256 << 20;
    private const string Expected = "a line is 'block[-block][:constraint[-constraint]]=share'";

    public static TargetWeights Read(InputFile file)
    {
        file.Unpack();
        file.DecodeText();
        var entries = new TextHead(file, MostBytes).Rows.Select(line => Parse(file, line)).ToList();
        if (entries.Count == 0)
            throw file.Error($"the file lists no share; {Expected}");
        return new TargetWeights(file.Name, entries);
    }

    private static TargetShare Parse(InputFile file, HeadLine line)
    {
        if (line.Text.Split('=') is not [var target, var value])
            throw Malformed(file, line);
        string[] ranges = target.Split(':');
        if (ranges.Length > 2)
            throw Malformed(file, line);

        var blocks = RangeOf(ranges[0]) ?? throw Malformed(file, line);
        (int, int)? constraints = null;
        if (ranges.Length == 2)
            constraints = RangeOf(ranges[1]) ?? throw Malformed(file, line);
        decimal share = ShareOf(value) ?? throw Malformed(file, line);
        return new TargetShare(blocks, constraints, share, $"{file.Name}, line {line.Number}");
    }

    /// <summary>Null unless the text is a number, or two in order with a hyphen between them.</summary>
    private static (int First, int Last)? RangeOf(string text)
    {
        string[] ends = text.Split('-');
        if (ends.Length > 2 || !int.TryParse(ends[0], out int first) || !int.TryParse(ends[^1], out int last))
            return null;
        return first <= last ? (first, last) : null;
    }

    private static decimal? ShareOf(string text)
    {
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal share);
        return isNumber && share is > 0 and <= TargetWeights.LargestShare ? share : null;
    }

    private static InvalidInputException Malformed(InputFile file, HeadLine line) =>
        file.ErrorAtLine(line.Number, $"found '{line.Shown}', but {Expected}, with a share above 0 such as 0.25");
}
