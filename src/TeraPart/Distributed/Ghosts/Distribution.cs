using System.Diagnostics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Which consecutive global ids each rank owns.</summary>
internal sealed class Distribution
{
    /// <summary>Each rank's first id, and then the end of the last rank's.</summary>
    private readonly ulong[] _starts;

    public Distribution(RunContext run, Communicator ranks, long ownCount)
    {
        long[] counts = ranks.Gather(ownCount);
        if (counts.Max() > int.MaxValue)
        {
            throw new InvalidInputException(
                $"one rank would hold {counts.Max()} vertices, and the limit is {int.MaxValue}; use more ranks");
        }
        _starts = new ulong[ranks.Size + 1];
        _starts[0] = run.Thresholds.FirstGlobalId;
        for (int rank = 0; rank < ranks.Size; rank++)
            _starts[rank + 1] = _starts[rank] + (ulong)counts[rank];
        First = _starts[ranks.Rank];
        OwnCount = (uint)ownCount;
        Origin = _starts[0];
        VertexCount = counts.Sum();
    }

    public ulong First { get; }

    public uint OwnCount { get; }

    /// <summary>The lowest id of all.</summary>
    public ulong Origin { get; }

    public long VertexCount { get; }

    public ulong StartOf(int rank) => _starts[rank];

    /// <summary>Hands each rank its own stretch of a value for every vertex, which only one rank need have.</summary>
    public NativeArray<T> Deal<T>(RunContext run, Communicator ranks, int dealer, Buffer<T> all) where T : unmanaged
    {
        long CountFor(int rank) => ranks.Rank == dealer ? (long)(_starts[rank + 1] - _starts[rank]) : 0;
        return ranks.Exchange(run.Memory, all, [.. Enumerable.Range(0, ranks.Size).Select(CountFor)]).Items;
    }

    public bool Owns(ulong id) => id - First < OwnCount;

    /// <summary>The local number of an id that this rank owns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint OwnVertexOf(ulong id)
    {
        Debug.Assert(Owns(id));
        return (uint)(id - First);
    }

    /// <summary>The last rank that starts at or below the id, since empty ranks share their start.</summary>
    public int OwnerOf(ulong id)
    {
        Debug.Assert(id >= Origin && id < _starts[^1]);
        var starts = _starts;
        int owner = 0;

        // Ids come in any order, so the search has no branch to mispredict.
        for (int left = starts.Length - 1; left > 1; left -= left / 2)
            owner += left / 2 & -(starts[owner + left / 2] <= id).ToByte();
        return owner;
    }
}
