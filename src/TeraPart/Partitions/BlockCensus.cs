using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>The weight and the number of vertices of each block.</summary>
internal sealed class BlockCensus : IDisposable
{
    private const int CachedBlocks = 1024;

    /// <summary>Long enough that clearing and publishing the cache is a small part of the work.</summary>
    private const long Grain = 4 * ParallelArrays.LightGrain;

    /// <param name="vertices">Counts only the first so many.</param>
    public BlockCensus(
        RunContext run, VertexWeights weights, NativeArray<uint> blocks, long blockCount, long? vertices = null)
    {
        Weights = run.Memory.Allocate<long>(blockCount);
        Sizes = run.Memory.Allocate<long>(blockCount);
        run.Team.For(vertices ?? blocks.Length, Grain, (_, begin, end) => Count(weights, blocks, begin, end));
    }

    public NativeArray<long> Weights { get; }

    public NativeArray<long> Sizes { get; }

    /// <summary>Sums gather in a small cache first, since few blocks would make hot shared counters.</summary>
    private void Count(VertexWeights weights, NativeArray<uint> blocks, long begin, long end)
    {
        long blockCount = Sizes.Length;
        Span<Tally> cache = stackalloc Tally[CachedBlocks];
        cache.Clear();
        for (uint vertex = (uint)begin; vertex < end; vertex++)
        {
            uint block = blocks[vertex];
            if (block >= blockCount)
                throw new InvalidOperationException($"vertex {vertex} is in no block");
            ref var tally = ref cache[(int)(block % CachedBlocks)];
            if (tally.Block != block)
            {
                Publish(tally);
                tally = new Tally { Block = block };
            }
            tally.Size++;
            tally.Weight += weights[vertex];
        }
        foreach (var tally in cache)
            Publish(tally);
    }

    private void Publish(Tally tally)
    {
        if (tally.Size == 0)
            return;
        Interlocked.Add(ref Weights[tally.Block], tally.Weight);
        Interlocked.Add(ref Sizes[tally.Block], tally.Size);
    }

    public void Dispose()
    {
        Weights.Dispose();
        Sizes.Dispose();
    }

    private struct Tally
    {
        public uint Block, Size;
        public long Weight;
    }
}
