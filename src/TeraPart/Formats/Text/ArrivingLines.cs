using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Cuts a text into blocks as <see cref="LineBlocks"/> does, but on one thread, and without ever waiting for a buffer
/// to fill.
/// </summary>
internal static class ArrivingLines
{
    private const int LongestLine = 1 << 30;

    /// <summary>Begins at byte <paramref name="start"/>, where line number <paramref name="line"/> starts.</summary>
    public static void ForEach(RunContext run, InputFile file, long start, long line, Action<LineBlock> parse)
    {
        using var text = new NativeList<byte>(run.Memory);
        long bytesToSkip = start;
        long record = 0;
        while (true)
        {
            var arrived = file.TakeArrived();
            if (arrived.IsEmpty)
                break;
            int skipped = (int)Math.Min(bytesToSkip, arrived.Length);
            arrived = arrived[skipped..];
            bytesToSkip -= skipped;

            int wholeLinesEnd = arrived.LastIndexOf((byte)'\n') + 1;
            if (wholeLinesEnd > 0)
            {
                text.AddRange(arrived[..wholeLinesEnd]);
                int lines = text.AsSpan().Count((byte)'\n');
                int comments = LineBlocks.CountComments(text.AsSpan());
                parse(new LineBlock(text.All, line, record, isLast: false));
                line += lines;
                record += lines - comments;
                text.Clear();
            }
            text.AddRange(arrived[wholeLinesEnd..]);
            if (text.Count > LongestLine)
                throw file.ErrorAtLine(line, $"the line takes more than {Words.Size(LongestLine)}, which is the limit");
        }

        if (text.Count > 0)
            text.Add((byte)'\n');
        parse(new LineBlock(text.All, line, record, isLast: true));
    }
}
