using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Labels below 256 once more, a byte each. Where arcs lead anywhere, a lookup costs a cache miss, and four times as
/// many of these stay in the cache. The copy lasts for one sweep, so only that sweep must keep it up to date.
/// </summary>
internal sealed class NarrowLabels(WorkerTeam team, MemoryLedger memory, NativeArray<uint> labels) : IDisposable
{
    public const int MostLabels = 256;

    private PackedLabels? _copy;

    /// <summary>Empty outside <see cref="During"/>, and unless enabled.</summary>
    public Buffer<byte> Current { get; private set; }

    public void Enable() => _copy ??= new PackedLabels(team, memory, labels, MostLabels);

    public void During(Action sweep)
    {
        _copy?.Update();
        Current = _copy?.Bytes ?? default;
        sweep();
        Current = default;
    }

    /// <summary>After the labels were changed in some other way during a sweep.</summary>
    public void CatchUp()
    {
        if (!Current.IsEmpty)
            _copy!.Update();
    }

    public void Dispose() => _copy?.Dispose();
}
