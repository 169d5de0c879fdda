using System.Diagnostics;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Runs of records, each a 32-bit key with a 64-bit value, sorted by key, compressed, and spilled when they outgrow
/// their memory. An index of their pages lets workers read different ranges of keys side by side. Records that were
/// added one after the other under one key stay so.
/// </summary>
internal sealed class SortedRuns(RunContext run, long? residentBytes = null) : IDisposable
{
    private const int PagesPerWrite = 16;

    /// <summary>A record takes 12 bytes. Sorting holds it twice, and merging three times.</summary>
    private const int BytesPerSortedRecord = 24, BytesPerMergedRecord = 36;

    private const int FewestMergedPages = 4, FewestRunRecords = 64;

    /// <summary>
    /// Up to so many workers share the buffers for sorting and merging. Beyond that each brings its own share, where
    /// memory allows, since shorter runs and shorter merges would both add passes over all records.
    /// </summary>
    private const int MostBufferShares = 8;

    /// <summary>A buffer is checked after it was added to, so it may hold a few records too many.</summary>
    private const int SpareRecords = 64;

    private readonly SpillStore _store = run.NewSpillStore(residentBytes);
    private readonly List<NativeList<RunPage>> _runs = [];
    private readonly Gate _gate = new();
    private NativeArray<uint>? _pageStarts;

    public bool HasSpilled => _store.HasSpilled;

    public long RecordCount { get; private set; }

    private long MergeBytesPerWorker => run.Budget.BufferBytesFor(run.Team.Size, MostBufferShares);

    /// <summary>
    /// What one worker can afford to read at once. It reads a page of every run, so this also bounds their number.
    /// </summary>
    private int MostPages
    {
        get
        {
            long affordable = MergeBytesPerWorker / (BytesPerMergedRecord * RunPage.MostRecords);
            return (int)Math.Clamp(affordable, FewestMergedPages, run.Thresholds.MostMergedRuns);
        }
    }

    /// <summary>
    /// How many records each worker may gather for a run, if all together may take <paramref name="mostBytes"/>.
    /// </summary>
    public static long RecordsPerRun(RunContext run, long mostBytes = long.MaxValue)
    {
        long affordableBytes = Math.Max(run.Budget.BufferBytes, run.Memory.Room / 2);
        long affordable = Math.Min(mostBytes, affordableBytes) / BytesPerSortedRecord / run.Team.Size;
        long wanted = run.Thresholds.SortArcs / Math.Min(run.Team.Size, MostBufferShares);
        return Math.Max(Math.Min(wanted, affordable), FewestRunRecords);
    }

    /// <summary>Where memory is short, a buffer cannot afford to grow by copying.</summary>
    public static ArcList NewBuffer(RunContext run, long records)
    {
        long bytesOfAll = records * run.Team.Size * BytesPerSortedRecord;
        bool isMemoryShort = bytesOfAll > run.Memory.Limit / 16;
        return isMemoryShort ? new ArcList(run.Memory, records + SpareRecords) : new ArcList(run.Memory);
    }

    /// <summary>Sorts the records, whose keys are the list's targets, stores them as a run, and empties it.</summary>
    public void Add(ArcList records)
    {
        var pages = new NativeList<RunPage>(run.Memory, records.Count / RunPage.MostRecords + 1);
        using (_gate.Enter())
        {
            _runs.Add(pages);
            RecordCount += records.Count;
        }
        Append(pages, records);
    }

    /// <summary>
    /// Ends the adding, and cuts [0, keyCount) into ranges of about so many records and at most
    /// <paramref name="mostKeys"/> keys, at multiples of <paramref name="alignment"/>. Returns their starts, and then
    /// keyCount.
    /// </summary>
    public List<long> SplitKeys(long keyCount, long records, int mostKeys, int alignment)
    {
        while (_runs.Count > MostPages)
            MergeSome(keyCount);
        _pageStarts = PageStartsOf(_runs);

        // A range reads one page of each run in part, so it must be long enough to make up for that.
        long wantedPages = Math.Max(records / RunPage.MostRecords, 2L * _runs.Count);
        long pagesPerRange = Math.Min(wantedPages, MostPages * 3 / 4) + 1;
        var cuts = new List<long> { 0 };
        for (long page = pagesPerRange; cuts[^1] < keyCount; page += pagesPerRange)
        {
            long next = page < _pageStarts.Length ? _pageStarts[page] / alignment * alignment : keyCount;
            while (cuts[^1] < next)
                cuts.Add(Math.Min(next, cuts[^1] + mostKeys));
        }
        return cuts;
    }

    /// <summary>
    /// Replaces the list by the records of as many keys of [begin, end) as fit in memory, run after run. Returns the
    /// key after those.
    /// </summary>
    public long Read(long begin, long end, ArcList records)
    {
        Debug.Assert(_pageStarts != null, "SplitKeys comes first");
        return Read(_runs, _pageStarts, begin, end, records);
    }

    private long Read(
        List<NativeList<RunPage>> runs, NativeArray<uint> pageStarts, long begin, long end, ArcList records)
    {
        long firstPageTooMany = CountBelow(pageStarts.All, begin) + (long)MostPages;
        if (firstPageTooMany < pageStarts.Length)
            end = Math.Clamp(pageStarts[firstPageTooMany], begin + 1, end);

        records.Clear();
        foreach (var pages in runs)
        {
            int firstPage = ~pages.AsSpan().BinarySearch(new FirstPageReaching(begin));
            foreach (var page in pages.AsSpan()[firstPage..])
            {
                if (page.FirstKey >= end)
                    break;
                ReadPage(page, begin, end, records);
            }
        }
        return end;
    }

    /// <summary>Appends the page's records whose keys are in [begin, end).</summary>
    private void ReadPage(RunPage page, long begin, long end, ArcList records)
    {
        var bytes = Buffer<byte>.Over(stackalloc byte[RunPage.MostBytes]);
        var scratch = Buffer<uint>.Over(stackalloc uint[RunPage.ScratchLength]);
        _store.Read(page.Position, bytes.Slice(0, page.Bytes));
        var (keys, low, high) = page.Decode(bytes, scratch);

        int first = CountBelow(keys, begin);
        int count = CountBelow(keys, end) - first;
        long before = records.Count;
        records.Targets.AddRange(keys.Slice(first, count));
        var values = records.Weights.Resize(before + count).From(before);
        for (int i = 0; i < count; i++)
            values[i] = high.IsEmpty ? low[first + i] : ((long)high[first + i] << 32) | low[first + i];
    }

    private static int CountBelow(Buffer<uint> keys, long bound) =>
        bound > uint.MaxValue ? (int)keys.Length : Ascending.CountBelow(keys.Span, (uint)bound);

    /// <summary>Makes fewer and longer runs.</summary>
    private void MergeSome(long keyCount)
    {
        int runsPerGroup = Math.Min(MostPages, (_runs.Count - 1) / MostPages + 1);
        NativeList<RunPage>[][] groups = [.. _runs.Chunk(runsPerGroup)];
        using var buffers = run.PerWorker(() => new ArcList(run.Memory));
        _runs.Clear();
        foreach (var group in groups)
            _runs.Add(new NativeList<RunPage>(run.Memory, group.Sum(pages => pages.Count)));
        run.Team.For(groups.Length, 1, (worker, index, _) =>
            Merge([.. groups[index]], keyCount, _runs[(int)index], buffers[worker]));
    }

    /// <summary>Makes one run of a group of them, and frees theirs.</summary>
    private void Merge(List<NativeList<RunPage>> group, long keyCount, NativeList<RunPage> merged, ArcList buffer)
    {
        using var starts = PageStartsOf(group);
        long key = 0;
        while (key < keyCount)
        {
            key = Read(group, starts, key, keyCount, buffer);
            Append(merged, buffer);
        }
        group.ForEach(pages => pages.Dispose());
    }

    /// <summary>The first key of every page, in ascending order.</summary>
    private NativeArray<uint> PageStartsOf(List<NativeList<RunPage>> runs)
    {
        var starts = run.Memory.Allocate<uint>(runs.Sum(pages => pages.Count));
        long count = 0;
        foreach (var pages in runs)
        {
            foreach (var page in pages.AsSpan())
                starts[count++] = page.FirstKey;
        }
        starts.Slice(0, count).Sort();
        return starts;
    }

    /// <summary>Sorts the records, moves them to the end of a run, and empties the list.</summary>
    private void Append(NativeList<RunPage> pages, ArcList records)
    {
        const int RecordsPerWrite = PagesPerWrite * RunPage.MostRecords;
        records.Sort();
        using var bytes = run.Memory.Reserve<byte>(PagesPerWrite * RunPage.MostBytes);
        for (long first = 0; first < records.Count; first += RecordsPerWrite)
        {
            long count = Math.Min(RecordsPerWrite, records.Count - first);
            WritePages(pages, records.All.Part(first, count), bytes);
        }
        records.Clear();
    }

    private void WritePages(NativeList<RunPage> pages, Arcs records, NativeArray<byte> bytes)
    {
        int firstPage = (int)pages.Count;
        int length = 0;
        for (long first = 0; first < records.Count; first += RunPage.MostRecords)
        {
            long count = Math.Min(RunPage.MostRecords, records.Count - first);
            var page = RunPage.Encode(records.Part(first, count), bytes.All, length);
            pages.Add(page);
            length += page.Bytes;
        }
        bytes.MarkUsed(length);
        long position = _store.Append(bytes.Slice(0, length));
        foreach (ref var page in pages.AsSpan()[firstPage..])
            page = page with { Position = page.Position + position };
    }

    public void Dispose()
    {
        _store.Dispose();
        _pageStarts?.Dispose();
        _runs.ForEach(pages => pages.Dispose());
    }

    /// <summary>Equal to no page, so a binary search ends at the first one that reaches the key.</summary>
    private readonly struct FirstPageReaching(long key) : IComparable<RunPage>
    {
        public int CompareTo(RunPage other) => key > other.LastKey ? 1 : -1;
    }
}
