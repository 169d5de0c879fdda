using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>One weight's load and bounds in each block, safe to change from many threads.</summary>
internal sealed class BlockLoads : IDisposable
{
    /// <summary>Up to here each block gets a cache line, so that moves between others do not disturb it.</summary>
    private const int MostPaddedBlocks = 256;

    /// <summary>The same for a large team, where a shared line costs more than the room in the cache.</summary>
    private const int MostPaddedBlocksOfLargeTeam = 1 << 15;
    private const int CacheLineShift = 3;

    private readonly NativeArray<long> _room, _limits, _floors;
    private readonly int _spread;

    public BlockLoads(MemoryLedger memory, int count, bool isForLargeTeam = false)
    {
        Count = count;
        _spread = count <= (isForLargeTeam ? MostPaddedBlocksOfLargeTeam : MostPaddedBlocks) ? CacheLineShift : 0;
        _room = memory.Allocate<long>((long)count << _spread);
        _limits = memory.Allocate<long>(count);
        _floors = memory.Allocate<long>(count);
    }

    public int Count { get; }

    public IEnumerable<uint> Blocks => Enumerable.Range(0, Count).Select(block => (uint)block);

    /// <summary>The limit less the weight: negative in an overloaded block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint block) => RoomOf(block);

    public long Limit(uint block) => _limits[block];

    public long Floor(uint block) => _floors[block];

    public Bounds BoundsOf(uint block) => new(Floor(block), Limit(block));

    /// <summary>The weight less the floor: negative in a starved block.</summary>
    public long Surplus(uint block) => Weight(block) - Floor(block);

    public long Weight(uint block) => Limit(block) - Room(block);

    public long[] Weights() => [.. Blocks.Select(Weight)];

    public void SetLimit(uint block, long limit)
    {
        RoomOf(block) += limit - _limits[block];
        _limits[block] = limit;
    }

    public void SetBounds(uint block, Bounds bounds)
    {
        SetLimit(block, bounds.Limit);
        _floors[block] = bounds.Floor;
    }

    public void SetWeight(uint block, long weight) => RoomOf(block) = _limits[block] - weight;

    public void Add(uint block, long weight) => Interlocked.Add(ref RoomOf(block), -weight);

    public void Move(uint from, uint to, long weight)
    {
        Add(to, weight);
        Add(from, -weight);
    }

    /// <summary>For a single thread.</summary>
    public void MoveAlone(uint from, uint to, long weight)
    {
        RoomOf(from) += weight;
        RoomOf(to) -= weight;
    }

    public bool TryAdd(uint block, long weight, bool mayOverload) =>
        Atomic.TrySubtract(ref RoomOf(block), weight, floor: mayOverload ? long.MinValue : 0);

    /// <summary>Moves weight, unless that would overload the target and may not.</summary>
    public bool TryMove(uint from, uint to, long weight, bool mayOverload = false)
    {
        if (weight > 0 && !TryAdd(to, weight, mayOverload))
            return false;
        Add(from, -weight);
        return true;
    }

    public long TotalWeight() => Blocks.Sum(Weight);

    /// <summary>The weight above the limits, over all blocks.</summary>
    public long Overload()
    {
        long overload = 0;
        for (uint block = 0; block < Count; block++)
            overload += Math.Max(0, -Room(block));
        return overload;
    }

    /// <summary>The weight that is lacking below the floors, over all blocks.</summary>
    public long Deficit()
    {
        long deficit = 0;
        for (uint block = 0; block < Count; block++)
            deficit += Math.Max(0, -Surplus(block));
        return deficit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref long RoomOf(uint block) => ref _room[(long)block << _spread];

    public void Dispose()
    {
        _room.Dispose();
        _limits.Dispose();
        _floors.Dispose();
    }
}
