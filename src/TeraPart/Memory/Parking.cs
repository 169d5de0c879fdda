namespace TeraPart.Memory;

/// <summary>Keeps arrays in a temporary file while nobody needs them, and brings them back to their old addresses.</summary>
internal sealed unsafe class Parking(MemoryLedger memory, string folder) : IDisposable
{
    private const int Piece = 1 << 24;

    private readonly SpillStore _store = new(memory, 0, folder);
    private readonly List<Action> _returns = [];

    public bool IsEmpty => _returns.Count == 0;

    public void Park<T>(NativeArray<T>? array) where T : unmanaged
    {
        if (array == null || array.Pointer == null)
            return;
        long bytes = array.UsedBytes, position = _store.Length;
        Span<byte> PieceAt(long done) => new((byte*)array.Pointer + done, (int)Math.Min(Piece, bytes - done));
        for (long done = 0; done < bytes; done += Piece)
            _store.Append(PieceAt(done));
        array.Discard();
        _returns.Add(() =>
        {
            array.MarkUsed(bytes / sizeof(T));
            for (long done = 0; done < bytes; done += Piece)
                _store.Read(position + done, PieceAt(done));
        });
    }

    /// <summary>Once only: it also frees the file.</summary>
    public void BringBack()
    {
        _returns.ForEach(bringBack => bringBack());
        Dispose();
    }

    public void Dispose() => _store.Dispose();
}
