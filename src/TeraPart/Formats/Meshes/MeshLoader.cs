using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>What a reader knows of a mesh before it stores it.</summary>
/// <param name="Items">The sum, over the elements, of their nodes.</param>
internal readonly record struct MeshSize(long Elements, long Items, long Nodes);

/// <summary>What the readers of meshes share: the limits, and the way from a mesh to its graph.</summary>
internal sealed class MeshLoader(RunContext run, InputFile file, ReadOptions options)
{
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
    public LoadedGraph Finish(Mesh mesh, IReadOnlyList<VertexWeights> weights, GraphFormat format)
    {
        mesh.Elements.DropStartsIfEven(run.Team);
        Graph graph;
        try
        {
            graph = IsNodal ? Nodal(mesh) : Dual(mesh, weights);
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
        return new LoadedGraph(graph, format);
    }

    public void Note(string text) => run.Note($"{file.Name}: {text}");

    private Graph Nodal(Mesh mesh)
    {
        var graph = NodalGraph.Of(run, mesh.Elements);
        if (graph.Totals.IsolatedVertices is > 0 and var alone)
            Note($"the nodal graph has {Words.Count(alone, "node")} in no element with another, and so without edges");
        return graph;
    }

    private Graph Dual(Mesh mesh, IReadOnlyList<VertexWeights> weights)
    {
        int? dimension = mesh.Shapes?[0].Dimension();
        using var corners = JoinsByFaces ? mesh.DistinctCorners(run) : null;
        if (corners != null && !options.KeepsMesh)
            mesh.Dispose();

        // In each dimension, the smallest face has as many corners.
        using var dual = new DualGraph(run, corners ?? mesh.Elements);
        return dual.Build(options.CommonNodes ?? dimension ?? GuessCommonNodes(dual, mesh), weights);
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
