using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>
/// One worker's view of the limits during a burst of moves. With few blocks the shared counters would be hot, so the
/// worker reads them once, and keeps the room that its moves free for its own next moves until it settles.
/// Outside a burst, and with many blocks, it passes everything through.
/// </summary>
internal sealed class RoomAccount : IDisposable
{
    public const int MostBlocks = 256;

    private readonly BlockLimits _limits;
    private readonly BlockLoads _loads;
    private readonly NativeArray<long> _memory;

    /// <summary>For each block: the room as this worker sees it, and how much of that it holds for itself.</summary>
    private readonly Buffer<long> _room, _held;
    private bool _isOpen;

    public RoomAccount(BlockLimits limits, MemoryLedger memory)
    {
        (_limits, _loads) = (limits, limits.First);
        int blocks = Math.Min(_loads.Count, MostBlocks);
        _memory = memory.Allocate<long>(2 * blocks);
        _room = _memory.All.Part(0, blocks);
        _held = _memory.All.From(blocks);
    }

    /// <summary>Reading every block pays only if there are at least as many visits.</summary>
    public void Open(long expectedVisits)
    {
        _isOpen = _loads.Count <= Math.Min(MostBlocks, expectedVisits);
        if (!_isOpen)
            return;
        for (uint block = 0; block < _loads.Count; block++)
            _room[block] = _loads.Room(block);
    }

    /// <summary>Of the first weight. It may be out of date.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint block) => _isOpen ? _room[block] : _loads.Room(block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanSpare(uint vertex, long weight, uint block) => _limits.CanSpare(vertex, weight, block, Room(block));

    /// <summary>Books a move, unless it would overload the target and may not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryMove(uint vertex, long weight, uint from, uint to, bool mayOverload)
    {
        if (_limits.Count == 1)
            return TryMoveFirst(weight, from, to, mayOverload);
        if (!_limits.TryAddFurther(vertex, to, mayOverload))
            return false;
        bool hasMoved = TryMoveFirst(weight, from, to, mayOverload);
        _limits.RemoveFurther(vertex, hasMoved ? from : to);
        return hasMoved;
    }

    /// <summary>Ends the burst, and gives back the room that this worker holds.</summary>
    public void Settle()
    {
        if (!_isOpen)
            return;
        _isOpen = false;
        for (uint block = 0; block < _loads.Count; block++)
        {
            if (_held[block] != 0)
                _loads.Add(block, -_held[block]);
        }
        _held.Clear();
    }

    private bool TryMoveFirst(long weight, uint from, uint to, bool mayOverload)
    {
        if (!_isOpen)
            return _loads.TryMove(from, to, weight, mayOverload);
        long lacking = Math.Max(0, weight - _held[to]);
        if (lacking > 0 && !_loads.TryAdd(to, lacking, mayOverload))
        {
            _room[to] = _loads.Room(to) + _held[to];
            return false;
        }
        _held[to] -= weight - lacking;
        _room[to] -= weight;
        _held[from] += weight;
        _room[from] += weight;
        return true;
    }

    public void Dispose() => _memory.Dispose();
}
