using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Labels below 256 once more, a byte each. Where arcs lead anywhere, a lookup costs a cache miss, and four times as
/// many of these stay in the cache. The copy lasts for one sweep, so only that sweep must keep it up to date.
/// </summary>
internal sealed unsafe class NarrowLabels(WorkerTeam team, MemoryLedger memory, NativeArray<uint> labels) : IDisposable
{
    public const int MostLabels = 256;

    private NativeArray<byte>? _copy;

    /// <summary>Null outside <see cref="During"/>, and unless enabled.</summary>
    public byte* Current { get; private set; }

    public void Enable() => _copy ??= memory.Allocate<byte>(labels.Length);

    public long During(Func<long> sweep)
    {
        if (_copy == null)
            return sweep();
        team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            uint* wide = labels.Pointer;
            byte* narrow = _copy.Pointer;
            for (long vertex = begin; vertex < end; vertex++)
                narrow[vertex] = (byte)wide[vertex];
        });
        Current = _copy.Pointer;
        long result = sweep();
        Current = null;
        return result;
    }

    public void Dispose() => _copy?.Dispose();
}
