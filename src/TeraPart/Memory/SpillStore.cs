using Microsoft.Win32.SafeHandles;

namespace TeraPart.Memory;

/// <summary>
/// Bytes that many threads append and later read back. The first <c>memoryBytes</c> stay in memory and the rest go to
/// a temporary file, which is unlinked as soon as it is open, so that not even a killed process leaves it behind.
/// </summary>
internal sealed class SpillStore(MemoryLedger memory, long memoryBytes, string folder) : IByteSource
{
    private const int CopyBufferBytes = 256 << 10;

    private readonly NativeArray<byte> _resident = memory.ReserveBound<byte>(memoryBytes);
    private readonly Lazy<SafeFileHandle> _file = new(() => memory.Own(CreateFile(folder)));
    private long _length;

    public long Length => Volatile.Read(ref _length);

    public bool HasSpilled => _file.IsValueCreated;

    /// <summary>Returns the position.</summary>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        long position = Interlocked.Add(ref _length, bytes.Length) - bytes.Length;
        Write(position, bytes);
        return position;
    }

    /// <summary>For callers that lay out the store themselves. A gap costs no space.</summary>
    public void Write(long position, ReadOnlySpan<byte> bytes)
    {
        Atomic.Max(ref _length, position + bytes.Length);
        int resident = ResidentPart(position, bytes.Length);
        if (resident > 0)
        {
            _resident.MarkUsed(position + resident);
            bytes[..resident].CopyTo(_resident.Slice(position, resident));
        }
        try
        {
            if (resident < bytes.Length)
                RandomAccess.Write(_file.Value, bytes[resident..], position + resident - memoryBytes);
        }
        catch (Exception error) when (FileErrors.IsOne(error) && _file.IsValueCreated)
        {
            throw Failure(folder, error);
        }
    }

    /// <summary>Appends all that <paramref name="read"/> yields, until it returns 0.</summary>
    public void AppendAll(Func<Span<byte>, int> read)
    {
        using var buffer = memory.Allocate<byte>(CopyBufferBytes);
        var bytes = buffer.All.Span;
        for (int count = read(bytes); count > 0; count = read(bytes))
            Append(bytes[..count]);
    }

    public void Read(long position, Span<byte> bytes)
    {
        int done = ResidentPart(position, bytes.Length);
        if (done > 0)
            _resident.Slice(position, done).CopyTo(bytes);
        while (done < bytes.Length)
        {
            int read = RandomAccess.Read(_file.Value, bytes[done..], position + done - memoryBytes);
            if (read == 0)
                throw new IOException($"{folder}: temporary data was lost");
            done += read;
        }
    }

    public void ReadAhead(long position, long bytes)
    {
        if (HasSpilled && position >= memoryBytes)
            DiskHints.ReadAhead(_file.Value, position - memoryBytes, bytes);
    }

    private int ResidentPart(long position, int length) => (int)Math.Clamp(memoryBytes - position, 0, length);

    public static SafeFileHandle CreateFile(string folder)
    {
        try
        {
            string path = Path.Join(folder, $"terapart-{Guid.NewGuid():N}.spill");
            var file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
            File.Delete(path);
            return file;
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            throw Failure(folder, error);
        }
    }

    private static IOException Failure(string folder, Exception error)
    {
        string cause = FileErrors.Cause(error);
        return new IOException(
            $"{folder}: temporary data cannot be written: {cause}; name another folder with --temp-dir", error);
    }

    public void Dispose()
    {
        _resident.Dispose();
        if (!_file.IsValueCreated)
            return;
        _file.Value.Dispose();
        memory.Release(_file.Value, 0);
    }
}
