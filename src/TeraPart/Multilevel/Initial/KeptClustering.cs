using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The clusters of a small graph's first coarsening. Finding them is the dearest step of a bisection, so the sides
/// inherit them for their own.
/// </summary>
internal struct KeptClustering(ScratchStack scratch, int vertexCount)
{
    private const int Unnumbered = -1;

    /// <summary>By vertex, numbered from 0.</summary>
    public Buffer<int> Clusters { get; } = scratch.Take<int>(vertexCount);

    /// <summary>0 until there are clusters.</summary>
    public int Count { get; set; }

    /// <summary>What the <paramref name="size"/> vertices of one side have of each cluster.</summary>
    public readonly KeptClustering Side(ScratchStack scratch, Buffer<byte> sides, int side, int size)
    {
        var half = new KeptClustering(scratch, size);
        if (Count == 0)
            return half;
        var numbers = scratch.Peek<int>(Count);
        numbers.Span.Fill(Unnumbered);
        int kept = 0;
        for (int vertex = 0; kept < size; vertex++)
        {
            if (sides[vertex] != side)
                continue;
            ref int number = ref numbers[Clusters[vertex]];
            if (number == Unnumbered)
                number = half.Count++;
            half.Clusters[kept++] = number;
        }
        return half;
    }
}
