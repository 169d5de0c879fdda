using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>Random points as 64-bit numbers, sorted by bucket and then by value. Hashes are computed twice and stored once.</summary>
internal sealed class SortedPoints : IDisposable
{
    private readonly NativeArray<uint> _ends;

    /// <summary>With a share, only its buckets are filled, and <paramref name="margin"/> more on each side. The rest takes no memory.</summary>
    public SortedPoints(RunContext run, uint count, ulong seed, int buckets, Func<ulong, int> bucketOf, Share? share, int margin)
    {
        _ends = run.Memory.Allocate<uint>(buckets);
        run.Team.For(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long i = begin; i < end; i++)
                Interlocked.Increment(ref _ends[bucketOf(Rng.Hash(seed, (ulong)i))]);
        });
        run.Team.ExclusivePrefixSum(_ends);
        int BucketsUpTo(uint point) => _ends.Slice(0, buckets).LastIndexOfAnyInRange(0u, point) + 1;
        var part = share ?? Share.All;
        int first = Math.Max(0, BucketsUpTo(part.BeginOf(count)) - 1 - margin), last = Math.Min(buckets, BucketsUpTo(part.EndOf(count)) + margin);
        Values = part == Share.All ? run.Memory.Allocate<ulong>(count) : run.Memory.Reserve<ulong>(count);
        for (int bucket = 0; bucket < buckets; bucket++)
            _ends[bucket] = bucket >= first && bucket < last ? _ends[bucket] : bucket + 1 < buckets ? _ends[bucket + 1] : count;
        run.Team.For(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long i = begin; i < end; i++)
            {
                ulong point = Rng.Hash(seed, (ulong)i);
                if (bucketOf(point) is var bucket && bucket >= first && bucket < last)
                    Values[Interlocked.Increment(ref _ends[bucket]) - 1] = point;
            }
        });
        run.Team.For(last - first, 1, (_, index, _) => Values.Slice(Begin(first + (int)index), End(first + (int)index) - Begin(first + (int)index)).Sort());
    }

    public NativeArray<ulong> Values { get; }

    public uint Begin(int bucket) => bucket == 0 ? 0 : _ends[bucket - 1];

    public uint End(int bucket) => _ends[bucket];

    /// <summary>The first place in [begin, end) with a value of at least <paramref name="bound"/>, searched outward from a guess.</summary>
    public static long LowerBound(NativeArray<ulong> values, long begin, long end, long guess, ulong bound)
    {
        long low = Math.Clamp(guess, begin, end), high = low;
        for (long step = 1; low > begin && values[low - 1] >= bound; step *= 2)
            (low, high) = (Math.Max(begin, low - step), low - 1);
        for (long step = 1; high < end && values[high] < bound; step *= 2)
            (low, high) = (high + 1, Math.Min(end, high + step));
        while (low < high)
        {
            long middle = (low + high) / 2;
            (low, high) = values[middle] < bound ? (middle + 1, high) : (low, middle);
        }
        return low;
    }

    public void Dispose()
    {
        Values.Dispose();
        _ends.Dispose();
    }
}
