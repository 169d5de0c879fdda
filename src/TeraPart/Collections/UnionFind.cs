using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>
/// Disjoint sets that all workers may join at once. A set is known by its smallest member, whatever the order of the
/// joins.
/// </summary>
internal sealed class UnionFind : IDisposable
{
    private readonly NativeArray<uint> _parents;
    private bool _isTaken;

    public UnionFind(WorkerTeam team, MemoryLedger memory, uint count)
    {
        _parents = memory.Allocate<uint>(count);
        team.ForEach(count, member => _parents[member] = member);
    }

    /// <summary>Halves the path on its way. That needs no atomic write, since any ancestor will do as parent.</summary>
    public uint SetOf(uint member)
    {
        while (true)
        {
            uint parent = Volatile.Read(ref _parents[member]);
            if (parent == member)
                return member;
            uint grandparent = Volatile.Read(ref _parents[parent]);
            if (grandparent != parent)
                _parents[member] = grandparent;
            member = grandparent;
        }
    }

    /// <summary>Returns whether the sets differed.</summary>
    public bool Join(uint first, uint second)
    {
        while (true)
        {
            first = SetOf(first);
            second = SetOf(second);
            if (first == second)
                return false;
            uint earlier = Math.Min(first, second);
            uint later = Math.Max(first, second);
            // This fails if another worker has just given the later root a parent.
            if (Interlocked.CompareExchange(ref _parents[later], earlier, later) == later)
                return true;
        }
    }

    /// <summary>Ends the joins, and hands over an array with the set of each member.</summary>
    public NativeArray<uint> TakeSets(WorkerTeam team)
    {
        team.ForEach(_parents.Length, member =>
        {
            // Halving here could put a mere ancestor back where a root has been written.
            uint root = member;
            while (_parents[root] != root)
                root = _parents[root];
            for (uint next = member, above; next != root; next = above)
                (above, _parents[next]) = (_parents[next], root);
        });
        _isTaken = true;
        return _parents;
    }

    public void Dispose()
    {
        if (!_isTaken)
            _parents.Dispose();
    }
}
