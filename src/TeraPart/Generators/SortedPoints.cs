using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>Random points as 64-bit numbers, sorted by bucket and then by value. Hashes are computed twice and stored once.</summary>
internal sealed class SortedPoints : IDisposable
{
    private readonly NativeArray<uint> _ends;

    public SortedPoints(RunContext run, uint count, ulong seed, int buckets, Func<ulong, int> bucketOf)
    {
        Values = run.Memory.Allocate<ulong>(count);
        _ends = run.Memory.Allocate<uint>(buckets);
        run.Team.For(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long i = begin; i < end; i++)
                Interlocked.Increment(ref _ends[bucketOf(Rng.Hash(seed, (ulong)i))]);
        });
        run.Team.ExclusivePrefixSum(_ends);
        run.Team.For(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long i = begin; i < end; i++)
            {
                ulong point = Rng.Hash(seed, (ulong)i);
                Values[Interlocked.Increment(ref _ends[bucketOf(point)]) - 1] = point;
            }
        });
        run.Team.For(buckets, 1, (_, bucket, _) => Values.Slice(Begin((int)bucket), End((int)bucket) - Begin((int)bucket)).Sort());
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
