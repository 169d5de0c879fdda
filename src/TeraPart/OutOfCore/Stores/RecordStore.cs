using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>Looks at one record. Its values are valid only during the call.</summary>
public delegate void RecordReader<TValue>(uint key, ReadOnlySpan<TValue> values) where TValue : unmanaged;

/// <summary>May change the values of one record.</summary>
public delegate void RecordUpdater<TValue>(uint key, Span<TValue> values) where TValue : unmanaged;

/// <summary>
/// Partitions that outlast a program, on disk if need be. Each is a list of records, and a record is a key with any
/// number of values. Any thread may use any partition at any time.
/// </summary>
/// <typeparam name="TValue">What a record holds.</typeparam>
public sealed class RecordStore<TValue> : IDisposable where TValue : unmanaged
{
    private const int LeastPageBytes = 1 << 10, MostPageBytes = 64 << 10;

    /// <summary>A program has several stores at a time, so each keeps only this part of the limit in memory.</summary>
    private const int LimitPerResidentByte = 16;

    private readonly RecordPages<TValue>?[] _partitions;
    private readonly PageFile _file;

    /// <param name="run">Whose memory and folder it uses.</param>
    /// <param name="partitions">How many there are.</param>
    /// <param name="writtenAtOnce">So many of them have a page in the making at any time.</param>
    internal RecordStore(RunContext run, int partitions, long writtenAtOnce)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(partitions, 1);
        long residentBytes = Math.Min(run.Memory.Limit / LimitPerResidentByte, run.Thresholds.ResidentStoreBytes);
        long pageBytes = Math.Clamp(run.Budget.BufferBytes / 8 / writtenAtOnce, LeastPageBytes, MostPageBytes);
        _file = new PageFile(run, residentBytes, (int)pageBytes);
        _partitions = new RecordPages<TValue>?[partitions];
    }

    /// <summary>They are numbered from 0.</summary>
    public int Partitions => _partitions.Length;

    /// <summary>Adds a record to the end of a partition. A key may come any number of times.</summary>
    public void Write(int partition, uint key, ReadOnlySpan<TValue> values)
    {
        ref var pages = ref PlaceOf(partition);
        if (pages == null)
            Interlocked.CompareExchange(ref pages, new RecordPages<TValue>(_file), null);
        pages.Write(key, values);
    }

    /// <summary>
    /// Visits the records with a key from the first to the last, in the order in which they were written. If the keys
    /// ascend, little else is read. Records that are written meanwhile are left out.
    /// </summary>
    public void Read(int partition, RecordReader<TValue> visit, uint firstKey = 0, uint lastKey = uint.MaxValue) =>
        PlaceOf(partition)?.Read(visit, firstKey, lastKey);

    /// <summary>
    /// The same, and stores what the visits change. Other threads wait for the partition during a visit, so a visit
    /// must not use a partition that is being updated.
    /// </summary>
    public void Update(int partition, RecordUpdater<TValue> visit, uint firstKey = 0, uint lastKey = uint.MaxValue) =>
        PlaceOf(partition)?.Update(visit, firstKey, lastKey);

    /// <summary>Frees the memory and the temporary file. No other call may be under way.</summary>
    public void Dispose()
    {
        if (_file.IsClosed)
            return;
        foreach (var pages in _partitions)
            pages?.Dispose();
        _file.Dispose();
    }

    /// <summary>Frees the page in the making, for a partition that is complete.</summary>
    internal void Flush(int partition) => PlaceOf(partition)?.Flush();

    private ref RecordPages<TValue>? PlaceOf(int partition)
    {
        ObjectDisposedException.ThrowIf(_file.IsClosed, this);
        ArgumentOutOfRangeException.ThrowIfNegative(partition);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(partition, Partitions);
        return ref _partitions[partition];
    }
}
