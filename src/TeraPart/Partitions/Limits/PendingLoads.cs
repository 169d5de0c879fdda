using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>
/// One worker's view of the limits while it tries moves that it may never make. It reads a block's room once and then
/// remembers it, since other workers keep writing there. Booking finds out if that was too hopeful.
/// </summary>
internal sealed class PendingLoads : IDisposable
{
    private const int MostBlocks = 120, RememberedBlocks = 256;

    private readonly BlockLimits _limits;
    private readonly BlockLoads _loads;

    /// <summary>For each constraint, the change of weight by block.</summary>
    private readonly RatingMap[] _changes;
    private readonly RatingMap _firstChanges;

    /// <summary>A block has one place here. An entry holds only if its stamp is the block plus the era.</summary>
    private readonly NativeArray<(long Stamp, long Room)> _seen;
    private long _era;

    public PendingLoads(BlockLimits limits, MemoryLedger memory)
    {
        (_limits, _loads) = (limits, limits.First);
        _changes = new RatingMap[limits.Count];
        for (int constraint = 0; constraint < limits.Count; constraint++)
        {
            // The last move may touch two new blocks.
            _changes[constraint] = new RatingMap(memory, MostBlocks + 2, (uint)_loads.Count);
            _changes[constraint].Prepare(MostBlocks + 2);
        }
        _firstChanges = _changes[0];
        _seen = memory.Allocate<(long, long)>(RememberedBlocks);
        Forget();
    }

    /// <summary>Whether the moves have touched so many blocks that no further one can be tried.</summary>
    public bool IsFull => _firstChanges.Count >= MostBlocks;

    public long ChangeOf(int constraint, uint block) => _changes[constraint].RatingOf(block);

    /// <summary>Of the first weight, as if the moves were made.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint block)
    {
        ref var seen = ref _seen[block % RememberedBlocks];
        return seen.Stamp == _era + block ? seen.Room : Remember(block);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Admits(uint vertex, long weight, uint block, long room) =>
        _limits.Admits(vertex, weight, block, room, this);

    public bool CanSpare(uint vertex, long weight, uint block) =>
        _limits.CanSpare(vertex, weight, block, Room(block), this);

    public void Move(uint vertex, uint from, uint to)
    {
        for (int constraint = 0; constraint < _changes.Length; constraint++)
        {
            long weight = _limits.WeightOf(constraint, vertex);
            _changes[constraint].Add(from, -weight);
            _changes[constraint].Add(to, weight);
        }
        Remember(from);
        Remember(to);
    }

    /// <summary>
    /// Books all the moves, or none if other workers have meanwhile taken room that they need. Room is taken before any
    /// is given back, so no block is overloaded even for a moment.
    /// </summary>
    public bool TryBook()
    {
        for (int constraint = 0; constraint < _changes.Length; constraint++)
        {
            if (TryTakeRoom(constraint))
                continue;
            for (int taken = 0; taken < constraint; taken++)
                ReturnRoom(taken, _changes[taken].Count);
            return false;
        }
        for (int constraint = 0; constraint < _changes.Length; constraint++)
            FreeRoom(constraint);
        ClearChanges();
        return true;
    }

    /// <summary>Drops the moves, and what it has seen of the blocks.</summary>
    public void Clear()
    {
        ClearChanges();
        Forget();
    }

    private void Forget() => _era += 1L << 32;

    private long Remember(uint block)
    {
        long room = _loads.Room(block) - _firstChanges.RatingOf(block);
        _seen[block % RememberedBlocks] = (_era + block, room);
        return room;
    }

    private void ClearChanges()
    {
        foreach (var changes in _changes)
            changes.Clear();
    }

    private bool TryTakeRoom(int constraint)
    {
        var changes = _changes[constraint];
        for (int position = 0; position < changes.Count; position++)
        {
            long growth = changes.RatingAt(position);
            if (growth <= 0 || _limits[constraint].TryAdd(changes.LabelAt(position), growth, mayOverload: false))
                continue;
            ReturnRoom(constraint, position);
            return false;
        }
        return true;
    }

    /// <summary>Gives back what the first so many blocks have taken.</summary>
    private void ReturnRoom(int constraint, int blocks)
    {
        var changes = _changes[constraint];
        for (int position = 0; position < blocks; position++)
        {
            if (changes.RatingAt(position) > 0)
                _limits[constraint].Add(changes.LabelAt(position), -changes.RatingAt(position));
        }
    }

    private void FreeRoom(int constraint)
    {
        var changes = _changes[constraint];
        for (int position = 0; position < changes.Count; position++)
        {
            if (changes.RatingAt(position) < 0)
                _limits[constraint].Add(changes.LabelAt(position), changes.RatingAt(position));
        }
    }

    public void Dispose()
    {
        Array.ForEach(_changes, changes => changes.Dispose());
        _seen.Dispose();
    }
}
