using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A caller's mesh, as METIS takes it. The arrays are only read, and checked like any file.</summary>
/// <param name="firstIndex">Offsets and nodes count from 0 or from 1.</param>
internal sealed unsafe class MeshArrays<T>(long elements, long nodes, T* offsets, T* items, int firstIndex)
    where T : unmanaged, IBinaryInteger<T>
{
    public IndexLists Load(RunContext run)
    {
        run.Clock.Enter(Phase.Loading);
        if (!HaveSoundShape())
        {
            throw new InvalidInputException($"a mesh needs offsets that start at {firstIndex}, and from 0 to "
                + $"{Graph.MostVertices} elements, nodes and listed nodes");
        }
        var lists = IndexLists.Allocate(run, elements, StartOf(elements), (uint)nodes);
        run.Team.ForEach(elements, element => Copy(element, lists));
        lists.DropStartsIfEven(run.Team);
        return lists;
    }

    private bool HaveSoundShape()
    {
        if (elements is < 0 or > Graph.MostVertices || nodes is < 0 or > Graph.MostVertices || offsets == null)
            return false;
        long listed = StartOf(elements);
        return StartOf(0) == 0 && listed is >= 0 and <= Graph.MostVertices && (listed == 0 || items != null);
    }

    private long StartOf(long element) => long.CreateTruncating(offsets[element]) - firstIndex;

    private void Copy(uint element, IndexLists lists)
    {
        long start = StartOf(element);
        long end = StartOf(element + 1L);
        if (start < 0 || end > lists.Items.Length || end - start is < 1 or > Mesh.MostElementNodes)
        {
            throw new InvalidInputException($"the offsets of element {element + firstIndex} are {start + firstIndex} "
                + $"and {end + firstIndex}, but they must ascend, and give it 1 to {Mesh.MostElementNodes} nodes");
        }
        lists.SetStart(element, start);
        for (long item = start; item < end; item++)
        {
            long node = long.CreateTruncating(items[item]) - firstIndex;
            if (node < 0 || node >= nodes)
            {
                throw new InvalidInputException($"element {element + firstIndex} lists node {items[item]}, "
                    + $"but nodes are numbered {firstIndex} to {nodes + firstIndex - 1}");
            }
            lists.Items[item] = (uint)node;
        }
    }
}
