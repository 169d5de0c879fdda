using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>Random angles as 64-bit numbers, in ascending order. Only their count in each sector is stored, and a sector is drawn on demand.</summary>
internal sealed class Sectors : IDisposable
{
    private const int UsualPoints = 4096;

    private readonly NativeArray<uint> _starts;
    private readonly ulong _width, _seed;

    public Sectors(RunContext run, uint points, ulong seed)
    {
        Count = points / UsualPoints + 1;
        (_width, _seed, _starts) = (ulong.MaxValue / (ulong)Count, Rng.Hash(seed, ulong.MaxValue), run.Memory.Allocate<uint>(Count + 1));
        run.Team.ForEach(points, point => Interlocked.Increment(ref _starts[(long)Math.BigMul(Rng.Hash(seed, point), (ulong)Count, out _)]));
        run.Team.ExclusivePrefixSum(_starts);
    }

    public long Count { get; }

    public uint Begin(long sector) => _starts[sector];

    public long Of(uint point) => _starts.Slice(0, Count).LastIndexOfAnyInRange(0u, point);

    /// <summary>Into how many further sectors so wide an angle may reach.</summary>
    public long Spanning(ulong angle) => (long)(angle / _width) + 2;

    public Span<ulong> Angles(long sector, NativeList<ulong> buffer)
    {
        buffer.Clear();
        for (uint point = Begin(sector); point < Begin(sector + 1); point++)
            buffer.Add((ulong)sector * _width + Math.BigMul(Rng.Hash(_seed, point), _width, out _));
        buffer.AsSpan().Sort();
        return buffer.AsSpan();
    }

    public void Dispose() => _starts.Dispose();
}
