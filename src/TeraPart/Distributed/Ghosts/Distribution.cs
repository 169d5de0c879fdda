using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Which consecutive global ids each rank owns.</summary>
internal sealed class Distribution
{
    private readonly ulong[] _starts;

    public Distribution(RunContext run, Communicator ranks, long ownCount)
    {
        long[] counts = ranks.Gather(ownCount);
        if (counts.Max() > int.MaxValue)
            throw new InvalidInputException($"one rank would hold {counts.Max()} vertices, and the limit is {int.MaxValue}; use more ranks");
        _starts = new ulong[ranks.Size + 1];
        _starts[0] = run.Thresholds.FirstGlobalId;
        for (int rank = 0; rank < ranks.Size; rank++)
            _starts[rank + 1] = _starts[rank] + (ulong)counts[rank];
        (First, OwnCount) = (_starts[ranks.Rank], (uint)ownCount);
    }

    public ulong First { get; }

    public uint OwnCount { get; }

    /// <summary>The lowest id of all.</summary>
    public ulong Origin => _starts[0];

    public long VertexCount => (long)(_starts[^1] - _starts[0]);

    public ulong StartOf(int rank) => _starts[rank];

    public bool Owns(ulong id) => id - First < OwnCount;

    public int OwnerOf(ulong id)
    {
        int low = 0;
        for (int high = _starts.Length - 2; low < high;)
            (low, high) = (low + high) / 2 is var middle && _starts[middle + 1] <= id ? (middle + 1, high) : (low, middle);
        return low;
    }
}
