namespace TeraPart.Memory;

/// <summary>
/// Keeps arrays in a temporary file while nobody needs them, and brings them back to their old addresses.
/// </summary>
internal sealed class Parking(MemoryLedger memory, string folder) : IDisposable
{
    /// <summary>An array may be longer than a span can be, so it travels in pieces.</summary>
    private const int PieceBytes = 1 << 24;

    private readonly SpillStore _store = new(memory, 0, folder);
    private readonly List<Action> _returns = [];

    public bool IsEmpty => _returns.Count == 0;

    public void Park<T>(NativeArray<T>? array) where T : unmanaged
    {
        if (array == null || array.IsFreed)
            return;
        var bytes = array.All.As<byte>().Part(0, array.UsedBytes);
        long position = _store.Length;
        for (long done = 0; done < bytes.Length; done += PieceBytes)
            _store.Append(PieceAt(bytes, done));
        array.Discard();
        _returns.Add(() =>
        {
            array.MarkUsed(bytes.As<T>().Length);
            for (long done = 0; done < bytes.Length; done += PieceBytes)
                _store.Read(position + done, PieceAt(bytes, done));
        });
    }

    private static Span<byte> PieceAt(Buffer<byte> bytes, long start) =>
        bytes.Slice(start, Math.Min(PieceBytes, bytes.Length - start));

    /// <summary>Once only: it also frees the file.</summary>
    public void BringBack()
    {
        _returns.ForEach(bringBack => bringBack());
        Dispose();
    }

    public void Dispose() => _store.Dispose();
}
