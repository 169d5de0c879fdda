using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// One worker's uncompressed arcs, on their way into the store or out of it. Weights stay empty if there are none.
/// </summary>
internal sealed class ArcList(MemoryLedger memory, long capacity = 64) : IDisposable
{
    public NativeList<uint> Targets { get; } = new(memory, capacity);

    public NativeList<long> Weights { get; } = new(memory, capacity);

    public ArcSorter Sorter { get; } = new(memory);

    public long Count => Targets.Count;

    /// <summary>Valid until the list grows.</summary>
    public Arcs All
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Targets.All, Weights.Count == 0 ? default : Weights.All);
    }

    public void Clear()
    {
        Targets.Clear();
        Weights.Clear();
    }

    public void Add(uint target, long weight)
    {
        Targets.Add(target);
        Weights.Add(weight);
    }

    public void Sort() => Sorter.Sort(All);

    public void Dispose()
    {
        Sorter.Dispose();
        Targets.Dispose();
        Weights.Dispose();
    }
}
