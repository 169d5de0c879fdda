using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

internal static class HashBlocks
{
    /// <summary>Hashes are cut to so many bits, so that their number can be shared out like a weight.</summary>
    private const int HashBits = 60;

    /// <summary>Each block gets a stretch of the hashes as long as its share.</summary>
    public static NativeArray<uint> Of(RunContext run, uint vertices, Constraint shares, Func<uint, ulong> hash)
    {
        var allBlocks = new BlockRange(0, shares.Blocks);
        var ends = new long[shares.Blocks];
        for (int block = 0; block < ends.Length; block++)
            ends[block] = shares.Share(1L << HashBits, new BlockRange(0, block + 1), allBlocks);

        var blocks = run.Memory.Allocate<uint>(vertices);
        run.Team.ForEach(vertices, vertex =>
        {
            long point = (long)(hash(vertex) >> (64 - HashBits));
            blocks[vertex] = (uint)Ascending.CountBelow(ends, point);
        });
        return blocks;
    }
}
