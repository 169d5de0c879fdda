using System.Runtime.CompilerServices;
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

    private readonly Buffer<uint> _starts = starts.All, _items = items.All;

    /// <summary>The length of every list if the starts are dropped, and otherwise 0.</summary>
    private uint _width;

    public Buffer<uint> Items => _items;

    public uint Count { get; } = (uint)(starts.Length - 1);

    public uint Bound => bound;

    public Buffer<uint> this[long list]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _width > 0 ? _items.Part(list * _width, _width) : _items.Part(_starts[list], ListedLength(list));
    }

    public static long BytesFor(long lists, long items) => sizeof(uint) * (lists + 1 + items);

    /// <summary>The caller fills in the items, and the start of each list.</summary>
    public static IndexLists Allocate(RunContext run, long lists, long items, uint bound)
    {
        var starts = run.NewShared<uint>(lists + 1);
        starts[lists] = checked((uint)items);
        return new IndexLists(starts, run.NewShared<uint>(items), bound);
    }

    public void SetStart(long list, long item) => _starts[list] = (uint)item;

    public long StartOf(long list) => _width > 0 ? list * _width : _starts[list];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint LengthOf(long list) => _width > 0 ? _width : ListedLength(list);

    /// <summary>Fetches what it takes to find the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchStart(long list)
    {
        if (_width == 0)
            _starts.Prefetch(list);
    }

    /// <summary>Most meshes have one kind of element. That saves memory, and a cache miss for each list.</summary>
    public void DropStartsIfEven(WorkerTeam team)
    {
        uint width = Count > 0 ? LengthOf(0) : 0;
        if (width == 0 || _items.Length != (long)width * Count || CountWhere(team, list => LengthOf(list) != width) > 0)
            return;
        _width = width;
        starts.Dispose();
    }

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

    public void SortEach(RunContext run)
    {
        using var sorters = run.PerWorker(() => new ArcSorter(run.Memory));
        run.Team.For(Count, Grain, (worker, begin, end) =>
        {
            for (long list = begin; list < end; list++)
                sorters[worker].Sort(new Arcs(this[list]));
        });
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint ListedLength(long list) => _starts[list + 1] - _starts[list];
}
