using System.Numerics;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// How one block becomes k by repeated doubling. A block that owes f final blocks splits into two that owe half
/// each, so only the last doubling is irregular, and the descendants of a block are numbered consecutively.
/// </summary>
internal static class BlockPlan
{
    public static int DoublingsFor(long blocks) => blocks <= 1 ? 0 : BitOperations.Log2((ulong)blocks - 1) + 1;

    /// <summary>How many blocks one that owes <paramref name="owed"/> has become after so many doublings.</summary>
    public static int Descendants(int owed, int doublings) => (int)Math.Min(owed, 1L << doublings);

    /// <summary>What each block owes after so many doublings of the whole graph.</summary>
    public static BlockRange[] Owed(int finalBlocks, int doublings)
    {
        var owed = new BlockRange[Descendants(finalBlocks, doublings)];
        Spread(owed, new BlockRange(0, finalBlocks), doublings);
        return owed;
    }

    private static void Spread(Span<BlockRange> output, BlockRange owed, int doublings)
    {
        if (output.Length == 1)
        {
            output[0] = owed;
            return;
        }
        int first = Descendants(owed.FirstHalf.Count, doublings - 1);
        Spread(output[..first], owed.FirstHalf, doublings - 1);
        Spread(output[first..], owed.SecondHalf, doublings - 1);
    }
}
