using TeraPart.Memory;

namespace TeraPart.Generators;

/// <summary>A search outward from a guess, for callers whose answer is near their last one.</summary>
internal static class Gallop
{
    /// <summary>The first place in [begin, end) with a value of at least <paramref name="bound"/>, or end.</summary>
    public static long LowerBound(NativeArray<ulong> values, long begin, long end, long guess, ulong bound)
    {
        // Steps that double, in one direction or the other, bring the answer into [low, high].
        long low = Math.Clamp(guess, begin, end);
        long high = low;
        for (long step = 1; low > begin && values[low - 1] >= bound; step *= 2)
        {
            high = low - 1;
            low = Math.Max(begin, low - step);
        }
        for (long step = 1; high < end && values[high] < bound; step *= 2)
        {
            low = high + 1;
            high = Math.Min(end, high + step);
        }

        // Few places are left, if any, so a call to a general search would cost more than this.
        while (low < high)
        {
            long middle = (low + high) / 2;
            if (values[middle] < bound)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
