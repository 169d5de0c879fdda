using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>Room for one page at a time. Unlike a list it never takes more than was asked for, as plans need.</summary>
internal sealed class ParquetScratch(MemoryLedger memory) : IDisposable
{
    private NativeArray<byte> _bytes = memory.Allocate<byte>(0);

    /// <summary>What it held before is lost.</summary>
    public Buffer<byte> Take(long length)
    {
        if (length > _bytes.Length)
        {
            _bytes.Dispose();
            _bytes = memory.Allocate<byte>(length);
        }
        return _bytes.All.Part(0, length);
    }

    public void Dispose() => _bytes.Dispose();
}
