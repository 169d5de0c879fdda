using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>Disjoint sets that all workers may join at once. A set is known by its smallest member, whatever the order of the joins.</summary>
internal sealed class UnionFind : IDisposable
{
    private readonly NativeArray<uint> _parents;

    public UnionFind(WorkerTeam team, MemoryLedger memory, uint count)
    {
        _parents = memory.Allocate<uint>(count);
        team.ForEach(count, member => _parents[member] = member);
    }

    public uint SetOf(uint member)
    {
        for (uint parent, grandparent; (parent = Volatile.Read(ref _parents[member])) != member; member = grandparent)
        {
            if ((grandparent = Volatile.Read(ref _parents[parent])) != parent)
                _parents[member] = grandparent;
        }
        return member;
    }

    /// <summary>Returns whether the sets differed.</summary>
    public bool Join(uint first, uint second)
    {
        while ((first = SetOf(first)) != (second = SetOf(second)))
        {
            uint later = Math.Max(first, second);
            if (Interlocked.CompareExchange(ref _parents[later], Math.Min(first, second), later) == later)
                return true;
        }
        return false;
    }

    public void Dispose() => _parents.Dispose();
}
