using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Finds the elements at each node, as often as they list it and in no fixed order. There are about as many keys as
/// items, so it counts with atomics.
/// </summary>
internal static class Transposition
{
    /// <summary>An atomic update waits for its cache miss, so the counter so many items ahead is fetched.</summary>
    private const int Ahead = 32;

    /// <summary>What a worker picks at a time stays in the cache.</summary>
    private const int ItemsPerPiece = 1 << 12;

    private readonly record struct Incidence(uint Node, uint Element);

    /// <param name="only">If given, the other nodes get empty lists.</param>
    public static IndexLists Of(RunContext run, IndexLists elements, RankedSet? only = null)
    {
        using var picked = run.PerWorker(() => new NativeList<Incidence>(run.Memory));
        long grain = Math.Max(1, (long)ItemsPerPiece * elements.Count / Math.Max(1, elements.Items.Length));
        void ForEachPiece(Action<Buffer<Incidence>> visit) =>
            run.Team.For(elements.Count, grain, (worker, begin, end) =>
                visit(Pick(elements, begin, end, only, picked[worker])));

        // Entry i + 1 is first the length of list i, then its start, and when the list is filled the next one's.
        var starts = run.NewShared<uint>(elements.Bound + 1L);
        var counters = starts.All.From(1);
        ForEachPiece(piece => Count(piece, counters));
        var items = run.NewShared<uint>(run.Team.ExclusivePrefixSum(starts));
        ForEachPiece(piece => Place(piece, counters, items.All));
        return new IndexLists(starts, items, elements.Count);
    }

    /// <summary>Without a branch, since whether a node is wanted cannot be foreseen.</summary>
    private static Buffer<Incidence> Pick(
        IndexLists elements, long begin, long end, RankedSet? only, NativeList<Incidence> scratch)
    {
        var picked = scratch.Resize(elements.StartOf(end) - elements.StartOf(begin));
        long count = 0;
        for (long element = begin; element < end; element++)
        {
            var nodes = elements[element];
            for (long i = 0; i < nodes.Length; i++)
            {
                picked[count] = new Incidence(nodes[i], (uint)element);
                count += only == null ? 1 : only.Contains(nodes[i]) ? 1 : 0;
            }
        }
        return picked.Part(0, count);
    }

    private static void Count(Buffer<Incidence> piece, Buffer<uint> counters)
    {
        for (long i = 0; i < piece.Length; i++)
        {
            if (i + Ahead < piece.Length)
                counters.Prefetch(piece[i + Ahead].Node);
            Interlocked.Increment(ref counters[piece[i].Node]);
        }
    }

    private static void Place(Buffer<Incidence> piece, Buffer<uint> next, Buffer<uint> items)
    {
        for (long i = 0; i < piece.Length; i++)
        {
            if (i + Ahead < piece.Length)
            {
                next.Prefetch(piece[i + Ahead].Node);
                items.Prefetch(next[piece[i + Ahead / 2].Node]);
            }
            items[Interlocked.Increment(ref next[piece[i].Node]) - 1] = piece[i].Element;
        }
    }
}
