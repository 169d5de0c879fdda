using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// A rank's lists in its caller's memory: the neighbours of its vertices, or the nodes of its elements. They are read
/// where they lie, a piece at a time.
/// </summary>
/// <param name="firstIndex">Offsets and items count from 0 or from 1.</param>
internal sealed class CallersLists(NumberColumn offsets, NumberColumn items, int firstIndex)
{
    /// <summary>A rank without lists need not have any offset.</summary>
    public long Count { get; } = Math.Max(0, offsets.Count - 1);

    public long ItemCount => items.Count;

    public int FirstIndex => firstIndex;

    public void CheckEnds()
    {
        if (Count == 0)
            return;
        if (offsets.WholeAt(0) != firstIndex)
            throw offsets.ErrorAt(0, $"the offsets must start at {firstIndex}, not at {offsets.WholeAt(0)}");
        if (offsets.WholeAt(Count) - firstIndex != items.Count)
            throw offsets.ErrorAt(Count, $"the last offset is {offsets.WholeAt(Count)}, for {items.Count} items");
    }

    /// <summary>On many workers, each of which gets whole groups of lists. It may change their items.</summary>
    public void ForPieces(RunContext run, Action<int, Piece> visit)
    {
        using var startLists = run.PerWorker(() => new NativeList<long>(run.Memory));
        using var itemLists = run.PerWorker(() => new NativeList<ulong>(run.Memory));
        run.Team.For(Count, Graphs.Graph.GrainFor(Count, ItemCount, run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var starts = ReadStarts(begin, startLists[worker].Resize(end - begin + 1));
            var listed = itemLists[worker].Resize(starts[end - begin] - starts[0]);
            items.ReadIndices(starts[0], listed, DistributedInput.MostVertices, DescribeNoIndex);
            for (long item = 0; item < listed.Length && firstIndex > 0; item++)
            {
                if (listed[item]-- == 0)
                    throw items.ErrorAt(starts[0] + item, DescribeNoIndex(0));
            }
            visit(worker, new Piece((uint)begin, starts, listed));
        });
    }

    private string DescribeNoIndex(Int128 value) => $"{value} is no index, since those count from {firstIndex}";

    private Buffer<long> ReadStarts(long first, Buffer<long> starts)
    {
        string Outside(Int128 offset) => $"the offset {offset} lies outside of the {items.Count} items";
        offsets.ReadIndices(first, starts, items.Count + firstIndex + 1, Outside);
        for (long list = 0; list < starts.Length; list++)
        {
            starts[list] -= firstIndex;
            if (starts[list] < (list == 0 ? 0 : starts[list - 1]))
                throw offsets.ErrorAt(first + list, $"offsets must ascend, but fall to {starts[list] + firstIndex}");
        }
        return starts;
    }

    /// <summary>Some lists from <paramref name="First"/> on. Their items count from 0.</summary>
    /// <param name="Starts">Of each among all the rank's items, and where the last ends.</param>
    public readonly record struct Piece(uint First, Buffer<long> Starts, Buffer<ulong> Items)
    {
        public long Count => Starts.Length - 1;

        /// <summary>The part of one list in a buffer that has something for each item.</summary>
        public Buffer<T> Of<T>(long list, Buffer<T> perItem) where T : unmanaged =>
            perItem.Part(Starts[list] - Starts[0], Starts[list + 1] - Starts[list]);
    }
}
