using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.OutOfCore;

/// <summary>
/// One worker's sort of a key's values, which makes their order independent of threads and memory. It goes by their
/// 32-bit words, the first one foremost, with one stable pass for each.
/// </summary>
/// <param name="scratch">Borrowed, and overwritten by a sort.</param>
internal sealed class ValueSorter<TValue>(MemoryLedger memory, NativeList<byte> scratch) : IDisposable
    where TValue : unmanaged
{
    /// <summary>The word to sort by as the target, and what follows it about as the weight.</summary>
    private readonly ArcList _items = new(memory);

    private static int Records => ValueSize<TValue>.Records;

    public void Sort(Buffer<long> records)
    {
        Debug.Assert(records.Length % Records == 0);
        long count = records.Length / Records;
        if (count < 2)
            return;
        for (int word = ValueSize<TValue>.Words - 1; word >= 0; word--)
            SortByWord(records, count, word);
    }

    /// <summary>For values in groups, each led by its length. The groups are sorted, and nothing within them.</summary>
    public void SortRecords(Buffer<long> records)
    {
        static long SizeAt(Buffer<long> all, long start) => (1 + all[start]) * Records;

        var starts = _items.Weights;
        starts.Clear();
        for (long start = 0; start < records.Length; start += SizeAt(records, start))
            starts.Add(start);
        if (starts.Count < 2)
            return;

        var copy = scratch.Resize(records.Length * sizeof(long)).As<long>();
        records.CopyTo(copy);
        Span<long> GroupAt(long start) => copy.Slice(start, SizeAt(copy, start));
        starts.AsSpan().Sort((first, second) => GroupAt(first).SequenceCompareTo(GroupAt(second)));
        long filled = 0;
        foreach (long start in starts.AsSpan())
        {
            GroupAt(start).CopyTo(records.Slice(filled, SizeAt(copy, start)));
            filled += SizeAt(copy, start);
        }
    }

    /// <summary>A value of one record travels with its word. For a longer one, its index does.</summary>
    private void SortByWord(Buffer<long> records, long count, int word)
    {
        var words = records.As<uint>();
        var keys = _items.Targets.Resize(count);
        var carried = _items.Weights.Resize(count);
        for (long i = 0; i < count; i++)
        {
            keys[i] = words[i * ValueSize<TValue>.PaddedWords + word];
            carried[i] = Records == 1 ? records[i] : i;
        }
        _items.Sort();
        if (Records == 1)
            carried.CopyTo(records);
        else
            Permute(records, carried);
    }

    private void Permute(Buffer<long> records, Buffer<long> sources)
    {
        var copy = scratch.Resize(records.Length * sizeof(long)).As<long>();
        records.CopyTo(copy);
        for (long i = 0; i < sources.Length; i++)
            copy.Slice(sources[i] * Records, Records).CopyTo(records.Slice(i * Records, Records));
    }

    public void Dispose() => _items.Dispose();
}
