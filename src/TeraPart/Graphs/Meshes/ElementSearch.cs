namespace TeraPart.Graphs;

/// <summary>Finds elements by some of their nodes. It is for the few on a mesh's surface, and not for all.</summary>
/// <param name="elementsAt">Need list only the nodes that are asked for.</param>
internal sealed class ElementSearch(IndexLists elements, IndexLists elementsAt)
{
    /// <summary>Whether the test holds for an element with so many of the nodes. It may see one twice.</summary>
    public bool Any(ReadOnlySpan<uint> nodes, int leastShared, Func<uint, bool> test)
    {
        // Such an element has one of the nodes that are left without the busiest, which may be hubs.
        Span<ulong> byCrowd = stackalloc ulong[nodes.Length];
        for (int i = 0; i < nodes.Length; i++)
            byCrowd[i] = (ulong)elementsAt.LengthOf(nodes[i]) << 32 | nodes[i];
        byCrowd.Sort();
        for (int i = 0; i <= nodes.Length - leastShared; i++)
        {
            foreach (uint element in elementsAt[(uint)byCrowd[i]].Span)
            {
                if (CountShared(nodes, elements[element].Span) >= leastShared && test(element))
                    return true;
            }
        }
        return false;
    }

    private static int CountShared(ReadOnlySpan<uint> nodes, ReadOnlySpan<uint> others)
    {
        int shared = 0;
        foreach (uint node in nodes)
            shared += others.Contains(node) ? 1 : 0;
        return shared;
    }
}
