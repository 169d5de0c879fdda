using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Refinement;

/// <summary>One worker's candidates for eviction, by priority. One vertex may be in it several times.</summary>
internal sealed class EvictionQueue(MemoryLedger memory) : IDisposable
{
    private readonly NativeList<long> _heap = new(memory);

    public bool IsEmpty => _heap.Count == 0;

    public long Top => _heap[0];

    /// <summary>With the entries of one shelf of <see cref="EvictionCandidates"/>.</summary>
    public void Restart(ReadOnlySpan<long> inverted)
    {
        _heap.Clear();
        foreach (long entry in inverted)
            Push(~entry);
    }

    public void Push(long entry)
    {
        _heap.Add(entry);
        new NumberHeap(_heap.All).Push(entry);
    }

    public long Pop()
    {
        long top = Top;
        long last = _heap[_heap.Count - 1];
        _heap.Resize(_heap.Count - 1);
        if (!IsEmpty)
            new NumberHeap(_heap.All).ReplaceTop(last);
        return top;
    }

    public void Dispose() => _heap.Dispose();
}
