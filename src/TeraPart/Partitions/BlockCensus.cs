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
        : this(run, blockCount) => CountAll(run, new Stored(weights), blocks, vertices ?? blocks.Length);

    private BlockCensus(RunContext run, long blockCount)
    {
        Weights = run.Memory.Allocate<long>(blockCount);
        Sizes = run.Memory.Allocate<long>(blockCount);
    }

    private interface IWeights
    {
        long Of(uint vertex);
    }

    public NativeArray<long> Weights { get; }

    public NativeArray<long> Sizes { get; }

    /// <summary>For weights that are not stored.</summary>
    public static BlockCensus Of(
        RunContext run, Func<uint, long> weightOf, NativeArray<uint> blocks, long blockCount, long? vertices = null)
    {
        var census = new BlockCensus(run, blockCount);
        census.CountAll(run, new Computed(weightOf), blocks, vertices ?? blocks.Length);
        return census;
    }

    private void CountAll<T>(RunContext run, T weights, NativeArray<uint> blocks, long vertices)
        where T : struct, IWeights =>
        run.Team.For(vertices, Grain, (_, begin, end) => Count(weights, blocks, begin, end));

    /// <summary>Sums gather in a small cache first, since few blocks would make hot shared counters.</summary>
    private void Count<T>(T weights, NativeArray<uint> blocks, long begin, long end) where T : struct, IWeights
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
            tally.Weight += weights.Of(vertex);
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

    private readonly struct Stored(VertexWeights weights) : IWeights
    {
        public long Of(uint vertex) => weights[vertex];
    }

    private readonly struct Computed(Func<uint, long> weightOf) : IWeights
    {
        public long Of(uint vertex) => weightOf(vertex);
    }

    private struct Tally
    {
        public uint Block, Size;
        public long Weight;
    }
}
