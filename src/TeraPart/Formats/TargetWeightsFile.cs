using System.Globalization;
using TeraPart.Partitions;

namespace TeraPart.Formats;

/// <summary>The syntax of gpmetis's -tpwgts: lines of <c>block[-block][:constraint[-constraint]]=share</c>.</summary>
internal static class TargetWeightsFile
{
    private const int MostBytes = 256 << 20;

    public static TargetWeights Read(InputFile file)
    {
        file.Unpack();
        file.DecodeText();
        var entries = new TextHead(file, MostBytes).Rows.Select(line => Parse(file, line)).ToList();
        return entries.Count > 0 ? new TargetWeights(file.Name, entries) : throw file.Error("the file lists no share; a line is 'block[-block][:constraint[-constraint]]=share'");
    }

    private static TargetShare Parse(InputFile file, HeadLine line)
    {
        InvalidInputException Error() =>
            file.ErrorAtLine(line.Number, $"found '{Field.Show(line.Bytes.Span.TrimEnd((byte)'\r'))}', but a line is 'block[-block][:constraint[-constraint]]=share', with a share above 0 such as 0.25");

        (int, int) Range(string text) =>
            text.Split('-') is { Length: 1 or 2 } ends && int.TryParse(ends[0], out int first) && int.TryParse(ends[^1], out int last) && first <= last ? (first, last) : throw Error();

        if (line.Text.Split('=') is not [var target, var value] || target.Split(':') is not { Length: 1 or 2 } ranges
            || !decimal.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal share) || share is <= 0 or > TargetWeights.LargestShare)
        {
            throw Error();
        }
        return new TargetShare(Range(ranges[0]), ranges.Length == 2 ? Range(ranges[1]) : null, share, $"{file.Name}, line {line.Number}");
    }
}
