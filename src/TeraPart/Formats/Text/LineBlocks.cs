using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Whole lines, each ending in a newline. A record is a line that is no comment.</summary>
internal readonly unsafe struct LineBlock(byte* start, byte* end, long firstLine, long firstRecord, bool isLast)
{
    public byte* Start { get; } = start;
    public byte* End { get; } = end;
    public long FirstLine { get; } = firstLine;
    public long FirstRecord { get; } = firstRecord;
    public bool IsLast { get; } = isLast;
}

/// <summary>
/// Cuts a text file into blocks that workers parse side by side, reading each byte once. A worker reads a piece and
/// counts its lines; a stream's pieces are read in turn. Then, in turn, it takes over the unfinished group of lines before it and passes on its own.
/// </summary>
internal sealed unsafe class LineBlocks(RunContext run, InputFile file, long start, long firstLine, int recordsPerGroup = 1, long? end = null) : IDisposable
{
    public const byte Comment = (byte)'%';

    private readonly PerWorker<NativeList<byte>> _buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
    private readonly NativeList<byte> _carry = new(run.Memory);
    private readonly Turnstile _turnstile = new(), _reading = new();
    private readonly int _longestGroup = recordsPerGroup == 1 ? Fields.LongestLine : 1 << 30;
    private readonly int _pieceBytes = run.Thresholds.ReadBytes;
    private long _line = firstLine, _record, _carriedLines, _lastPiece = long.MaxValue;
    private bool _hasFailed;

    public void ForEach(Action<int, LineBlock> parse)
    {
        run.Team.For(file.CanSeek ? ((end ?? file.Length) - start) / _pieceBytes + 1 : long.MaxValue / 2, 1, (worker, piece, _) =>
        {
            if (Cut(worker, piece) is { } block)
                parse(worker, block);
        });
    }

    private LineBlock? Cut(int worker, long piece)
    {
        NativeList<byte> buffer;
        int headroom = _pieceBytes / 4, length;
        long newlines;
        bool mayHaveComments;
        try
        {
            Span<byte> text;
            using (Turnstile.Pass? inOrder = file.CanSeek ? null : _reading.Enter(piece))
            {
                buffer = _buffers[worker];
                text = new Span<byte>(buffer.Resize(headroom + _pieceBytes + 1).Pointer + headroom, _pieceBytes);
                text = text[..(int)Math.Min(_pieceBytes, (end ?? long.MaxValue) - start - piece * _pieceBytes)];
                text = text[..(length = piece > _lastPiece ? 0 : file.Read(start + piece * _pieceBytes, text))];
                if (length < _pieceBytes && piece < _lastPiece)
                    EndAt(piece);
            }
            (newlines, mayHaveComments) = (text.Count((byte)'\n'), text.Contains(Comment));
        }
        catch
        {
            using var failedTurn = _turnstile.Enter(piece);
            _hasFailed = true;
            throw;
        }

        using var turn = _turnstile.Enter(piece);
        if (_hasFailed || piece > _lastPiece)
            return null;
        bool isLast = piece == _lastPiece;
        if (_carry.Count > _longestGroup)
        {
            _hasFailed = true;
            throw file.ErrorAtLine(_line, $"{(recordsPerGroup == 1 ? "the line takes" : $"{recordsPerGroup} lines from here on take")} more than {Words.Size(_longestGroup)}, which is the limit");
        }
        if (!isLast && _carriedLines + newlines < recordsPerGroup)
        {
            _carry.AddRange(new Span<byte>(buffer.Pointer + headroom, length));
            _carriedLines += newlines;
            return null;
        }
        mayHaveComments |= _carry.AsSpan().Contains(Comment);
        return TakeGroups(PrependCarry(buffer, headroom, length), (int)_carry.Count + length, _carriedLines + newlines, mayHaveComments, isLast);
    }

    private void EndAt(long piece)
    {
        _lastPiece = piece;
        run.Team.EndLoop();
    }

    private byte* PrependCarry(NativeList<byte> buffer, long headroom, int length)
    {
        if (_carry.Count > headroom)
        {
            byte* bytes = buffer.Resize(_carry.Count + _pieceBytes + 1);
            Buffer.MemoryCopy(bytes + headroom, bytes + _carry.Count, length, length);
            headroom = _carry.Count;
        }
        byte* text = buffer.Pointer + headroom - _carry.Count;
        Buffer.MemoryCopy(_carry.Pointer, text, _carry.Count, _carry.Count);
        return text;
    }

    private LineBlock TakeGroups(byte* start, int length, long lines, bool mayHaveComments, bool isLast)
    {
        if (isLast)
        {
            if (length > 0 && start[length - 1] != '\n')
                start[length++] = (byte)'\n';
            return new LineBlock(start, start + length, _line, _record, true);
        }
        var text = new ReadOnlySpan<byte>(start, length);
        int end = text.LastIndexOf((byte)'\n') + 1;
        long records = lines - (mayHaveComments ? text[..end].Count("\n%"u8) + (text[0] == Comment ? 1 : 0) : 0);
        for (_carriedLines = 0; records % recordsPerGroup != 0; _carriedLines++)
        {
            end = text[..(end - 1)].LastIndexOf((byte)'\n') + 1;
            records -= text[end] == Comment ? 0 : 1;
        }
        _carry.Clear();
        _carry.AddRange(text[end..]);
        var block = new LineBlock(start, start + end, _line, _record, false);
        _line += lines - _carriedLines;
        _record += records;
        return block;
    }

    public void Dispose()
    {
        _buffers.Dispose();
        _carry.Dispose();
    }
}
