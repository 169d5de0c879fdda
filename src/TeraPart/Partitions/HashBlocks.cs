using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

internal static class HashBlocks
{
    /// <summary>Each block gets a stretch of the hashes as long as its share.</summary>
    public static NativeArray<uint> Of(RunContext run, uint vertices, Constraint shares, Func<uint, ulong> hash)
    {
        const int DroppedBits = 4;
        long[] ends = [.. Enumerable.Range(1, shares.Blocks).Select(count => shares.Share(1L << (64 - DroppedBits), new BlockRange(0, count), new BlockRange(0, shares.Blocks)))];
        var blocks = run.Memory.Allocate<uint>(vertices);
        run.Team.ForEach(vertices, vertex => blocks[vertex] = (uint)(Array.BinarySearch(ends, (long)(hash(vertex) >> DroppedBits)) is var found && found < 0 ? ~found : found));
        return blocks;
    }
}
