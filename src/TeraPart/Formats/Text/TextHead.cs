namespace TeraPart.Formats;

/// <summary>
/// The first lines of a text, from which its format is told and its header is read. Looking at them uses nothing up.
/// </summary>
internal sealed class TextHead
{
    /// <summary>The head starts small, and grows until it has enough rows.</summary>
    private const int LeastBytes = 64 << 10, MostBytes = 16 << 20, Growth = 4;

    /// <summary>It takes more than so many to tell a format.</summary>
    private const int LeastRows = 16;

    private readonly ReadOnlyMemory<byte> _bytes;

    /// <summary>With <paramref name="wholeUpTo"/>, the head is the whole file, which must be no longer.</summary>
    public TextHead(InputFile file, int? wholeUpTo = null)
    {
        for (int length = LeastBytes; length <= (wholeUpTo ?? MostBytes); length *= Growth)
        {
            // A copy, since reading on reuses a stream's buffer.
            _bytes = file.Peek(length).ToArray();
            IsWhole = _bytes.Length < length;
            if (IsWhole || (wholeUpTo == null && HasEnoughRows()))
                return;
        }
        if (wholeUpTo is { } limit)
            throw file.Error($"the file is longer than {Words.Size(limit)}, which is the limit");
        if (!Rows.Any())
        {
            throw file.Error($"the first {MostBytes >> 20} MiB hold only comments, or one endless line; "
                + "that is the limit before a header");
        }
    }

    private TextHead(ReadOnlyMemory<byte> bytes, bool isWhole) => (_bytes, IsWhole) = (bytes, isWhole);

    /// <summary>Whether the file has no other lines.</summary>
    public bool IsWhole { get; }

    /// <summary>Leaves out a last line that the end of the head may have cut.</summary>
    public IEnumerable<HeadLine> Lines
    {
        get
        {
            int start = _bytes.Span.StartsWith(ByteOrderMark) ? ByteOrderMark.Length : 0;
            for (long number = 1; start < _bytes.Length; number++)
            {
                int length = _bytes.Span[start..].IndexOf((byte)'\n');
                if (length < 0 && !IsWhole)
                    yield break;
                int end = length < 0 ? _bytes.Length : start + length;
                int next = Math.Min(end + 1, _bytes.Length);
                yield return new HeadLine(number, start, next, _bytes[start..end]);
                start = next;
            }
        }
    }

    /// <summary>The lines that are neither blank nor a comment.</summary>
    public IEnumerable<HeadLine> Rows => Lines.Where(line => !line.IsBlank && !line.IsComment);

    /// <summary>The comments before the first row.</summary>
    public IEnumerable<HeadLine> Preamble => Lines.Where(line => !line.IsBlank).TakeWhile(line => line.IsComment);

    private static ReadOnlySpan<byte> ByteOrderMark => "\uFEFF"u8;

    /// <summary>Waits for no more of a pipe than its first row. Null if there is none.</summary>
    public static TextHead? UpToFirstRow(InputFile file)
    {
        int known = 0;
        while (known < MostBytes)
        {
            var bytes = file.PeekArrived(known);
            var head = new TextHead(bytes, isWhole: bytes.Length == known);
            if (head.Rows.Any())
                return head;
            if (head.IsWhole)
                break;
            known = bytes.Length;
        }
        return null;
    }

    private static bool IsDimacsComment(HeadLine line) => line.Initial == 'c' && line.Words[0] == "c";

    private bool HasEnoughRows() => Rows.Where(line => !IsDimacsComment(line)).Skip(LeastRows).Any();
}
