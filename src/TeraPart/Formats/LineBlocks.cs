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
/// counts its lines. Then, in turn, it takes over the unfinished group of lines before it and passes on its own.
/// </summary>
internal sealed unsafe class LineBlocks(RunContext run, InputFile file, long start, long firstLine, int recordsPerGroup) : IDisposable
{
    public const byte Comment = (byte)'%';
    private const int LongestGroup = 1 << 30;

    private readonly PerWorker<NativeList<byte>> _buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
    private readonly NativeList<byte> _carry = new(run.Memory);
    private readonly Turnstile _turnstile = new();
    private readonly int _pieceBytes = run.Thresholds.ReadBytes;
    private long _line = firstLine, _record, _carriedLines;

    public void ForEach(Action<int, LineBlock> parse)
    {
        long pieces = (file.Length - start) / _pieceBytes + 1;
        run.Team.For(pieces, 1, (worker, piece, _) =>
        {
            if (Cut(_buffers[worker], piece, piece == pieces - 1) is { } block)
                parse(worker, block);
        });
    }

    private LineBlock? Cut(NativeList<byte> buffer, long piece, bool isLast)
    {
        int headroom = _pieceBytes / 4, length;
        long newlines;
        bool mayHaveComments;
        try
        {
            var text = new Span<byte>(buffer.Resize(headroom + _pieceBytes + 1) + headroom, _pieceBytes);
            text = text[..(length = file.Read(start + piece * _pieceBytes, text))];
            (newlines, mayHaveComments) = (text.Count((byte)'\n'), text.Contains(Comment));
        }
        catch
        {
            _turnstile.Enter(piece).Dispose();
            throw;
        }

        using var turn = _turnstile.Enter(piece);
        if (_carry.Count + length > LongestGroup)
            throw file.ErrorAtLine(_line, $"{recordsPerGroup} lines from here on take more than 1 GiB, which is the limit");
        if (!isLast && _carriedLines + newlines < recordsPerGroup)
        {
            _carry.AddRange(new Span<byte>(buffer.Pointer + headroom, length));
            _carriedLines += newlines;
            return null;
        }
        mayHaveComments |= _carry.AsSpan().Contains(Comment);
        return TakeGroups(PrependCarry(buffer, headroom, length), (int)_carry.Count + length, _carriedLines + newlines, mayHaveComments, isLast);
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
