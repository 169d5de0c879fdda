using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Cuts a text into blocks as <see cref="LineBlocks"/> does, but on one thread, and without ever waiting for a buffer to fill.</summary>
internal static unsafe class ArrivingLines
{
    private const int LongestLine = 1 << 30;

    public static void ForEach(RunContext run, InputFile file, long start, long line, Action<LineBlock> parse)
    {
        using var text = new NativeList<byte>(run.Memory);
        for (long record = 0; ;)
        {
            var arrived = file.TakeArrived();
            if (arrived.IsEmpty)
            {
                text.AddRange(text.Count > 0 ? "\n"u8 : []);
                parse(new LineBlock(text.Pointer, text.Pointer + text.Count, line, record, isLast: true));
                return;
            }
            int skipped = (int)Math.Min(start, arrived.Length), end = (arrived = arrived[skipped..]).LastIndexOf((byte)'\n') + 1;
            start -= skipped;
            if (end > 0)
            {
                text.AddRange(arrived[..end]);
                int lines = text.AsSpan().Count((byte)'\n'), comments = text.AsSpan().Count("\n%"u8) + (text[0] == LineBlocks.Comment ? 1 : 0);
                parse(new LineBlock(text.Pointer, text.Pointer + text.Count, line, record, isLast: false));
                (line, record) = (line + lines, record + lines - comments);
                text.Clear();
            }
            text.AddRange(arrived[end..]);
            if (text.Count > LongestLine)
                throw file.ErrorAtLine(line, $"the line takes more than {Words.Size(LongestLine)}, which is the limit");
        }
    }
}
