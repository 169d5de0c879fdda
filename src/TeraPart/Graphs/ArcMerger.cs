using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>One worker's part in <see cref="EdgeCollector.Build"/>: from sorted runs to arcs without repeats.</summary>
internal sealed class ArcMerger(MemoryLedger memory, bool hasEdgeWeights, bool sumsWeights) : IDisposable
{
    private readonly ArcList _records = new(memory);
    private readonly ArcList _arcs = new(memory);
    private readonly NativeList<long> _ends = new(memory);
    private long _conflicts;

    /// <summary>The edges whose repeats differ in weight.</summary>
    public long Conflicts => _conflicts;

    /// <summary>Writes the vertices of [begin, end), in as many steps as their records need to fit in memory.</summary>
    /// <param name="rows">Further arcs, if there are any.</param>
    public void Merge(
        SortedRuns runs, RowCursor? rows, uint begin, uint end, VertexWeights vertexWeights, GroupWriter writer)
    {
        while (begin < end)
        {
            uint next = (uint)runs.Read(begin, end, _records);
            Write(rows, begin, next, vertexWeights, writer);
            begin = next;
        }
        writer.Flush();
    }

    private void Write(RowCursor? rows, uint begin, uint end, VertexWeights vertexWeights, GroupWriter writer)
    {
        var ends = _ends.Resize(end - begin);
        var grouped = GroupBySource(begin, ends);
        long start = 0;
        for (uint vertex = begin; vertex < end; vertex++)
        {
            var arcs = grouped.Part(start, ends[vertex - begin] - start);
            start += arcs.Count;
            if (rows != null)
                arcs = rows.Next(vertex, before: arcs);
            _arcs.Sorter.Sort(arcs);
            long degree = sumsWeights ? SumRepeats(arcs) : DropRepeats(vertex, arcs, ref _conflicts);
            writer.Add(vertex, vertexWeights[vertex], arcs.Part(0, degree));
        }
    }

    /// <summary>Unpacks the records in the order of their sources, and notes where each vertex's arcs end.</summary>
    private Arcs GroupBySource(uint firstSource, Buffer<long> ends)
    {
        long count = _records.Count;
        var grouped = new Arcs(_arcs.Targets.Resize(count), hasEdgeWeights ? _arcs.Weights.Resize(count) : default);
        CountingSort.Sort(new BySource(_records.Targets.All, _records.Weights.All, firstSource, grouped), count, ends);
        return grouped;
    }

    /// <summary>Leaves one arc for each target at the front, with the sum of its weights. Returns how many.</summary>
    private static long SumRepeats(Arcs arcs)
    {
        var targets = arcs.Targets;
        var weights = arcs.Weights;
        long last = -1;
        for (long i = 0; i < arcs.Count; i++)
        {
            long weight = PackedArc.ValueOfHalf(weights[i]);
            bool isRepeat = last >= 0 && targets[last] == targets[i];
            last += isRepeat ? 0 : 1;
            targets[last] = targets[i];
            weights[last] = isRepeat ? weights[last] + weight : weight;
        }
        return last + 1;
    }

    /// <summary>Of sorted arcs, leaves the heaviest for each target at the front. Returns how many.</summary>
    public static long DropRepeats(uint vertex, Arcs arcs, ref long conflicts)
    {
        var targets = arcs.Targets;
        long kept = 0;
        long first = 0;
        while (first < arcs.Count)
        {
            uint target = targets[first];
            long next = first + 1;
            while (next < arcs.Count && targets[next] == target)
                next++;
            targets[kept] = target;
            if (arcs.HasWeights)
            {
                var (lightest, heaviest) = Extremes(arcs.Weights.Part(first, next - first));
                arcs.Weights[kept] = heaviest;
                // An edge counts at its lower end only.
                conflicts += heaviest != lightest && vertex < target ? 1 : 0;
            }
            kept++;
            first = next;
        }
        return kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long Lightest, long Heaviest) Extremes(Buffer<long> weights)
    {
        long lightest = weights[0];
        long heaviest = lightest;
        for (long i = 1; i < weights.Length; i++)
        {
            lightest = Math.Min(lightest, weights[i]);
            heaviest = Math.Max(heaviest, weights[i]);
        }
        return (lightest, heaviest);
    }

    public void Dispose()
    {
        _records.Dispose();
        _arcs.Dispose();
        _ends.Dispose();
    }

    private readonly struct BySource(Buffer<uint> sources, Buffer<long> packed, uint firstSource, Arcs grouped)
        : IKeyedItems
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long KeyOf(long index) => sources[index] - firstSource;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Place(long index, long position)
        {
            long arc = packed[index];
            grouped.Targets[position] = PackedArc.TargetOf(arc);
            if (grouped.HasWeights)
                grouped.Weights[position] = PackedArc.WeightOf(arc);
        }
    }
}
