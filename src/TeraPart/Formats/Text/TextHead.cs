using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The first lines of a text, from which its format is told and its header is read. Looking at them uses nothing up.
/// It keeps a bounded excerpt, however long the lines are.
/// </summary>
internal sealed class TextHead
{
    /// <summary>The head starts so small, and grows until it has enough rows.</summary>
    public const int LeastBytes = 64 << 10;

    /// <summary>Beyond the first it grows only for want of any row.</summary>
    private const int UsualBytes = 256 << 10, MostBytes = 16 << 20, Growth = 4;

    /// <summary>It takes more than so many to tell a format.</summary>
    private const int LeastRows = 16;

    private const int MostLines = 5 << 10, MostComments = 256, LongestLine = 8 << 10, MostKeptBytes = 128 << 10;

    private readonly List<HeadLine> _lines = [];

    public TextHead(InputFile file)
    {
        for (int length = LeastBytes; length <= MostBytes; length *= Growth)
        {
            var bytes = file.Look(length).Span;
            bool isAll = bytes.Length < length;
            IsWhole = Excerpt(bytes, isAll);
            if (isAll || RowsWithAnEnd.Skip(length < UsualBytes ? LeastRows : 0).Any())
                return;
        }
        if (!Rows.Any(line => line.Next >= 0))
        {
            throw file.Error($"the first {MostBytes >> 20} MiB hold only comments, or one endless line; "
                + "that is the limit before a header");
        }
    }

    public TextHead(ReadOnlySpan<byte> bytes, bool isAll) => IsWhole = Excerpt(bytes, isAll);

    /// <summary>Whether the file has no other rows, and none is cut.</summary>
    public bool IsWhole { get; }

    /// <summary>Of very many comments it has the first and the last.</summary>
    public IReadOnlyList<HeadLine> Lines => _lines;

    /// <summary>The lines that are neither blank nor a comment.</summary>
    public IEnumerable<HeadLine> Rows => Lines.Where(line => !line.IsBlank && !line.IsComment);

    /// <summary>The comments before the first row.</summary>
    public IEnumerable<HeadLine> Preamble => Lines.Where(line => !line.IsBlank).TakeWhile(line => line.IsComment);

    private IEnumerable<HeadLine> RowsWithAnEnd => Rows.Where(line => line.Next >= 0 && !IsDimacsComment(line));

    /// <summary>After any byte-order mark.</summary>
    public static int StartOfText(ReadOnlySpan<byte> bytes) => bytes.StartsWith("\uFEFF"u8) ? "\uFEFF"u8.Length : 0;

    /// <summary>Waits for no more of a pipe than its first row. Null if there is none.</summary>
    public static TextHead? UpToFirstRow(RunContext run, InputFile file)
    {
        for (int known = 0; known < MostBytes;)
        {
            // The stream holds these bytes, and copies them as they grow.
            run.Memory.Require(Growth * (long)known);
            var bytes = file.PeekArrived(known).Span;
            var head = new TextHead(bytes, isAll: bytes.Length == known);
            if (head.Rows.Any(line => line.Next >= 0))
                return head;
            if (bytes.Length == known)
                break;
            known = bytes.Length;
        }
        return null;
    }

    private static bool IsDimacsComment(HeadLine line) => line.Initial == 'c' && line.Words[0] == "c";

    /// <summary>Returns whether no row is left out or cut.</summary>
    private bool Excerpt(ReadOnlySpan<byte> bytes, bool isAll)
    {
        _lines.Clear();
        bool isWhole = isAll, isInPreamble = true;
        int start = StartOfText(bytes), keptBytes = 0;
        for (long number = 1; start < bytes.Length && _lines.Count < MostLines && keptBytes < MostKeptBytes; number++)
        {
            int length = bytes[start..].IndexOf((byte)'\n');
            bool hasEnd = length >= 0 || isAll;
            var text = length < 0 ? bytes[start..] : bytes.Slice(start, length);
            bool isCut = text.Length > LongestLine;
            if (!hasEnd && !isCut)
                break;
            int next = Math.Min(start + text.Length + 1, bytes.Length);
            var line = new HeadLine(number, start, hasEnd ? next : -1, Abridged(text).ToArray()) { IsCut = isCut };
            isInPreamble &= line.IsBlank || line.IsComment || IsDimacsComment(line);
            if (isInPreamble && _lines.Count == MostComments)
                _lines.RemoveAt(_lines.Count - 1);
            _lines.Add(line);
            keptBytes += isInPreamble ? 0 : line.Bytes.Length;
            isWhole &= !isCut || line.IsComment;
            start = next;
        }
        return isWhole && start == bytes.Length;
    }

    /// <summary>Cuts between words, if there are any.</summary>
    private static ReadOnlySpan<byte> Abridged(ReadOnlySpan<byte> line) => line.Length <= LongestLine
        ? line
        : line[..(line[..LongestLine].LastIndexOfAny(" \t"u8) is > 0 and var blank ? blank : LongestLine)];
}
