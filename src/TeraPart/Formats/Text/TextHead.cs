using System.Text;

namespace TeraPart.Formats;

/// <summary>A line near the start of a text, without its ending. <paramref name="Next"/> is where the line after it starts.</summary>
internal sealed record HeadLine(long Number, long Start, long Next, ReadOnlyMemory<byte> Bytes)
{
    private string[]? _words;

    public string Text => Encoding.UTF8.GetString(Bytes.Span);

    /// <summary>The first byte that is no blank, or 0.</summary>
    public char Initial => Bytes.Span.TrimStart(" \t\r"u8) is [var first, ..] ? (char)first : '\0';

    public bool IsBlank => Bytes.Span.TrimStart(" \t\r"u8).IsEmpty;

    public bool IsComment => Initial is '%' or '#' && !Fields.IsSpreadsheetError(Bytes.Span);

    public string[] Words => _words ??= Text.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Null unless all words are whole numbers. One that is too large comes back as the largest.</summary>
    public long[]? Numbers => Array.TrueForAll(Words, CellKinds.IsWhole)
        ? Array.ConvertAll(Words, word => long.TryParse(word, out long number) ? number : long.MaxValue)
        : null;
}

/// <summary>The first lines of a text, from which its format is told and its header is read. Looking at them uses nothing up.</summary>
internal sealed class TextHead
{
    private const int LeastBytes = 64 << 10, MostBytes = 16 << 20, LeastRows = 16;

    private readonly ReadOnlyMemory<byte> _bytes;

    /// <summary>With <paramref name="wholeUpTo"/>, the head is the whole file, which must be no longer than that.</summary>
    public TextHead(InputFile file, int? wholeUpTo = null)
    {
        for (int length = LeastBytes; length <= (wholeUpTo ?? MostBytes); length *= 4)
        {
            // A copy, since reading on reuses a stream's buffer.
            _bytes = file.Peek(length).ToArray();
            IsWhole = _bytes.Length < length;
            if (IsWhole || wholeUpTo == null && Rows.Where(line => !(line.Initial == 'c' && line.Words[0] == "c")).Skip(LeastRows).Any())
                return;
        }
        if (wholeUpTo is { } limit)
            throw file.Error($"the file is longer than {Words.Size(limit)}, which is the limit");
        if (!Rows.Any())
            throw file.Error($"the first {MostBytes >> 20} MiB hold only comments, or one endless line; that is the limit before a header");
    }

    private TextHead(ReadOnlyMemory<byte> bytes, bool isWhole) => (_bytes, IsWhole) = (bytes, isWhole);

    /// <summary>Waits for no more of a pipe than its first row. Null if there is none.</summary>
    public static TextHead? UpToFirstRow(InputFile file)
    {
        for (int known = 0; known < MostBytes;)
        {
            var bytes = file.PeekArrived(known);
            var head = new TextHead(bytes, isWhole: bytes.Length == known);
            if (head.Rows.Any())
                return head;
            known = head.IsWhole ? MostBytes : bytes.Length;
        }
        return null;
    }

    /// <summary>Whether the file has no other lines.</summary>
    public bool IsWhole { get; }

    public IEnumerable<HeadLine> Lines
    {
        get
        {
            int start = _bytes.Span.StartsWith("\uFEFF"u8) ? 3 : 0;
            for (long number = 1; start < _bytes.Length; number++)
            {
                int length = _bytes.Span[start..].IndexOf((byte)'\n'), end = length < 0 ? _bytes.Length : start + length;
                if (length < 0 && !IsWhole)
                    yield break;
                yield return new HeadLine(number, start, Math.Min(end + 1, _bytes.Length), _bytes[start..end]);
                start = end + 1;
            }
        }
    }

    /// <summary>The lines that are neither blank nor a comment.</summary>
    public IEnumerable<HeadLine> Rows => Lines.Where(line => !line.IsBlank && !line.IsComment);

    /// <summary>The comments before the first row.</summary>
    public IEnumerable<HeadLine> Preamble => Lines.Where(line => !line.IsBlank).TakeWhile(line => line.IsComment);
}
