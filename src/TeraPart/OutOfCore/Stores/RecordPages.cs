using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// One partition of a store. A page holds whole records: a word of 64 bits with the key and the number of values, and
/// then the values, padded to whole words. Pages are not compressed, so that they can be changed in place.
/// </summary>
internal sealed class RecordPages<TValue>(PageFile file) : IDisposable where TValue : unmanaged
{
    private const long MostRecordBytes = 1 << 30;

    private readonly Lock _lock = new();
    private readonly List<Page> _pages = [];
    private NativeList<long>? _open;
    private uint _leastOpenKey, _mostOpenKey;

    private MemoryLedger Memory => file.Run.Memory;

    public void Write(uint key, ReadOnlySpan<TValue> values)
    {
        if ((long)values.Length * Unsafe.SizeOf<TValue>() > MostRecordBytes)
            throw new InvalidInputException($"the record of key {key} is larger than 1 GiB; write it as several");
        lock (_lock)
        {
            if (_open == null || _open.Count == 0)
                (_leastOpenKey, _mostOpenKey) = (key, key);
            _leastOpenKey = Math.Min(_leastOpenKey, key);
            _mostOpenKey = Math.Max(_mostOpenKey, key);

            _open ??= new NativeList<long>(Memory);
            long start = _open.Count;
            var record = _open.Resize(start + 1 + WordsFor(values.Length)).From(start).Span;
            record[^1] = 0;
            record[0] = (long)values.Length << 32 | key;
            MemoryMarshal.AsBytes(values).CopyTo(MemoryMarshal.AsBytes(record[1..]));
            if (_open.Count * sizeof(long) >= file.PageBytes)
                StoreOpenPage();
        }
    }

    public void Read(RecordReader<TValue> visit, uint firstKey, uint lastKey)
    {
        using var words = new NativeList<long>(Memory);
        RecordUpdater<TValue> look = (key, values) => visit(key, values);
        foreach (var page in PagesWith(firstKey, lastKey))
        {
            // The visits run without the lock, so they may use any partition.
            lock (_lock)
                Load(page, words);
            VisitRecords(words.AsSpan(), look, firstKey, lastKey);
        }
    }

    public void Update(RecordUpdater<TValue> visit, uint firstKey, uint lastKey)
    {
        using var words = new NativeList<long>(Memory);
        using var before = new NativeList<long>(Memory);
        foreach (var page in PagesWith(firstKey, lastKey))
        {
            lock (_lock)
            {
                Load(page, words);
                before.Clear();
                before.AddRange(words.AsSpan());
                VisitRecords(words.AsSpan(), visit, firstKey, lastKey);
                if (!words.AsSpan().SequenceEqual(before.AsSpan()))
                    file.Bytes.Write(page.Position, MemoryMarshal.AsBytes(words.AsSpan()));
            }
        }
    }

    public void Flush()
    {
        lock (_lock)
        {
            if (_open is { Count: > 0 })
                StoreOpenPage();
            _open?.Dispose();
            _open = null;
        }
    }

    private static int WordsFor(int values) => (values * Unsafe.SizeOf<TValue>() + sizeof(long) - 1) / sizeof(long);

    private static void VisitRecords(Span<long> words, RecordUpdater<TValue> visit, uint firstKey, uint lastKey)
    {
        while (!words.IsEmpty)
        {
            var (key, count) = ((uint)words[0], (int)(words[0] >> 32));
            var values = words.Slice(1, WordsFor(count));
            if (key >= firstKey && key <= lastKey)
                visit(key, MemoryMarshal.Cast<long, TValue>(values)[..count]);
            words = words[(1 + values.Length)..];
        }
    }

    private List<Page> PagesWith(uint firstKey, uint lastKey)
    {
        lock (_lock)
        {
            Flush();
            return _pages.FindAll(page => page.MostKey >= firstKey && page.LeastKey <= lastKey);
        }
    }

    private void Load(Page page, NativeList<long> words)
    {
        file.Run.Team.ThrowIfCancelled();
        file.Bytes.Read(page.Position, MemoryMarshal.AsBytes(words.Resize(page.Words).Span));
    }

    private void StoreOpenPage()
    {
        long position = file.Bytes.Append(MemoryMarshal.AsBytes(_open!.AsSpan()));
        _pages.Add(new Page(position, (int)_open.Count, _leastOpenKey, _mostOpenKey));
        _open.Clear();
    }

    public void Dispose() => _open?.Dispose();

    private readonly record struct Page(long Position, int Words, uint LeastKey, uint MostKey);
}
