using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>What the partitions of a <see cref="RecordStore{TValue}"/> share.</summary>
/// <param name="pageBytes">A page ends with the record that takes it to this size.</param>
internal sealed class PageFile(RunContext run, long residentBytes, int pageBytes) : IDisposable
{
    private bool _isDisposed;

    public RunContext Run => run;

    public SpillStore Bytes { get; } = run.NewSpillStore(residentBytes);

    public int PageBytes => pageBytes;

    /// <summary>The end of its run closes it too, since that frees all memory.</summary>
    public bool IsClosed => _isDisposed || run.IsDisposed;

    public void Dispose()
    {
        _isDisposed = true;
        Bytes.Dispose();
    }
}
