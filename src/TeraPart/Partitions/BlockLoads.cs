using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>The weight and the limit of each block, safe to change from many threads.</summary>
internal sealed class BlockLoads : IDisposable
{
    /// <summary>Up to here each block gets a cache line, so that moves between other blocks do not disturb it.</summary>
    private const int MostPaddedBlocks = 256;

    private readonly NativeArray<long> _room, _limits;
    private readonly int _spread;

    public BlockLoads(MemoryLedger memory, int count)
    {
        Count = count;
        _spread = count <= MostPaddedBlocks ? 3 : 0;
        _room = memory.Allocate<long>((long)count << _spread);
        _limits = memory.Allocate<long>(count);
    }

    public int Count { get; }

    /// <summary>The limit less the weight: negative in an overloaded block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint block) => _room[(long)block << _spread];

    public long Limit(uint block) => _limits[block];

    public long Weight(uint block) => Limit(block) - Room(block);

    public void SetLimit(uint block, long limit)
    {
        _room[(long)block << _spread] += limit - _limits[block];
        _limits[block] = limit;
    }

    public void SetWeight(uint block, long weight) => _room[(long)block << _spread] = _limits[block] - weight;

    public void Add(uint block, long weight) => Interlocked.Add(ref _room[(long)block << _spread], -weight);

    public void Move(uint from, uint to, long weight)
    {
        Add(to, weight);
        Add(from, -weight);
    }

    /// <summary>For a single thread.</summary>
    public void MoveAlone(uint from, uint to, long weight)
    {
        _room[(long)from << _spread] += weight;
        _room[(long)to << _spread] -= weight;
    }

    public bool TryAdd(uint block, long weight, bool mayOverload) => Atomic.TrySubtract(ref _room[(long)block << _spread], weight, floor: mayOverload ? long.MinValue : 0);

    /// <summary>Moves weight unless that would overload the target.</summary>
    public bool TryMove(uint from, uint to, long weight)
    {
        if (!TryAdd(to, weight, mayOverload: false))
            return false;
        Add(from, -weight);
        return true;
    }

    public long TotalWeight() => Enumerable.Range(0, Count).Sum(block => Weight((uint)block));

    /// <summary>The weight above the limits, over all blocks.</summary>
    public long Overload()
    {
        long overload = 0;
        for (uint block = 0; block < Count; block++)
            overload += Math.Max(0, -Room(block));
        return overload;
    }

    public void Dispose()
    {
        _room.Dispose();
        _limits.Dispose();
    }
}
