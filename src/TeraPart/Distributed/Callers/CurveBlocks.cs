using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Partitions points that have no edges: it halves space again and again in the order of a Hilbert curve, and cuts that
/// curve into stretches with equally many points.
/// </summary>
internal static class CurveBlocks
{
    public const int MostDimensions = 8;

    private const int KeyBits = 62, MostBitsPerAxis = 31;

    /// <param name="coordinateOf">For an own point and an axis. It is finite.</param>
    public static NativeArray<uint> Of(
        RunContext run, Communicator ranks, long count, int dimensions, Func<long, int, double> coordinateOf, int k)
    {
        using var keys = KeysOf(run, ranks, count, dimensions, coordinateOf);
        using var points = run.NewShared<uint>(count);
        run.Team.ForEach(count, point => points[point] = point);
        keys.All.Span.Sort(points.All.Span);

        long[] ends = OwnEnds(ranks, keys, k);
        var blocks = run.NewShared<uint>(count);
        run.Team.ForEach(count, place => blocks[points[place]] = (uint)Ascending.CountBelow<long>(ends, place + 1L));
        return blocks;
    }

    private static NativeArray<long> KeysOf(
        RunContext run, Communicator ranks, long count, int dimensions, Func<long, int, double> coordinateOf)
    {
        double Greatest(int axis, int sign)
        {
            double own = double.MinValue;
            for (long point = 0; point < count; point++)
                own = Math.Max(own, sign * coordinateOf(point, axis));
            return ranks.Gather(BitConverter.DoubleToInt64Bits(own)).Max(BitConverter.Int64BitsToDouble);
        }

        // One scale for all axes keeps the blocks of a long shape compact. Halves cannot overflow.
        double[] lows = [.. Enumerable.Range(0, dimensions).Select(axis => -Greatest(axis, sign: -1))];
        double halfWidth = lows.Select((low, axis) => Greatest(axis, sign: 1) / 2 - low / 2).Max();
        int bits = Math.Min(MostBitsPerAxis, KeyBits / dimensions);
        long lastCell = (1L << bits) - 1;
        var keys = run.NewShared<long>(count);
        run.Team.For(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            Span<uint> cell = stackalloc uint[dimensions];
            for (long point = begin; point < end && halfWidth > 0; point++)
            {
                for (int axis = 0; axis < dimensions; axis++)
                    cell[axis] = (uint)((coordinateOf(point, axis) / 2 - lows[axis] / 2) / halfWidth * lastCell);
                keys[point] = PlaceOnCurve(cell, bits);
            }
        });
        return keys;
    }

    /// <summary>
    /// Skilling's method: each half is turned and mirrored to suit the one before, and Gray's code is undone.
    /// </summary>
    private static long PlaceOnCurve(Span<uint> cell, int bits)
    {
        long gray = 0;
        for (int bit = bits - 1; bit >= 0; bit--)
        {
            uint lower = (1u << bit) - 1;
            for (int axis = 0; axis < cell.Length; axis++)
            {
                uint isUpper = cell[axis] >> bit & 1;
                gray = gray << 1 | isUpper;
                uint swapped = isUpper == 1 ? 0 : (cell[0] ^ cell[axis]) & lower;
                cell[0] ^= isUpper == 1 ? lower : swapped;
                cell[axis] ^= swapped;
            }
        }
        for (int shift = 1; shift < KeyBits; shift *= 2)
            gray ^= gray >> shift;
        return gray;
    }

    /// <summary>Where each block but the last ends among the sorted own keys. Equal keys go by rank.</summary>
    private static long[] OwnEnds(Communicator ranks, NativeArray<long> keys, int k)
    {
        long total = ranks.Reduce(keys.Length, Reduction.Sum);
        long[] wanted = [.. Enumerable.Range(1, k - 1).Select(block => (long)((Int128)total * block / k))];
        long[] OwnBelow(IEnumerable<long> bounds) =>
            [.. bounds.Select(key => Ascending.CountBelow(keys.All.Span, key))];
        long[] AllBelow(IEnumerable<long> bounds)
        {
            long[] counts = OwnBelow(bounds);
            ranks.Reduce(counts, Reduction.Sum);
            return counts;
        }

        // Bit by bit, the greatest key that has no more than the wanted points below it.
        var borders = new long[k - 1];
        for (long step = 1L << (KeyBits - 1); step > 0; step /= 2)
        {
            long[] counts = AllBelow(borders.Select(border => border + step));
            for (int block = 0; block < borders.Length; block++)
                borders[block] += counts[block] <= wanted[block] ? step : 0;
        }

        var (ends, below) = (OwnBelow(borders), AllBelow(borders));
        long[] ties = [.. OwnBelow(borders.Select(border => border + 1)).Zip(ends, (upTo, under) => upTo - under)];
        long[] tiesUpToHere = [.. ties];
        ranks.Scan(tiesUpToHere);
        for (int block = 0; block < ends.Length; block++)
        {
            long tiesBefore = tiesUpToHere[block] - ties[block];
            ends[block] += Math.Clamp(wanted[block] - below[block] - tiesBefore, 0, ties[block]);
        }
        return ends;
    }
}
