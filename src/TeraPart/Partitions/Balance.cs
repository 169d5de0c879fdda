using System.Numerics;

namespace TeraPart.Partitions;

internal static class Balance
{
    public static long AverageBlockWeight(long totalWeight, int blocks) => (totalWeight + blocks - 1) / blocks;

    /// <summary>floor((1 + epsilon) * ceil(W / k)), exactly: in binary floating point, 1.15 * 100 is below 115.</summary>
    public static long BlockLimit(long totalWeight, int blocks, decimal epsilon)
    {
        long average = AverageBlockWeight(totalWeight, blocks);
        int[] bits = decimal.GetBits(epsilon);
        var digits = new BigInteger(new decimal(bits[0], bits[1], bits[2], isNegative: false, scale: 0));
        var limit = average + average * digits / BigInteger.Pow(10, epsilon.Scale);
        return (long)BigInteger.Min(limit, long.MaxValue / 4);
    }
}
