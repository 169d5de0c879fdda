using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>A node on a periodic boundary, and the one opposite. A period is one shift or turn of the mesh.</summary>
internal readonly record struct NodeCopy(int Period, uint Node, uint Master);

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

    /// <summary>Null if they are not known. Otherwise nodes are in Gmsh's order, which has the corners first.</summary>
    public NativeArray<ElementShape>? Shapes { get; init; }

    /// <summary>The highest of the shapes, if they are known.</summary>
    public int? Dimension { get; init; }

    /// <summary>Three for each node, if they are known and wanted.</summary>
    public NativeArray<double>? Coordinates { get; init; }

    /// <summary>Only of a mesh that is to be written again.</summary>
    public MeshLabels? Labels { get; init; }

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

    /// <summary>Takes over this mesh, and returns it or one with fewer elements.</summary>
    public Mesh Without(RunContext run, RankedSet dropped)
    {
        uint count = ElementCount - dropped.Rank(run.Team);
        if (count == ElementCount)
            return this;
        var starts = run.NewShared<uint>(count + 1L);
        var shapes = run.NewShared<ElementShape>(count);
        void ForEachKept(Action<uint, uint> visit) => run.Team.ForEach(ElementCount, element =>
        {
            if (!dropped.Contains(element))
                visit(element, element - dropped.RankOf(element));
        });

        ForEachKept((element, rank) => (starts[rank], shapes[rank]) = (Elements.LengthOf(element), Shapes![element]));
        var kept = new IndexLists(starts, run.NewShared<uint>(run.Team.ExclusivePrefixSum(starts)), NodeCount);
        ForEachKept((element, rank) => Elements[element].CopyTo(kept[rank]));
        Elements.Dispose();
        Shapes!.Dispose();
        return this with { Elements = kept, Shapes = shapes };
    }

    /// <summary>Only where the shapes are known.</summary>
    public ReadOnlySpan<uint> Corners(uint element) => Elements[element].Span[..Shapes![element].Corners()];

    /// <summary>Gives each wanted element a search for those of the other mesh that lie at its corners.</summary>
    public void SearchAround(RunContext run, Mesh other, Func<uint, bool> isWanted, Action<uint, ElementSearch> visit)
    {
        void ForEachWanted(Action<uint> each) => run.Team.ForEach(ElementCount, element =>
        {
            if (isWanted(element))
                each(element);
        });

        using var nodes = new RankedSet(run.Memory, NodeCount);
        ForEachWanted(element =>
        {
            foreach (uint node in Corners(element))
                nodes.Add(node);
        });
        using var elementsAt = Transposition.Of(run, other.Elements, only: nodes);
        var search = new ElementSearch(other.Elements, elementsAt);
        ForEachWanted(element => visit(element, search));
    }

    /// <summary>Marks the elements whose corners all belong to one of higher dimension in the other mesh.</summary>
    public void MarkBoundaryOf(RunContext run, Mesh other, RankedSet boundary) =>
        SearchAround(run, other, element => Shapes![element].Dimension() < other.Dimension, (element, search) =>
        {
            var shape = Shapes![element];
            bool IsHigher(uint each) => other.Shapes![each].Dimension() > shape.Dimension();
            if (search.Any(Corners(element), shape.Corners(), IsHigher))
                boundary.Add(element);
        });

    public void Park(Parking parking)
    {
        Elements.Park(parking);
        parking.Park(Shapes);
        parking.Park(Coordinates);
        Labels?.Park(parking);
    }

    public void Dispose()
    {
        Elements.Dispose();
        Shapes?.Dispose();
        Coordinates?.Dispose();
        Labels?.Dispose();
    }
}
