namespace TeraPart.Formats;

/// <summary>
/// A buffered stream whose next bytes can be looked at without being used up. It does not own its source.
/// </summary>
internal sealed class PeekStream(Stream source) : ForwardStream
{
    /// <summary>A read of less goes through the buffer.</summary>
    private const int ShortRead = 16 << 10;

    /// <summary>What a pipe holds on Linux, and so what may arrive at once.</summary>
    private const int PipeBytes = 64 << 10;

    private byte[] _buffer = [];
    private int _start, _end;
    private long _position;
    private bool _isDrained, _hasFailed;

    public override long Position => _position;

    /// <summary>Known once the source's end has been met.</summary>
    public long? KnownLength => _isDrained ? _position + Buffered : null;

    private int Buffered => _end - _start;

    /// <summary>Shorter than <paramref name="count"/> only at the end.</summary>
    public ReadOnlyMemory<byte> Peek(int count)
    {
        if (Buffered < count && !_isDrained)
        {
            MakeRoom(count);
            while (_end < count && !_isDrained)
                _end += Fetch(_buffer.AsSpan(_end));
        }
        return _buffer.AsMemory(_start, Math.Min(count, Buffered));
    }

    /// <summary>
    /// All that has arrived, after waiting for more than <paramref name="known"/> bytes or for the end.
    /// </summary>
    public ReadOnlyMemory<byte> PeekArrived(int known)
    {
        if (known >= _buffer.Length)
            Array.Resize(ref _buffer, Math.Max(PipeBytes, 2 * known));
        Peek(known + 1);
        return _buffer.AsMemory(_start.._end);
    }

    /// <summary>Valid until the next call. Empty only at the end.</summary>
    public ReadOnlySpan<byte> TakeArrived()
    {
        var arrived = PeekArrived(0).Span;
        _start = _end;
        _position += arrived.Length;
        return arrived;
    }

    /// <summary>What is at hand, up to so many bytes. Empty only at the end.</summary>
    public ReadOnlySpan<byte> PeekSome(int most)
    {
        var arrived = PeekArrived(0).Span;
        return arrived[..Math.Min(most, arrived.Length)];
    }

    /// <summary>Uses up the next bytes, and throws if there are too few. Valid until the next call.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        var taken = Peek(count).Span;
        if (taken.Length < count)
            throw new EndOfStreamException();
        _start += count;
        _position += count;
        return taken;
    }

    /// <summary>Throws if there are too few bytes.</summary>
    public void Skip(long count)
    {
        for (long left = count; left > 0; left -= PipeBytes)
            Take((int)Math.Min(left, PipeBytes));
    }

    /// <summary>Uses up the rest, or about so many bytes of it. A source that has thrown is left alone.</summary>
    public void Drain(long mostBytes = long.MaxValue)
    {
        long start = _position;
        bool hasMore = !_hasFailed;
        while (hasMore && _position - start < mostBytes)
            hasMore = !TakeArrived().IsEmpty;
    }

    /// <summary>Returns whether anything follows the zeros.</summary>
    public bool SkipZeros()
    {
        while (Peek(1).Span is [0])
        {
            int zeros = _buffer.AsSpan(_start.._end).IndexOfAnyExcept((byte)0);
            Take(zeros < 0 ? Buffered : zeros);
        }
        return Buffered > 0;
    }

    /// <summary>Fills the buffer unless the stream ends, since some decoders take a short read for the end.</summary>
    public override int Read(Span<byte> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && (Buffered > 0 || !_isDrained))
        {
            var rest = buffer[filled..];
            if (Buffered == 0 && rest.Length >= ShortRead)
            {
                filled += Fetch(rest);
                continue;
            }
            int wanted = Buffered > 0 ? Math.Min(rest.Length, Buffered) : rest.Length;
            var ready = Peek(wanted).Span;
            ready.CopyTo(rest);
            _start += ready.Length;
            filled += ready.Length;
        }
        _position += filled;
        return filled;
    }

    public override int ReadByte()
    {
        if (Buffered == 0)
            return base.ReadByte();
        byte value = _buffer[_start];
        _start++;
        _position++;
        return value;
    }

    /// <summary>Moves the unread bytes to the front of a buffer that holds at least so many.</summary>
    private void MakeRoom(int count)
    {
        var unread = _buffer.AsSpan(_start.._end);
        if (_buffer.Length < count)
            _buffer = GC.AllocateUninitializedArray<byte>(Math.Max(count, ShortRead));
        unread.CopyTo(_buffer);
        _start = 0;
        _end = unread.Length;
    }

    private int Fetch(Span<byte> buffer)
    {
        _hasFailed = true;
        int read = source.Read(buffer);
        _hasFailed = false;
        _isDrained = read == 0;
        return read;
    }
}
