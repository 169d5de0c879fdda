using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Writes some of a list's items to <paramref name="kept"/>, and returns how many.</summary>
internal delegate int ListRewriter(uint list, ReadOnlySpan<uint> items, Span<uint> kept);

/// <summary>Lists of indices, end to end: the nodes of each element, or the elements at each node.</summary>
/// <param name="starts">Where each list starts among the items, and where the last one ends.</param>
/// <param name="bound">All items are below it.</param>
internal sealed class IndexLists(NativeArray<uint> starts, NativeArray<uint> items, uint bound) : IDisposable
{
    public const long MostItems = uint.MaxValue;

    /// <summary>The lists in one piece of a parallel loop.</summary>
    public const int Grain = 1 << 12;

    /// <summary>An atomic update waits for its cache miss, so the counter so many items ahead is fetched.</summary>
    private const int ItemsAhead = 32;

    public NativeArray<uint> Starts => starts;

    public NativeArray<uint> Items => items;

    public uint Count => (uint)(starts.Length - 1);

    public uint Bound => bound;

    public Buffer<uint> this[long list]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => items.All.Part(starts[list], LengthOf(list));
    }

    public static long BytesFor(long lists, long items) => sizeof(uint) * (lists + 1 + items);

    /// <summary>The caller fills in the items, and the start of each list.</summary>
    public static IndexLists Allocate(RunContext run, long lists, long items, uint bound)
    {
        var starts = run.NewShared<uint>(lists + 1);
        starts[lists] = checked((uint)items);
        return new IndexLists(starts, run.NewShared<uint>(items), bound);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint LengthOf(long list) => starts[list + 1] - starts[list];

    public static bool HasRepeats(Buffer<uint> list)
    {
        for (long i = 1; i < list.Length; i++)
        {
            for (long earlier = 0; earlier < i; earlier++)
            {
                if (list[earlier] == list[i])
                    return true;
            }
        }
        return false;
    }

    /// <summary>Drops the repeats of a sorted list, and <paramref name="own"/>, in place.</summary>
    public static Buffer<uint> DistinctOthers(uint own, Buffer<uint> sorted)
    {
        long count = 0;
        uint previous = Graph.None;
        for (long i = 0; i < sorted.Length; i++)
        {
            uint item = sorted[i];
            sorted[count] = item;
            count += item != previous & item != own ? 1 : 0;
            previous = item;
        }
        return sorted.Part(0, count);
    }

    /// <summary>The number of lists for which the test holds.</summary>
    public long CountWhere(WorkerTeam team, Func<uint, bool> test) => Sum(team, list => test(list) ? 1 : 0);

    public long Sum(WorkerTeam team, Func<uint, long> valueOf) => team.Sum(Count, Grain, (_, begin, end) =>
    {
        long sum = 0;
        for (uint list = (uint)begin; list < end; list++)
            sum += valueOf(list);
        return sum;
    });

    /// <summary>A copy in which each list is rewritten. The rewriter is asked twice for each.</summary>
    public IndexLists Rewritten(RunContext run, ListRewriter rewrite)
    {
        using var scratch = run.PerWorker(() => new NativeList<uint>(run.Memory));
        var newStarts = run.NewShared<uint>(Count + 1L);
        run.Team.For(Count, Grain, (worker, begin, end) =>
        {
            for (uint list = (uint)begin; list < end; list++)
                newStarts[list] = (uint)rewrite(list, this[list].Span, scratch[worker].Resize(LengthOf(list)).Span);
        });
        var copy = new IndexLists(newStarts, run.NewShared<uint>(run.Team.ExclusivePrefixSum(newStarts)), bound);
        run.Team.ForEach(Count, list => rewrite(list, this[list].Span, copy[list].Span));
        return copy;
    }

    /// <summary>
    /// For each index, the lists that hold it, as often as they do and in ascending order. There are about as many
    /// keys as items, so this counts with atomics in place of a <see cref="CountingSort"/>.
    /// </summary>
    /// <param name="only">If given, the other indices get empty lists.</param>
    public IndexLists Transposed(RunContext run, RankedSet? only = null)
    {
        // Entry i + 1 is first the length of list i, then its start, and when the list is filled the next one's.
        var newStarts = run.NewShared<uint>(bound + 1L);
        var counters = newStarts.All.From(1);
        run.Team.For(Count, Grain, (_, begin, end) => CountItems(starts[begin], starts[end], counters, only));
        var holders = run.NewShared<uint>(run.Team.ExclusivePrefixSum(newStarts));
        run.Team.For(Count, Grain, (_, begin, end) => PlaceHolders(begin, end, counters, holders.All, only));
        var transposed = new IndexLists(newStarts, holders, Count);
        transposed.SortEach(run);
        return transposed;
    }

    public void Park(Parking parking)
    {
        parking.Park(starts);
        parking.Park(items);
    }

    public void Dispose()
    {
        starts.Dispose();
        items.Dispose();
    }

    private void CountItems(long begin, long end, Buffer<uint> counters, RankedSet? only)
    {
        var all = items.All;
        for (long at = begin; at < end; at++)
        {
            if (only != null && !only.Contains(all[at]))
                continue;
            if (at + ItemsAhead < end)
                counters.Prefetch(all[at + ItemsAhead]);
            Interlocked.Increment(ref counters[all[at]]);
        }
    }

    private void PlaceHolders(long begin, long end, Buffer<uint> next, Buffer<uint> holders, RankedSet? only)
    {
        var all = items.All;
        long last = starts[end];
        for (long list = begin; list < end; list++)
        {
            for (long at = starts[list]; at < starts[list + 1]; at++)
            {
                if (only != null && !only.Contains(all[at]))
                    continue;
                if (at + ItemsAhead < last)
                {
                    next.Prefetch(all[at + ItemsAhead]);
                    holders.Prefetch(next[all[at + ItemsAhead / 2]]);
                }
                holders[Interlocked.Increment(ref next[all[at]]) - 1] = (uint)list;
            }
        }
    }

    private void SortEach(RunContext run)
    {
        using var sorters = run.PerWorker(() => new ArcSorter(run.Memory));
        run.Team.For(Count, Grain, (worker, begin, end) =>
        {
            for (long list = begin; list < end; list++)
                sorters[worker].Sort(new Arcs(this[list]));
        });
    }
}
