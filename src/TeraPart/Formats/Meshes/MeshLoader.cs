using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>What a reader knows of a mesh before it stores it.</summary>
/// <param name="Items">The sum, over the elements, of their nodes.</param>
internal readonly record struct MeshSize(long Elements, long Items, long Nodes);

/// <summary>What the readers of meshes share: the limits, and the way from a mesh to the graph that is asked for.</summary>
internal sealed class MeshLoader
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ReadOptions _options;

    /// <summary>Refuses options that cannot hold, before the mesh is read.</summary>
    public MeshLoader(RunContext run, InputFile file, ReadOptions options)
    {
        (_run, _file, _options) = (run, file, options);
        if (options.MeshGraph is { } kind && !Enum.IsDefined(kind))
            throw file.Error("--mesh-graph must be dual or nodal");
        if (options.CommonNodes < 1)
            throw file.Error("--common must be 1 or more");
        if (IsNodal && options.CommonNodes != null)
            throw file.Error("--common cannot be used with --mesh-graph nodal, which joins all nodes of an element");
        if (options.EdgeWeights)
            throw file.Error("a mesh has no edge weights, so --edge-weights and --weight-scale cannot be used");
    }

    public bool IsNodal => _options.MeshGraph == MeshGraph.Nodal;

    private bool JoinsByFaces => !IsNodal && _options.CommonNodes == null;

    /// <summary>Refuses a mesh that passes a limit, or the user's memory.</summary>
    /// <param name="readerBytes">What the reader takes besides the elements' nodes and weights.</param>
    public void RequireRoom(MeshSize size, int weightColumns, long readerBytes)
    {
        if (size.Items > IndexLists.MostItems || size.Nodes > Graph.MostVertices)
        {
            throw _file.Error($"the mesh has {size.Nodes} nodes, and its elements list {size.Items}; "
                + $"the limit for either is {Graph.MostVertices}");
        }

        // A copy with only the corners takes the place of the mesh, unless that is kept.
        long meshBytes = IndexLists.BytesFor(size.Elements, size.Items);
        long secondBytes = Math.Max(meshBytes, IndexLists.BytesFor(size.Nodes, size.Items));
        long thirdBytes = _options.KeepsMesh && JoinsByFaces ? meshBytes : 0;
        long vertices = IsNodal ? size.Nodes : size.Elements;
        _run.Budget.RequireLeastBeside(meshBytes + secondBytes + thirdBytes + readerBytes, vertices, weightColumns);
    }

    /// <summary>Takes over the mesh, and the weights of its elements, which only a dual graph can have.</summary>
    public LoadedGraph Finish(Mesh mesh, IReadOnlyList<VertexWeights> weights, GraphFormat format)
    {
        Graph graph;
        try
        {
            graph = IsNodal ? Nodal(mesh) : Dual(mesh, weights);
        }
        catch (InvalidInputException error)
        {
            string other = IsNodal ? "the dual graph" : "the nodal graph";
            throw _file.Error($"{error.Message}; {other} has no such trouble");
        }
        if (_options.KeepsMesh)
            graph.Mesh = mesh;
        else
            mesh.Dispose();
        return new LoadedGraph(graph, format);
    }

    public void Note(string text) => _run.Note($"{_file.Name}: {text}");

    private Graph Nodal(Mesh mesh)
    {
        using var graphs = new MeshGraphs(_run, mesh.Elements);
        if (graphs.CountUnusedNodes() is > 0 and var unused)
            Note($"the nodal graph has {Words.Count(unused, "node")} in no element, and so without edges");
        return graphs.Nodal();
    }

    private Graph Dual(Mesh mesh, IReadOnlyList<VertexWeights> weights)
    {
        int? dimension = mesh.Shapes?[0].Dimension();
        using var corners = JoinsByFaces ? mesh.DistinctCorners(_run) : null;
        if (corners != null && !_options.KeepsMesh)
            mesh.Dispose();

        // In each dimension, the smallest face has as many corners.
        using var graphs = new MeshGraphs(_run, corners ?? mesh.Elements);
        return graphs.Dual(_options.CommonNodes ?? dimension ?? GuessCommonNodes(graphs, mesh), weights);
    }

    /// <summary>For a mesh that does not say what its elements are.</summary>
    private int GuessCommonNodes(MeshGraphs graphs, Mesh mesh)
    {
        const int InPlane = 2, InSpace = 3;
        int face = graphs.TypicalFaceNodes();

        // In higher orders, an edge has at most half as many nodes as the largest face, and any face has more.
        int common = face <= InPlane ? InPlane : Math.Max(InSpace, face / 2 + 1);
        Note($"read as a METIS mesh of {Words.Count(mesh.ElementCount, "element")}, which are neighbours if they share "
            + $"{common} nodes, since that seems to be a face; --common sets another number");
        return common;
    }
}
