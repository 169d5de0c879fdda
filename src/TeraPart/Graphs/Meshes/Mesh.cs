using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Elements and their nodes, wherever they come from. Both count from 0. Each element has from 1 to
/// <see cref="MostElementNodes"/> nodes, and may name one twice. A node need not be in any element.
/// </summary>
internal sealed record Mesh(IndexLists Elements) : IDisposable
{
    /// <summary>A hexahedron of order 10 has 1,331.</summary>
    public const int MostElementNodes = 2048;

    public uint ElementCount => Elements.Count;

    public uint NodeCount => Elements.Bound;

    /// <summary>
    /// Null if they are not known. Otherwise all have one dimension, and an element's nodes are in Gmsh's order, which
    /// has the corners first.
    /// </summary>
    public NativeArray<ElementShape>? Shapes { get; init; }

    /// <summary>Three for each node, if they are known and wanted.</summary>
    public NativeArray<double>? Coordinates { get; init; }

    /// <summary>
    /// The nodes that tell whether elements share a face: each once, and only the corners if those are known. Null if
    /// that is what the elements list already.
    /// </summary>
    public IndexLists? DistinctCorners(RunContext run)
    {
        int CornersOf(uint element) => Shapes?[element].Corners() ?? (int)Elements.LengthOf(element);
        bool HasOtherNodes(uint element) =>
            CornersOf(element) < Elements.LengthOf(element) || IndexLists.HasRepeats(Elements[element]);

        if (Elements.CountWhere(run.Team, HasOtherNodes) == 0)
            return null;
        return Elements.Rewritten(run, (element, nodes, kept) =>
        {
            int count = 0;
            foreach (uint node in nodes[..CornersOf(element)])
            {
                if (!kept[..count].Contains(node))
                    kept[count++] = node;
            }
            return count;
        });
    }

    public void Park(Parking parking)
    {
        Elements.Park(parking);
        parking.Park(Shapes);
        parking.Park(Coordinates);
    }

    public void Dispose()
    {
        Elements.Dispose();
        Shapes?.Dispose();
        Coordinates?.Dispose();
    }
}
