namespace TeraPart.Formats;

/// <summary>A buffered stream whose next bytes can be looked at without being used up. It does not own its source.</summary>
internal sealed class PeekStream(Stream source) : ForwardStream
{
    private const int ShortRead = 16 << 10;

    private byte[] _buffer = [];
    private int _start, _end;
    private long _position;
    private bool _isDrained;

    public override long Position => _position;

    /// <summary>Known once the source's end has been met.</summary>
    public long? KnownLength => _isDrained ? _position + _end - _start : null;

    /// <summary>Shorter than <paramref name="count"/> only at the end.</summary>
    public ReadOnlyMemory<byte> Peek(int count)
    {
        if (_end - _start < count && !_isDrained)
        {
            byte[] target = _buffer.Length >= count ? _buffer : GC.AllocateUninitializedArray<byte>(Math.Max(count, ShortRead));
            _buffer.AsSpan(_start.._end).CopyTo(target);
            (_buffer, _start, _end) = (target, 0, _end - _start);
            while (_end < count && !_isDrained)
                _end += Fetch(_buffer.AsSpan(_end));
        }
        return _buffer.AsMemory(_start, Math.Min(count, _end - _start));
    }

    /// <summary>All that has arrived, after waiting for more than <paramref name="known"/> bytes or for the end.</summary>
    public ReadOnlyMemory<byte> PeekArrived(int known)
    {
        if (known >= _buffer.Length)
            Array.Resize(ref _buffer, Math.Max(4 * ShortRead, 2 * known));
        Peek(known + 1);
        return _buffer.AsMemory(_start.._end);
    }

    /// <summary>Valid until the next call. Empty only at the end.</summary>
    public ReadOnlySpan<byte> TakeArrived()
    {
        var arrived = PeekArrived(0).Span;
        (_start, _position) = (_end, _position + arrived.Length);
        return arrived;
    }

    /// <summary>Fills the buffer unless the stream ends, since some decoders take a short read for the end.</summary>
    public override int Read(Span<byte> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length && (_start < _end || !_isDrained))
        {
            var rest = buffer[filled..];
            if (_start == _end && rest.Length >= ShortRead)
            {
                filled += Fetch(rest);
                continue;
            }
            var ready = Peek(_start < _end ? Math.Min(rest.Length, _end - _start) : rest.Length).Span;
            ready.CopyTo(rest);
            (_start, filled) = (_start + ready.Length, filled + ready.Length);
        }
        _position += filled;
        return filled;
    }

    public override int ReadByte()
    {
        if (_start == _end)
            return base.ReadByte();
        _position++;
        return _buffer[_start++];
    }

    private int Fetch(Span<byte> buffer)
    {
        int read = source.Read(buffer);
        _isDrained = read == 0;
        return read;
    }
}
