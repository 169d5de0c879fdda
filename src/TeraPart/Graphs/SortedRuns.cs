using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Runs of records, each a 32-bit key with a 64-bit value, sorted by key, compressed, and spilled when they outgrow
/// their memory. An index of their pages lets workers read different ranges of keys side by side.
/// </summary>
internal sealed unsafe class SortedRuns(RunContext run) : IDisposable
{
    private const int PageRecords = 1024, PagesPerWrite = 16;
    private const int MostPageBytes = 3 * (PageRecords * 17 / 4) + 64;

    private readonly SpillStore _store = run.NewSpillStore();
    private readonly List<Page[]> _runs = [];

    public bool HasSpilled => _store.HasSpilled;

    public long RecordCount => _runs.Sum(pages => pages.Sum(page => (long)page.Count));

    /// <summary>Sorts the records, whose keys are the list's targets, stores them as one run, and empties the list.</summary>
    public void Add(ArcList records)
    {
        records.Sort();
        var pages = new Page[(records.Count + PageRecords - 1) / PageRecords];
        using var bytes = run.Memory.Allocate<byte>(PagesPerWrite * MostPageBytes);
        for (int first = 0; first < pages.Length; first += PagesPerWrite)
        {
            var batch = pages.AsSpan(first, Math.Min(PagesPerWrite, pages.Length - first));
            int length = 0;
            for (int i = 0; i < batch.Length; length += batch[i++].Bytes)
                batch[i] = Encode(records, (long)(first + i) * PageRecords, bytes.Pointer + length) with { Position = length };
            long position = _store.Append(bytes.Slice(0, length));
            foreach (ref var page in batch)
                page = page with { Position = page.Position + position };
        }
        records.Clear();
        lock (_runs)
            _runs.Add(pages);
    }

    /// <summary>
    /// Cuts [0, keyCount) into ranges of about so many records and at most <paramref name="mostKeys"/> keys, at
    /// multiples of <paramref name="alignment"/>. Returns their starts, and then keyCount.
    /// </summary>
    public List<long> SplitKeys(long keyCount, long records, int mostKeys, int alignment)
    {
        uint[] starts = [.. _runs.SelectMany(pages => pages).Select(page => page.FirstKey)];
        Array.Sort(starts);
        // A range reads one page of each run in part, so it must be long enough to make up for that.
        long step = Math.Max(records / PageRecords, 2L * _runs.Count) + 1;
        var cuts = new List<long> { 0 };
        for (long page = step; cuts[^1] < keyCount; page += step)
        {
            long next = page < starts.Length ? starts[page] / alignment * alignment : keyCount;
            while (cuts[^1] < next)
                cuts.Add(Math.Min(next, cuts[^1] + mostKeys));
        }
        return cuts;
    }

    /// <summary>Appends the records with keys in [begin, end), run after run.</summary>
    public void Read(long begin, long end, ArcList records)
    {
        byte* bytes = stackalloc byte[MostPageBytes];
        uint* keys = stackalloc uint[3 * (PageRecords + 8)], low = keys + PageRecords + 8, high = low + PageRecords + 8;
        foreach (var pages in _runs)
        {
            for (int index = ~pages.AsSpan().BinarySearch(new FirstPageWith(begin)); index < pages.Length && pages[index].FirstKey < end; index++)
            {
                var page = pages[index];
                _store.Read(page.Position, new Span<byte>(bytes, page.Bytes));
                byte* rest = PortableKernels.ReadValues(PortableKernels.ReadGaps(bytes, page.Count, page.FirstKey, keys), page.Count, low);
                bool isWide = rest < bytes + page.Bytes;
                if (isWide)
                    PortableKernels.ReadValues(rest, page.Count, high);
                for (int i = 0; i < page.Count && keys[i] < end; i++)
                {
                    if (keys[i] >= begin)
                        records.Add(keys[i], isWide ? (long)high[i] << 32 | low[i] : low[i]);
                }
            }
        }
    }

    /// <summary>The gaps between the keys, the low halves of the values, and their high halves unless all are 0.</summary>
    private static Page Encode(ArcList records, long first, byte* output)
    {
        int count = (int)Math.Min(PageRecords, records.Count - first);
        uint* keys = records.Targets.Pointer + first, column = stackalloc uint[PageRecords + 8];
        long* values = records.Weights.Pointer + first;
        long bits = 0;
        for (int i = 0; i < count; i++)
            (column[i], bits) = (keys[i] - keys[Math.Max(0, i - 1)], bits | values[i]);
        byte* end = GroupVarInt.Write(output, column, count);
        for (int shift = 0; shift <= (bits >>> 32 == 0 ? 0 : 32); shift += 32)
        {
            for (int i = 0; i < count; i++)
                column[i] = (uint)(values[i] >> shift);
            end = GroupVarInt.Write(end, column, count);
        }
        return new Page(keys[0], keys[count - 1], 0, (int)(end - output), count);
    }

    public void Dispose() => _store.Dispose();

    private readonly record struct Page(uint FirstKey, uint LastKey, long Position, int Bytes, int Count);

    /// <summary>Equal to no page, so a binary search ends at the first one that reaches the key.</summary>
    private readonly struct FirstPageWith(long key) : IComparable<Page>
    {
        public int CompareTo(Page other) => key > other.LastKey ? 1 : -1;
    }
}
