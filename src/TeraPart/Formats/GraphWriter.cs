using TeraPart.Graphs;
using TeraPart.Runs;
using static TeraPart.Formats.GraphFile;

namespace TeraPart.Formats;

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
    public static long Write(RunContext run, IAdjacency graph, GraphFormat format, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        NoteLostColumns(run, graph, format);
        if (format is not (GraphFormat.Edges or GraphFormat.Tpg) && graph.Ids is { } ids)
        {
            string order = ids.AreNames ? "first appearance" : "id";
            run.Note($"{NameOf(format)} numbers the vertices itself, in order of {order}; "
                + "--ids FILE writes the ids in that order, and .tpg keeps them");
        }
        if (format is GraphFormat.Mtx or GraphFormat.Edges && graph.HasEdgeWeights)
            run.Note("the edge weights are in the third column; read them with --edge-weights");
        return WriteSilently(run, graph, format, output);
    }

    public static void NoteLostColumns(RunContext run, IAdjacency graph, GraphFormat format)
    {
        const string Consequence = "so they are left out; .graph and .tpg keep them";
        if (format is GraphFormat.Mtx or GraphFormat.Edges && !graph.VertexWeights.AreUnit)
            run.Note($"{NameOf(format)} has no vertex weights, {Consequence}");
        bool hasFurtherColumns = graph.FurtherWeights.Count > 0 || !graph.Sizes.AreUnit;
        if (format is not (GraphFormat.Metis or GraphFormat.Tpg) && hasFurtherColumns)
            run.Note($"{NameOf(format)} has no vertex sizes and no second weight, {Consequence}");
    }

    public static long WriteSilently(RunContext run, IAdjacency graph, GraphFormat format, OutputFile output) =>
        format switch
        {
            GraphFormat.Metis => MetisWriter.Write(run, graph, output),
            GraphFormat.Parhip => ParhipWriter.Write(run, graph, output),
            GraphFormat.Tpg => TpgWriter.Write(run, graph, output),
            GraphFormat.Mtx => EdgeWriter.WriteMatrix(run, graph, output),
            _ => EdgeWriter.WriteList(run, graph, output),
        };
}
