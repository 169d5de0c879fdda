using System.Globalization;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The syntax of gpmetis's -tpwgts: lines of <c>block[-block][:constraint[-constraint]]=share</c>.
/// </summary>
internal static class TargetWeightsFile
{
    private const long BytesPerEntry = 256;
    private const string Expected = "a line is 'block[-block][:constraint[-constraint]]=share'";

    public static TargetWeights Read(RunContext run, InputFile file)
    {
        file.Unpack();
        file.DecodeText();
        var entries = new List<TargetShare>();
        using var alone = run.Branch();
        using var blocks = new LineBlocks(alone, file, TextHead.StartOfText(file.Look(TextHead.LeastBytes).Span), 1);
        blocks.ForEach((_, block) =>
        {
            var rows = LinesOf(block).Where(line => !line.IsBlank && !line.IsComment).ToList();
            run.Memory.ChargeManaged(rows.Count * BytesPerEntry);
            entries.AddRange(rows.Select(line => Parse(file, line)));
        });
        if (entries.Count == 0)
            throw file.Error($"the file lists no share; {Expected}");
        return new TargetWeights(file.Name, entries);
    }

    private static unsafe List<HeadLine> LinesOf(LineBlock block)
    {
        var text = new ReadOnlySpan<byte>(block.Start, (int)(block.End - block.Start));
        var lines = new List<HeadLine>();
        foreach (var range in text.Split((byte)'\n'))
            lines.Add(new HeadLine(block.FirstLine + lines.Count, Start: 0, Next: 0, text[range].ToArray()));
        return lines;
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
