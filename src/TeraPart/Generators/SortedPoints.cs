using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Generators;

/// <summary>
/// Random points as 64-bit numbers, sorted by bucket and then by value. A point is a hash of its index, so the
/// unsorted ones are never stored.
/// </summary>
internal sealed class SortedPoints : IDisposable
{
    private readonly NativeArray<uint> _ends;
    private readonly uint _shareBegin, _shareEnd;
    private readonly int _margin;

    /// <summary>
    /// Only the buckets of the share are filled, and <paramref name="margin"/> more on each side. The rest takes no
    /// memory.
    /// </summary>
    public SortedPoints(
        RunContext run, uint count, ulong seed, int buckets, Func<ulong, int> bucketOf, Share share, int margin)
    {
        bool keepsAll = share == Share.All;
        _shareBegin = share.BeginOf(count);
        _shareEnd = share.EndOf(count);
        _margin = margin;
        _ends = run.Memory.Allocate<uint>(buckets);
        Values = keepsAll ? run.Memory.Allocate<ulong>(count) : run.Memory.Reserve<ulong>(count);

        CountingSort.Sort(run.Team, run.Memory, new ByBucket(this, seed, bucketOf, keepsAll), count, _ends.All);
        run.Team.For(buckets, 1, (_, index, _) =>
        {
            int bucket = (int)index;
            if (IsKept(bucket))
                Values.Slice(Begin(bucket), End(bucket) - Begin(bucket)).Sort();
        });
    }

    public NativeArray<ulong> Values { get; }

    public uint Begin(int bucket) => bucket == 0 ? 0 : _ends[bucket - 1];

    public uint End(int bucket) => _ends[bucket];

    /// <summary>Whether the bucket, with the margin around it, meets the share.</summary>
    private bool IsKept(int bucket)
    {
        int lowest = Math.Max(bucket - _margin, 0);
        int highest = Math.Min(bucket + _margin, (int)_ends.Length - 1);
        return Begin(lowest) <= _shareEnd && End(highest) > _shareBegin;
    }

    public void Dispose()
    {
        Values.Dispose();
        _ends.Dispose();
    }

    private readonly struct ByBucket(SortedPoints points, ulong seed, Func<ulong, int> bucketOf, bool keepsAll)
        : IKeyedItems
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public long KeyOf(long index) => bucketOf(Rng.Hash(seed, (ulong)index));

        /// <summary>The parallel sort has filled in the ends before it places anything.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Place(long index, long position)
        {
            ulong point = Rng.Hash(seed, (ulong)index);
            if (keepsAll || points.IsKept(bucketOf(point)))
                points.Values[position] = point;
        }
    }
}
