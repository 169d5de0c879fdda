using System.Numerics;

namespace TeraPart.Primitives;

/// <summary>Binary searches that find the first of equal values, which the framework's do not promise.</summary>
internal static class Ascending
{
    /// <summary>How many of the values are below <paramref name="bound"/>.</summary>
    public static int CountBelow<T>(ReadOnlySpan<T> values, T bound) where T : IComparisonOperators<T, T, bool> =>
        ~values.BinarySearch(new FirstReaching<T>(bound));

    /// <summary>The first index below <paramref name="count"/> that has reached the goal, or else the count.</summary>
    public static long FirstIndex(long count, Func<long, bool> hasReached)
    {
        long low = 0;
        long high = count;
        while (low < high)
        {
            long middle = low + (high - low) / 2;
            if (hasReached(middle))
                high = middle;
            else
                low = middle + 1;
        }
        return low;
    }

    /// <summary>Equal to no value, so a search ends at the first one that reaches the bound.</summary>
    private readonly struct FirstReaching<T>(T bound) : IComparable<T> where T : IComparisonOperators<T, T, bool>
    {
        public int CompareTo(T? value) => bound > value! ? 1 : -1;
    }
}
