using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Collections;

/// <summary>
/// Disjoint sets that all workers may join at once. A set is known by its smallest member, whatever the order of the
/// joins.
/// </summary>
internal sealed class UnionFind : IDisposable
{
    private bool _isTaken;

    public UnionFind(WorkerTeam team, MemoryLedger memory, uint count)
    {
        Parents = memory.Allocate<uint>(count);
        team.ForEach(count, member => Parents[member] = member);
    }

    /// <summary>Each member has one of its set, and a root has itself.</summary>
    public NativeArray<uint> Parents { get; }

    /// <summary>Halves the path on its way. That needs no atomic write, since any ancestor will do as parent.</summary>
    public uint SetOf(uint member)
    {
        while (true)
        {
            uint parent = Volatile.Read(ref Parents[member]);
            if (parent == member)
                return member;
            uint grandparent = Volatile.Read(ref Parents[parent]);
            if (grandparent != parent)
                Parents[member] = grandparent;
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
            if (Interlocked.CompareExchange(ref Parents[later], earlier, later) == later)
                return true;
        }
    }

    /// <summary>Ends the joins, and hands over an array with the set of each member.</summary>
    public NativeArray<uint> TakeSets(WorkerTeam team)
    {
        team.ForEach(Parents.Length, member =>
        {
            // Halving here could put a mere ancestor back where a root has been written.
            uint root = member;
            while (Parents[root] != root)
                root = Parents[root];
            for (uint next = member, above; next != root; next = above)
                (above, Parents[next]) = (Parents[next], root);
        });
        _isTaken = true;
        return Parents;
    }

    public void Dispose()
    {
        if (!_isTaken)
            Parents.Dispose();
    }
}
