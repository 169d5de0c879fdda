namespace TeraPart.Multilevel.Refinement;

/// <summary>The steps of a max-heap of plain numbers, for entries that are never looked up again.</summary>
internal static class BinaryHeap
{
    /// <summary>Places <paramref name="entry"/>, starting from the last position.</summary>
    public static void SiftUp(Span<long> heap, long entry)
    {
        int position = heap.Length - 1;
        for (int parent; position > 0 && heap[parent = (position - 1) / 2] < entry; position = parent)
            heap[position] = heap[parent];
        heap[position] = entry;
    }

    /// <summary>Places <paramref name="entry"/>, starting from <paramref name="position"/>.</summary>
    public static void SiftDown(Span<long> heap, int position, long entry)
    {
        for (int child; (child = 2 * position + 1) < heap.Length; position = child)
        {
            if (child + 1 < heap.Length)
                child += heap[child + 1] > heap[child] ? 1 : 0;
            if (heap[child] <= entry)
                break;
            heap[position] = heap[child];
        }
        heap[position] = entry;
    }
}
