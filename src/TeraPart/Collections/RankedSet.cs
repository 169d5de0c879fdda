using System.Numerics;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>A set of numbers below a bound, at a bit each. Many threads fill it, and then it tells each member's rank.</summary>
internal sealed class RankedSet(MemoryLedger memory, long bound) : IDisposable
{
    private readonly NativeArray<ulong> _bits = memory.Allocate<ulong>(bound / 64 + 1);
    private readonly NativeArray<uint> _before = memory.Allocate<uint>(bound / 64 + 1);

    public bool Contains(long number) => (_bits[number >> 6] >> (int)number & 1) != 0;

    public void Add(long number)
    {
        if (!Contains(number))
            Interlocked.Or(ref _bits[number >> 6], 1UL << (int)number);
    }

    /// <summary>Ends the filling, and returns the number of members.</summary>
    public uint Rank(WorkerTeam team)
    {
        team.For(_bits.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long word = begin; word < end; word++)
                _before[word] = (uint)BitOperations.PopCount(_bits[word]);
        });
        return team.ExclusivePrefixSum(_before);
    }

    /// <summary>The number of smaller members.</summary>
    public uint RankOf(long number) => _before[number >> 6] + (uint)BitOperations.PopCount(_bits[number >> 6] & ((1UL << (int)number) - 1));

    public void Dispose()
    {
        _bits.Dispose();
        _before.Dispose();
    }
}
