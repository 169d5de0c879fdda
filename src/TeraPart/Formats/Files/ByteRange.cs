using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>A part of a source that it does not own, to be read in order or at any position.</summary>
internal sealed class ByteRange(IByteSource source, long start, long length) : ForwardStream, IByteSource
{
    private long _position;

    public override long Length => length;

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Min(buffer.Length, length - _position);
        Read(_position, buffer[..count]);
        _position += count;
        return count;
    }

    public void Read(long position, Span<byte> bytes) => source.Read(start + position, bytes);

    public void ReadAhead(long position, long bytes) => source.ReadAhead(start + position, bytes);
}
