using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>So many numbers from the first on, where 0 follows the largest uint.</summary>
internal readonly record struct CyclicRange(uint First, uint Count)
{
    public bool Contains(uint number) => number - First < Count;
}

/// <summary>
/// Random angles as 64-bit numbers, in ascending order. Only their count in each sector is stored, and a sector is
/// drawn on demand.
/// </summary>
internal sealed class Sectors : IDisposable
{
    private const int UsualPoints = 4096;

    private readonly NativeArray<uint> _starts;
    private readonly ulong _width, _seed;

    public Sectors(RunContext run, uint points, ulong seed)
    {
        Count = points / UsualPoints + 1;
        _width = ulong.MaxValue / (ulong)Count;
        _seed = Rng.Hash(seed, ulong.MaxValue);
        _starts = run.Memory.Allocate<uint>(Count + 1);
        run.Team.ForEach(points, point =>
        {
            long sector = (long)Draw(seed, point, (ulong)Count);
            Interlocked.Increment(ref _starts[sector]);
        });
        run.Team.ExclusivePrefixSum(_starts);
    }

    public long Count { get; }

    public uint Begin(long sector) => _starts[sector];

    /// <summary>Whole sectors that hold all points within an angle of those from the first to the last.</summary>
    public CyclicRange Around(uint firstPoint, uint lastPoint, ulong angle)
    {
        long margin = (long)(angle / _width) + 2;
        long first = SectorOf(firstPoint) - margin;
        long last = SectorOf(lastPoint) + margin;
        if (last - first + 1 >= Count)
            return new CyclicRange(0, Begin(Count));

        // A range across the angle 0 also takes in the numbers above the last point, which does no harm.
        bool wraps = first < 0 || last >= Count;
        uint begin = Begin((first + Count) % Count);
        uint end = Begin(last % Count + 1);
        return wraps && begin == end ? new CyclicRange(0, Begin(Count)) : new CyclicRange(begin, end - begin);
    }

    public Span<ulong> Angles(long sector, NativeList<ulong> buffer)
    {
        ulong firstAngle = (ulong)sector * _width;
        buffer.Clear();
        for (uint point = Begin(sector); point < Begin(sector + 1); point++)
            buffer.Add(firstAngle + Draw(_seed, point, _width));
        buffer.AsSpan().Sort();
        return buffer.AsSpan();
    }

    private long SectorOf(uint point) => Ascending.CountBelow(_starts.Slice(0, Count), point + 1) - 1;

    /// <summary>The point's random number below the bound.</summary>
    private static ulong Draw(ulong seed, uint point, ulong bound) => Math.BigMul(Rng.Hash(seed, point), bound, out _);

    public void Dispose() => _starts.Dispose();
}
