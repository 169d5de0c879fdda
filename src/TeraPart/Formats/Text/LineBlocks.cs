using System.Diagnostics;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Whole lines, each ending in a newline. A record is a line that is no comment.</summary>
internal readonly unsafe struct LineBlock(Buffer<byte> text, long firstLine, long firstRecord, bool isLast)
{
    public byte* Start { get; } = text.Pointer;
    public byte* End { get; } = text.Pointer + text.Length;
    public long FirstLine { get; } = firstLine;
    public long FirstRecord { get; } = firstRecord;
    public bool IsLast { get; } = isLast;
}

/// <summary>
/// Cuts a text file into blocks that workers parse side by side, reading each byte once. A worker reads a piece and
/// counts its lines; a stream's pieces are read in turn. Then, in turn, it takes over the unfinished group of lines
/// before it and passes on its own.
/// </summary>
internal sealed class LineBlocks(
    RunContext run, InputFile file, long start, long firstLine, int recordsPerGroup = 1, long? end = null) : IDisposable
{
    public const byte Comment = (byte)'%';

    private const byte Newline = (byte)'\n';

    /// <summary>A block must fit in a span.</summary>
    private const int LongestGroup = 1 << 30;

    /// <summary>The loop over a stream ends when a piece comes up short, long before so many.</summary>
    private const long EndlessPieces = long.MaxValue / 2;

    private readonly PerWorker<NativeList<byte>> _buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
    private readonly Turnstile _reading = new();
    private readonly Turnstile _cutting = new();
    private readonly int _pieceBytes = run.Thresholds.ReadBytes;
    private long _lastPiece = long.MaxValue;

    // These belong to the worker whose turn it is to cut. The carry is the text after the last whole group.
    private readonly NativeList<byte> _carry = new(run.Memory);
    private long _carriedLines;
    private long _line = firstLine;
    private long _record;
    private bool _hasFailed;

    /// <summary>The limit of a group of lines, in bytes.</summary>
    public int LongestCarry { get; init; } = recordsPerGroup == 1 ? Fields.LongestLine : LongestGroup;

    /// <summary>That of a table, whose quoted fields may span lines. Its blocks then hold whole rows.</summary>
    public Dialect? Dialect { get; init; }

    /// <summary>Room in front of a piece, so that it seldom has to move for the carry.</summary>
    private int Headroom => _pieceBytes / 4;

    /// <summary>The text must begin at the start of a line.</summary>
    public static int CountComments(ReadOnlySpan<byte> text) => text.Count("\n%"u8) + (text is [Comment, ..] ? 1 : 0);

    public void ForEach(Action<int, LineBlock> parse)
    {
        long pieces = EndlessPieces;
        if (file.CanSeek)
            pieces = ((end ?? file.Length) - start) / _pieceBytes + 1;
        run.Team.For(pieces, 1, (worker, index, _) =>
        {
            var piece = ReadAndCount(worker, index);
            if (CutInTurn(piece, index) is { } block)
                parse(worker, block);
        });
    }

    public void Dispose()
    {
        _buffers.Dispose();
        _carry.Dispose();
    }

    private Piece ReadAndCount(int worker, long index)
    {
        try
        {
            var text = Read(worker, index);
            var piece = new Piece(_buffers[worker], text.Length, text.Count(Newline), text.Contains(Comment));
            return Dialect is { } dialect ? WithRows(piece, dialect) : piece;
        }
        catch
        {
            // Later pieces wait for this one's turn.
            using var turn = _cutting.Enter(index);
            _hasFailed = true;
            throw;
        }
    }

    /// <summary>Takes the first line end to be that of a row, which only the pieces before can confirm.</summary>
    private Piece WithRows(Piece piece, Dialect dialect)
    {
        var text = piece.Buffer.All.Part(Headroom, piece.Length);
        int firstEnd = text.Span.IndexOf(Newline) + 1;
        var lines = text.Part(firstEnd, text.Span.LastIndexOf(Newline) + 1 - firstEnd);
        return piece with { FirstLineEnd = firstEnd, RowsEnd = firstEnd + WholeRowBytes(lines, dialect) };
    }

    private static int WholeRowBytes(Buffer<byte> lines, Dialect dialect) =>
        (int)(lines.Span.Contains(QuotedName.Quote) ? RowScanner.WholeRowBytes(lines, dialect) : lines.Length);

    private Span<byte> Read(int worker, long index)
    {
        using Turnstile.Pass? inOrder = file.CanSeek ? null : _reading.Enter(index);
        var buffer = MakeRoom(_buffers[worker], Headroom);
        if (index > _lastPiece)
            return [];

        long position = start + index * _pieceBytes;
        long wanted = Math.Min(_pieceBytes, (end ?? long.MaxValue) - position);
        int length = file.Read(position, buffer.Slice(Headroom, wanted));
        if (length < _pieceBytes && index < _lastPiece)
        {
            _lastPiece = index;
            run.Team.EndLoop();
        }
        return buffer.Slice(Headroom, length);
    }

    /// <summary>One byte is spare, for the newline that the last line may lack.</summary>
    private Buffer<byte> MakeRoom(NativeList<byte> buffer, long headroom) => buffer.Resize(headroom + _pieceBytes + 1);

    /// <summary>Null if the piece completes no group.</summary>
    private LineBlock? CutInTurn(Piece piece, long index)
    {
        using var turn = _cutting.Enter(index);
        if (_hasFailed || index > _lastPiece)
            return null;
        if (_carry.Count > LongestCarry)
        {
            _hasFailed = true;
            throw TooLong();
        }

        bool isLast = index == _lastPiece;
        long lines = _carriedLines + piece.Newlines;
        if (!isLast && (lines < recordsPerGroup || piece.Newlines == 0))
        {
            _carry.AddRange(piece.Buffer.All.Slice(Headroom, piece.Length));
            _carriedLines = lines;
            return null;
        }

        bool mayHaveComments = piece.MayHaveComments || _carry.AsSpan().Contains(Comment);
        long length = _carry.Count + piece.Length;
        var text = PrependCarry(piece);
        if (isLast)
            return TakeRest(text, length);
        text = text.Part(0, length);
        return Dialect == null ? TakeGroups(text, lines, mayHaveComments) : TakeRows(text, piece, lines);
    }

    /// <summary>Returns the piece's buffer from where the carry now starts.</summary>
    private Buffer<byte> PrependCarry(Piece piece)
    {
        var buffer = piece.Buffer.All;
        long pieceStart = Headroom;
        if (_carry.Count > Headroom)
        {
            pieceStart = _carry.Count;
            buffer = MakeRoom(piece.Buffer, pieceStart);
            buffer.Part(Headroom, piece.Length).CopyTo(buffer.From(pieceStart));
        }
        var text = buffer.From(pieceStart - _carry.Count);
        _carry.All.CopyTo(text);
        return text;
    }

    private LineBlock TakeRest(Buffer<byte> text, long length)
    {
        if (length > 0 && text[length - 1] != Newline)
            text[length++] = Newline;
        return new LineBlock(text.Part(0, length), _line, _record, isLast: true);
    }

    /// <summary>Returns the whole rows of the text, and carries the rest.</summary>
    private LineBlock TakeRows(Buffer<byte> text, Piece piece, long lines)
    {
        int pieceStart = (int)_carry.Count;
        var firstRow = text.Part(0, pieceStart + piece.FirstLineEnd);
        int blockEnd = WholeRowBytes(firstRow, Dialect!.Value) == firstRow.Length
            ? pieceStart + piece.RowsEnd
            : WholeRowBytes(text.Part(0, text.Span.LastIndexOf(Newline) + 1), Dialect.Value);
        _carriedLines = text.Span[blockEnd..].Count(Newline);
        return Take(text, blockEnd, lines, records: 0);
    }

    /// <summary>Returns the whole groups of the text, and carries the rest.</summary>
    private LineBlock TakeGroups(Buffer<byte> buffer, long lines, bool mayHaveComments)
    {
        Debug.Assert(lines >= recordsPerGroup);
        ReadOnlySpan<byte> text = buffer.Span;
        int blockEnd = text.LastIndexOf(Newline) + 1;
        long records = mayHaveComments ? lines - CountComments(text[..blockEnd]) : lines;

        _carriedLines = 0;
        while (records % recordsPerGroup != 0)
        {
            int lastLineStart = text[..(blockEnd - 1)].LastIndexOf(Newline) + 1;
            if (text[lastLineStart] != Comment)
                records--;
            blockEnd = lastLineStart;
            _carriedLines++;
        }
        return Take(buffer, blockEnd, lines, records);
    }

    private LineBlock Take(Buffer<byte> buffer, int blockEnd, long lines, long records)
    {
        _carry.Clear();
        _carry.AddRange(buffer.Span[blockEnd..]);

        var block = new LineBlock(buffer.Part(0, blockEnd), _line, _record, isLast: false);
        _line += lines - _carriedLines;
        _record += records;
        return block;
    }

    private InvalidInputException TooLong()
    {
        if (Dialect != null && _carriedLines > 0)
            return RowScanner.WrongQuotes(file, _line);
        string subject = recordsPerGroup == 1 ? "the line takes" : $"{recordsPerGroup} lines from here on take";
        return file.ErrorAtLine(_line, $"{subject} more than {Words.Size(LongestCarry)}, which is the limit");
    }

    /// <summary>What a worker has read. The bytes lie in its buffer, after the headroom.</summary>
    private readonly record struct Piece(NativeList<byte> Buffer, int Length, long Newlines, bool MayHaveComments)
    {
        public int FirstLineEnd { get; init; }

        public int RowsEnd { get; init; }
    }
}
