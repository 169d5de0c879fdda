namespace TeraPart.Formats;

/// <summary>A file that can seek, for a library that wants a stream. Each has a position of its own.</summary>
internal sealed class InputStream(InputFile file) : ForwardStream
{
    public override bool CanSeek => true;

    public override long Length => file.Length;

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        int read = file.Read(Position, buffer);
        Position += read;
        return read;
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        long position = offset + origin switch
        {
            SeekOrigin.Begin => 0,
            SeekOrigin.Current => Position,
            _ => Length,
        };
        return Position = position >= 0 ? position : throw new EndOfStreamException();
    }
}
