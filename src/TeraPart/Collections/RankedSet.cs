using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance.Helpers;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>
/// A set of numbers below a bound, at a bit each. Many threads fill it, and then it tells each member's rank.
/// </summary>
internal sealed class RankedSet(MemoryLedger memory, long bound) : IDisposable
{
    private readonly NativeArray<ulong> _bits = memory.Allocate<ulong>(bound / 64 + 1);

    /// <summary>The number of members in all earlier words.</summary>
    private readonly NativeArray<uint> _before = memory.Allocate<uint>(bound / 64 + 1);

    public bool Contains(long number) => BitHelper.HasFlag(_bits[WordOf(number)], PlaceInWord(number));

    public void Add(long number)
    {
        // Looking first spares most of the atomic writes, since a number is usually added many times.
        if (!Contains(number))
            Interlocked.Or(ref _bits[WordOf(number)], 1UL << PlaceInWord(number));
    }

    /// <summary>Of threads that add one number, only one is told true.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdd(long number)
    {
        ulong bit = 1UL << PlaceInWord(number);
        return !Contains(number) && (Interlocked.Or(ref _bits[WordOf(number)], bit) & bit) == 0;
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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint RankOf(long number)
    {
        long word = WordOf(number);
        ulong smaller = _bits[word] & ((1UL << PlaceInWord(number)) - 1);
        return _before[word] + (uint)BitOperations.PopCount(smaller);
    }

    /// <summary>Gets each member with its rank, on many threads.</summary>
    public void ForEach(WorkerTeam team, Action<long, uint> visit) => team.ForEach(_bits.Length, word =>
    {
        uint rank = _before[word];
        for (ulong bits = _bits[word]; bits != 0; bits &= bits - 1)
            visit(64L * word + BitOperations.TrailingZeroCount(bits), rank++);
    });

    private static long WordOf(long number) => number >> 6;

    private static int PlaceInWord(long number) => (int)number & 63;

    public void Dispose()
    {
        _bits.Dispose();
        _before.Dispose();
    }
}
