using System.Numerics;

namespace OutOfCoreMultilevel;

/// <summary>One thread's sums of a vertex's ties by label, in a hash table of the size that it needs.</summary>
internal sealed class Tally(int mostLabels)
{
    /// <summary>For each slot, 1 more than the place of its sum, or 0.</summary>
    private int[] _slots = [];
    private Tie[] _sums = [];
    private int _count;

    /// <summary>Each has a label in place of the neighbour.</summary>
    public ReadOnlySpan<Tie> Sums => _sums.AsSpan(0, _count);

    /// <param name="ties">Of one vertex.</param>
    /// <param name="labels">Null if each neighbour is its own label.</param>
    public void Sum(ReadOnlySpan<Tie> ties, int[]? labels)
    {
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min(ties.Length, mostLabels) * 2);
        if (_slots.Length < size)
            (_slots, _sums) = (new int[size], new Tie[size / 2]);
        Array.Clear(_slots, 0, size);
        _count = 0;
        foreach (var (neighbor, weight) in ties)
        {
            uint label = labels == null ? neighbor : (uint)labels[neighbor];
            int slot = label.GetHashCode() * 40503 & (size - 1);
            while (_slots[slot] != 0 && _sums[_slots[slot] - 1].Neighbor != label)
                slot = (slot + 1) & (size - 1);
            if (_slots[slot] == 0)
            {
                _sums[_count] = new Tie(label, 0);
                _slots[slot] = ++_count;
            }
            ref var sum = ref _sums[_slots[slot] - 1];
            sum = sum with { Weight = sum.Weight + weight };
        }
    }
}
