using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>The bytes that one worker has read last. Columns that are interleaved share one read.</summary>
internal sealed class ByteWindow(MemoryLedger memory) : IDisposable
{
    private readonly NativeList<byte> _bytes = new(memory);
    private (IByteSource? Source, long Position, long Length) _held;

    /// <summary>Valid until the next call.</summary>
    public Buffer<byte> Fetch(IByteSource source, long position, long length)
    {
        if (_held != (source, position, length))
        {
            _held = default;
            source.Read(position, _bytes.Resize(length).Span);
            _held = (source, position, length);
        }
        return _bytes.All;
    }

    public void Dispose() => _bytes.Dispose();
}
