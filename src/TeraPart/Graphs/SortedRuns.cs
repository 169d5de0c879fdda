using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Runs of records, each a 32-bit key with a 64-bit value, sorted by key, compressed, and spilled when they outgrow
/// their memory. An index of their pages lets workers read different ranges of keys side by side. Records that were
/// added one after the other under one key stay so.
/// </summary>
internal sealed unsafe class SortedRuns(RunContext run, long? residentBytes = null) : IDisposable
{
    private const int PageRecords = 1024, PagesPerWrite = 16, BytesPerSortedRecord = 24, BytesPerMergedRecord = 36;
    private const int MostPageBytes = 3 * (PageRecords * 17 / 4) + 64;

    private readonly SpillStore _store = run.NewSpillStore(residentBytes);
    private readonly List<NativeList<Page>> _runs = [];
    private NativeArray<uint>? _pageStarts;

    public bool HasSpilled => _store.HasSpilled;

    public long RecordCount { get; private set; }

    /// <summary>What one worker can afford to read at once. It reads a page of every run, so this also bounds their number.</summary>
    private int MostPages => (int)Math.Clamp(run.Budget.BufferBytes / run.Team.Size / (BytesPerMergedRecord * PageRecords), 4, run.Thresholds.MostMergedRuns);

    /// <summary>How many records each worker may gather for a run, if all together may take <paramref name="mostBytes"/>.</summary>
    public static long RecordsPerRun(RunContext run, long mostBytes = long.MaxValue)
    {
        long records = Math.Min(run.Thresholds.SortArcs, Math.Min(mostBytes, Math.Max(run.Budget.BufferBytes, run.Memory.Room / 2)) / BytesPerSortedRecord);
        return Math.Max(Math.Max(records / 128, records / run.Team.Size), 64);
    }

    /// <summary>Where memory is short, a buffer cannot afford to grow by copying.</summary>
    public static ArcList NewBuffer(RunContext run, long records) =>
        new(run.Memory, records * run.Team.Size * BytesPerSortedRecord > run.Memory.Limit / 16 ? records + 64 : 64);

    /// <summary>Sorts the records, whose keys are the list's targets, stores them as one run, and empties the list.</summary>
    public void Add(ArcList records)
    {
        var pages = new NativeList<Page>(run.Memory, records.Count / PageRecords + 1);
        lock (_runs)
        {
            _runs.Add(pages);
            RecordCount += records.Count;
        }
        Append(pages, records);
    }

    /// <summary>
    /// Ends the adding, and cuts [0, keyCount) into ranges of about so many records and at most <paramref name="mostKeys"/>
    /// keys, at multiples of <paramref name="alignment"/>. Returns their starts, and then keyCount.
    /// </summary>
    public List<long> SplitKeys(long keyCount, long records, int mostKeys, int alignment)
    {
        while (_runs.Count > MostPages)
            MergeSome(keyCount);
        var starts = _pageStarts = PageStartsOf(_runs);
        // A range reads one page of each run in part, so it must be long enough to make up for that.
        long step = Math.Min(Math.Max(records / PageRecords, 2L * _runs.Count), MostPages * 3 / 4) + 1;
        var cuts = new List<long> { 0 };
        for (long page = step; cuts[^1] < keyCount; page += step)
        {
            long next = page < starts.Length ? starts[page] / alignment * alignment : keyCount;
            while (cuts[^1] < next)
                cuts.Add(Math.Min(next, cuts[^1] + mostKeys));
        }
        return cuts;
    }

    /// <summary>Replaces the list by the records of as many keys of [begin, end) as fit in memory, run after run. Returns the key after those.</summary>
    public long Read(long begin, long end, ArcList records) => Read(_runs, _pageStarts!, begin, end, records);

    private long Read(List<NativeList<Page>> runs, NativeArray<uint> pageStarts, long begin, long end, ArcList records)
    {
        long lastPage = ~pageStarts.Slice(0, pageStarts.Length).BinarySearch(new FirstWith(begin)) + (long)MostPages;
        end = lastPage < pageStarts.Length ? Math.Clamp(pageStarts[lastPage], begin + 1, end) : end;
        byte* bytes = stackalloc byte[MostPageBytes];
        uint* keys = stackalloc uint[3 * (PageRecords + 8)], low = keys + PageRecords + 8, high = low + PageRecords + 8;
        records.Clear();
        foreach (var pages in runs)
        {
            for (int index = ~pages.AsSpan().BinarySearch(new FirstWith(begin)); index < pages.Count && pages[index].FirstKey < end; index++)
            {
                var page = pages[index];
                _store.Read(page.Position, new Span<byte>(bytes, page.Bytes));
                byte* rest = Kernels.ReadValues(PortableKernels.ReadGaps(bytes, page.Count, page.FirstKey, keys), page.Count, low);
                bool isWide = rest < bytes + page.Bytes;
                if (isWide)
                    Kernels.ReadValues(rest, page.Count, high);
                var sorted = new Span<uint>(keys, page.Count);
                int first = ~sorted.BinarySearch(new FirstWith(begin)), count = ~sorted.BinarySearch(new FirstWith(end)) - first;
                records.Targets.AddRange(sorted.Slice(first, count));
                long* values = records.Weights.Resize(records.Count).Pointer + records.Count - count;
                for (int i = 0; i < count; i++)
                    values[i] = isWide ? (long)high[first + i] << 32 | low[first + i] : low[first + i];
            }
        }
        return end;
    }

    /// <summary>Makes fewer and longer runs.</summary>
    private void MergeSome(long keyCount)
    {
        NativeList<Page>[][] groups = [.. _runs.Chunk(Math.Min(MostPages, (_runs.Count - 1) / MostPages + 1))];
        using var buffers = run.PerWorker(() => new ArcList(run.Memory));
        _runs.Clear();
        _runs.AddRange(groups.Select(group => new NativeList<Page>(run.Memory, group.Sum(pages => pages.Count))));
        run.Team.For(groups.Length, 1, (worker, index, _) =>
        {
            List<NativeList<Page>> group = [.. groups[index]];
            using var starts = PageStartsOf(group);
            for (long key = 0; key < keyCount; Append(_runs[(int)index], buffers[worker]))
                key = Read(group, starts, key, keyCount, buffers[worker]);
            group.ForEach(pages => pages.Dispose());
        });
    }

    private NativeArray<uint> PageStartsOf(List<NativeList<Page>> runs)
    {
        var (starts, next) = (run.Memory.Allocate<uint>(runs.Sum(pages => pages.Count)), 0L);
        foreach (var pages in runs)
        {
            foreach (var page in pages.AsSpan())
                starts[next++] = page.FirstKey;
        }
        starts.Slice(0, next).Sort();
        return starts;
    }

    private void Append(NativeList<Page> pages, ArcList records)
    {
        records.Sort();
        using var bytes = run.Memory.Reserve<byte>(PagesPerWrite * MostPageBytes);
        for (long first = 0; first < records.Count;)
        {
            int firstPage = (int)pages.Count, length = 0;
            for (; pages.Count < firstPage + PagesPerWrite && first < records.Count; first += PageRecords, length += pages[pages.Count - 1].Bytes)
                pages.Add(Encode(records, first, bytes.Pointer + length) with { Position = length });
            bytes.MarkUsed(length);
            long position = _store.Append(bytes.Slice(0, length));
            foreach (ref var page in pages.AsSpan()[firstPage..])
                page = page with { Position = page.Position + position };
        }
        records.Clear();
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

    public void Dispose()
    {
        _store.Dispose();
        _pageStarts?.Dispose();
        _runs.ForEach(pages => pages.Dispose());
    }

    private readonly record struct Page(uint FirstKey, uint LastKey, long Position, int Bytes, int Count);

    /// <summary>Equal to no page or key, so a binary search ends at the first one that reaches the key.</summary>
    private readonly struct FirstWith(long key) : IComparable<Page>, IComparable<uint>
    {
        public int CompareTo(Page other) => CompareTo(other.LastKey);

        public int CompareTo(uint other) => key > other ? 1 : -1;
    }
}
