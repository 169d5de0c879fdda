using System.Runtime.CompilerServices;

namespace TeraPart.Partitions;

/// <summary>
/// One worker's view of the blocks' room during a burst of moves. With few blocks the shared counters would be hot, so
/// the worker reads them once, and keeps the room that its moves free for its own next moves until it settles.
/// </summary>
internal readonly unsafe ref struct RoomAccount : IDisposable
{
    public const int MostBlocks = 256, ScratchLength = 2 * MostBlocks;

    private readonly BlockLoads _loads;
    private readonly long* _room, _held;

    public RoomAccount(BlockLoads loads, long expectedVisits, long* scratch)
    {
        _loads = loads;
        if (loads.Count > Math.Min(MostBlocks, expectedVisits))
            return;
        _room = scratch;
        _held = scratch + MostBlocks;
        for (uint block = 0; block < loads.Count; block++)
            (_room[block], _held[block]) = (loads.Room(block), 0);
    }

    /// <summary>May be out of date.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint block) => _room == null ? _loads.Room(block) : _room[block];

    public long Weight(uint block) => _loads.Limit(block) - Room(block);

    /// <summary>Moves weight, unless that would overload the target and <paramref name="mayOverload"/> is not set.</summary>
    public bool TryMove(uint from, uint to, long weight, bool mayOverload)
    {
        long lacking = _room == null ? weight : Math.Max(0, weight - _held[to]);
        if (lacking > 0 && !_loads.TryAdd(to, lacking, mayOverload))
        {
            if (_room != null)
                _room[to] = _loads.Room(to) + _held[to];
            return false;
        }
        if (_room == null)
        {
            _loads.Add(from, -weight);
            return true;
        }
        _held[to] -= weight - lacking;
        _room[to] -= weight;
        _held[from] += weight;
        _room[from] += weight;
        return true;
    }

    public void Dispose()
    {
        for (uint block = 0; _room != null && block < _loads.Count; block++)
        {
            if (_held[block] != 0)
                _loads.Add(block, -_held[block]);
        }
    }
}
