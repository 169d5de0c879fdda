using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>What a reader knows of a mesh before it stores it.</summary>
/// <param name="Items">The sum, over the elements, of their nodes.</param>
internal readonly record struct MeshSize(long Elements, long Items, long Nodes);

/// <summary>What the readers of meshes share: the limits, and the way from a mesh to its graph.</summary>
internal sealed class MeshLoader(RunContext run, InputFile file, ReadOptions options)
{
    /// <summary>An assembly may have a few bodies that do not touch.</summary>
    private const int ManyPieces = 8;

    private bool _sharesSomeNode;

    public bool IsNodal => options.MeshGraph == MeshGraph.Nodal;

    private bool JoinsByFaces => !IsNodal && options.CommonNodes == null;

    /// <summary>Refuses a mesh that passes a limit, or the user's memory.</summary>
    /// <param name="readerBytes">What the reader takes besides the elements' nodes and weights.</param>
    public void RequireRoom(MeshSize size, int weightColumns, long readerBytes)
    {
        if (size.Items > IndexLists.MostItems || size.Nodes > Graph.MostVertices)
        {
            throw file.Error($"the mesh has {size.Nodes} nodes, and its elements list {size.Items}; "
                + $"the limit for either is {Graph.MostVertices}");
        }

        // A copy with only the corners takes the place of the mesh, unless that is kept.
        long meshBytes = IndexLists.BytesFor(size.Elements, size.Items);
        long secondBytes = Math.Max(meshBytes, IndexLists.BytesFor(size.Nodes, size.Items));
        long thirdBytes = options.KeepsMesh && JoinsByFaces ? meshBytes : 0;
        long vertices = IsNodal ? size.Nodes : size.Elements;
        run.Budget.RequireLeastBeside(meshBytes + secondBytes + thirdBytes + readerBytes, vertices, weightColumns);
    }

    /// <summary>Takes over the mesh, and the weights of its elements, which only a dual graph can have.</summary>
    public LoadedGraph Finish(
        Mesh mesh, IReadOnlyList<VertexWeights> weights, GraphFormat format, Buffer<NodeCopy> copies = default)
    {
        mesh.Elements.DropStartsIfEven(run.Team);
        Graph graph;
        try
        {
            graph = IsNodal ? Nodal(mesh, copies) : Dual(mesh, weights, copies);
        }
        catch (InvalidInputException error)
        {
            string other = IsNodal ? "dual" : "nodal";
            string without = options.CommonNodes == null ? "" : " without --common";
            throw file.Error($"{error.Message}; try --mesh-graph {other}{without} (for mpmetis, -gtype={other})");
        }
        if (options.KeepsMesh)
            graph.Mesh = mesh;
        else
            mesh.Dispose();
        if (!IsNodal && graph.VertexCount > 1)
            DoubtPieces(graph);
        return new LoadedGraph(graph, format);
    }

    public void Note(string text) => run.Note($"{file.Name}: {text}");

    public void Warn(string finding, string remedy) => run.Warn($"{file.Name}: {finding}", remedy);

    private Graph Nodal(Mesh mesh, Buffer<NodeCopy> copies)
    {
        using var further = copies.IsEmpty ? null : new FurtherEdges(run);
        foreach (var copy in copies.Span)
            further!.Add(worker: 0, copy.Node, copy.Master);
        further?.Seal();
        return NodalGraph.Of(run, mesh.Elements, WeightsOfNodes(mesh), further);
    }

    /// <summary>A node that is in no element is no work for a solver.</summary>
    private VertexWeights WeightsOfNodes(Mesh mesh)
    {
        using var used = new RankedSet(run.Memory, mesh.NodeCount);
        var items = mesh.Elements.Items;
        run.Team.For(items.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            foreach (uint node in items.Slice(begin, end - begin))
                used.Add(node);
        });
        long unused = mesh.NodeCount - used.Rank(run.Team);
        if (unused == 0)
            return VertexWeights.Unit;
        Note($"the nodal graph has {Words.Count(unused, "node")} in no element, and so without edges or weight");
        return VertexWeights.From(run, mesh.NodeCount, 1, node => used.Contains(node) ? 1 : 0);
    }

    private Graph Dual(Mesh mesh, IReadOnlyList<VertexWeights> weights, Buffer<NodeCopy> copies)
    {
        using var corners = JoinsByFaces ? mesh.DistinctCorners(run) : null;
        if (corners != null && !options.KeepsMesh)
            mesh.Elements.Dispose();

        // In each dimension, the smallest face has as many corners.
        using var dual = new DualGraph(run, corners ?? mesh.Elements);
        int common = options.CommonNodes ?? mesh.Dimension ?? GuessCommonNodes(dual, mesh);
        _sharesSomeNode = dual.SharesSomeNode();

        bool hasLowerElements = options.AllElements && JoinsByFaces;
        using var further = hasLowerElements || !copies.IsEmpty ? new FurtherEdges(run) : null;
        if (hasLowerElements)
            dual.JoinLowerElements(mesh.Shapes!, common, further!);
        if (!copies.IsEmpty)
        {
            dual.JoinAcross(copies, common, further!);
            Note("the mesh is periodic, so elements on opposite boundaries are neighbours too");
        }
        further?.Seal();
        return dual.Build(common, weights, further);
    }

    private void DoubtPieces(Graph graph)
    {
        const string Merge =
            "if its elements should touch, merge the nodes that coincide, as Gmsh's Coherence Mesh does";
        if (!_sharesSomeNode)
        {
            Warn("no two elements share a node, so every partition has a cut of 0", Merge);
            return;
        }
        using var pieces = new Pieces(run, graph, blocks: null);
        string finding = $"the mesh falls into {pieces.Count} pieces that share no face, so their contact is no cut";
        string remedy = options.CommonNodes > 1 ? $"lower --common, or {Merge}" : Merge;
        if (pieces.Count >= ManyPieces)
            Warn(finding, remedy);
        else if (pieces.Count > 1)
            Note($"{finding}; {remedy}");
    }

    /// <summary>For a mesh that does not say what its elements are.</summary>
    private int GuessCommonNodes(DualGraph dual, Mesh mesh)
    {
        const int InPlane = 2, InSpace = 3;
        int face = dual.TypicalFaceNodes();

        // In higher orders, an edge has at most half as many nodes as the largest face, and any face has more.
        int common = face <= InPlane ? InPlane : Math.Max(InSpace, face / 2 + 1);
        Note($"read as a METIS mesh of {Words.Count(mesh.ElementCount, "element")}, which are neighbours if they share "
            + $"{common} nodes, since that seems to be a face; --common sets another number");
        return common;
    }
}
