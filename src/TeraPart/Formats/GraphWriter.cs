using TeraPart.Graphs;
using TeraPart.Runs;
using static TeraPart.Formats.GraphFile;

namespace TeraPart.Formats;

/// <summary>A format to write. With wide ids, ParHIP is its version 3, which has no weights.</summary>
internal readonly record struct WrittenFormat(GraphFormat Kind, bool HasWideIds = false)
{
    public static implicit operator WrittenFormat(GraphFormat kind) => new(kind);
}

/// <summary>The one way from a graph to a file.</summary>
internal static class GraphWriter
{
    public const string Suffixes = ".graph, .bin, .tpg, .mtx, .edges";

    public static GraphFormat FormatOfName(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".graph" or ".metis" => GraphFormat.Metis,
        ".bin" or ".bgf" or ".parhip" => GraphFormat.Parhip,
        ".tpg" => GraphFormat.Tpg,
        ".mtx" => GraphFormat.Mtx,
        ".edges" => GraphFormat.Edges,
        _ => throw new InvalidInputException($"{path}: the suffix must tell the format to write: {Suffixes}"),
    };

    /// <summary>Notes what the format cannot hold, and returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, WrittenFormat format, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        NoteLostColumns(run, graph, format);
        var kind = format.Kind;
        if (kind is not (GraphFormat.Edges or GraphFormat.Tpg) && graph.Ids is { } ids)
        {
            string order = ids.AreNames ? "first appearance" : "id";
            run.Note($"{NameOf(kind)} numbers the vertices itself, in order of {order}; "
                + "--ids FILE writes the ids in that order, and .tpg keeps them");
        }
        if (kind is GraphFormat.Mtx or GraphFormat.Edges && graph.HasEdgeWeights)
            run.Note("the edge weights are in the third column; read them with --edge-weights");
        return WriteSilently(run, graph, format, output);
    }

    public static void NoteLostColumns(RunContext run, IAdjacency graph, WrittenFormat format)
    {
        const string Consequence = "so they are left out; .graph and .tpg keep them";
        var kind = format.Kind;
        string name = format.HasWideIds ? "ParHIP's version 3 (--ids-64)" : NameOf(kind);
        if ((kind is GraphFormat.Mtx or GraphFormat.Edges || format.HasWideIds) && !graph.VertexWeights.AreUnit)
            run.Note($"{name} has no vertex weights, {Consequence}");
        if (format.HasWideIds && graph.HasEdgeWeights)
            run.Note($"{name} has no edge weights, {Consequence}");
        bool hasFurtherColumns = graph.FurtherWeights.Count > 0 || !graph.Sizes.AreUnit;
        if (kind is not (GraphFormat.Metis or GraphFormat.Tpg) && hasFurtherColumns)
            run.Note($"{name} has no vertex sizes and no second weight, {Consequence}");
    }

    public static long WriteSilently(RunContext run, IAdjacency graph, WrittenFormat format, OutputFile output) =>
        format.Kind switch
        {
            GraphFormat.Metis => MetisWriter.Write(run, graph, output),
            GraphFormat.Parhip => ParhipWriter.Write(run, graph, output, format.HasWideIds),
            GraphFormat.Tpg => TpgWriter.Write(run, graph, output),
            GraphFormat.Mtx => EdgeWriter.WriteMatrix(run, graph, output),
            _ => EdgeWriter.WriteList(run, graph, output),
        };
}
