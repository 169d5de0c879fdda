using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal sealed record LoadedGraph(Graph Graph, GraphFormat Format, Repairs Repairs = default);

/// <summary>The one way from a file to a graph and back.</summary>
internal static class GraphFile
{
    public const string Suffixes = ".graph, .bin, .tpg, .mtx, .edges";

    public static string NameOf(GraphFormat format) => format.ToString().ToLowerInvariant();

    /// <summary>Loads and validates a graph, and notes whatever was merged, dropped or left aside.</summary>
    public static LoadedGraph Load(RunContext run, InputFile file, ReadOptions options)
    {
        run.Clock.Enter(Phase.Loading);
        file.Unpack();
        run.Memory.Forecast = live => MemoryBudget.OfProcess + (long)(live / (run.Team.LoopProgress is > 0.25 and var done ? done : 1));
        var format = options.Format ?? DetectBinary(file);
        if (format is { } binary)
            Check(file, options, binary);
        var loaded = format switch
        {
            GraphFormat.Parhip => ParhipReader.Read(run, file, options),
            GraphFormat.Tpg => TpgReader.Read(run, file, mayPage: !options.HoldsTpg),
            GraphFormat.WebGraph => WebGraphReader.Read(run, file, options),
            _ => LoadText(run, file, options),
        };
        if (options.EdgeWeights && !loaded.Graph.HasEdgeWeights)
            throw file.Error("has no edge weights, so --edge-weights cannot be used");
        NoteRepairs(run, file, loaded.Repairs, loaded.Graph.IsDirected);
        loaded.Graph.Announce(run);
        return loaded;
    }

    /// <summary>Starts on a METIS file whose vertices are wanted as they arrive; see <see cref="MetisReader.Stream"/>.</summary>
    public static MetisHeader OpenMetisStream(InputFile file)
    {
        // Telling archives and encodings apart needs a long look ahead, which would stall a slow pipe of plain text.
        if (file.CanSeek || file.Peek(2).Span is not [(>= (byte)'0' and <= (byte)'9') or (byte)'%' or (byte)' ', > 0])
        {
            file.Unpack();
            file.DecodeText();
        }
        try
        {
            return MetisHeader.Read(file, TextHead.UpToFirstRow(file) ?? throw file.Error("the file holds no graph"));
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{error.Message} (--batch-size reads only METIS text)");
        }
    }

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
            run.Note($"{NameOf(format)} numbers the vertices itself, in order of {(ids.AreNames ? "first appearance" : "id")}; --ids FILE writes the ids in that order, and .tpg keeps them");
        if (format is GraphFormat.Mtx or GraphFormat.Edges && graph.HasEdgeWeights)
            run.Note("the edge weights are in the third column; read them with --edge-weights");
        return WriteSilently(run, graph, format, output);
    }

    public static void NoteLostColumns(RunContext run, IAdjacency graph, GraphFormat format)
    {
        if (format is GraphFormat.Mtx or GraphFormat.Edges && !graph.VertexWeights.AreUnit)
            run.Note($"{NameOf(format)} has no vertex weights, so they are left out; .graph and .tpg keep them");
        if (format is not (GraphFormat.Metis or GraphFormat.Tpg) && (graph.FurtherWeights.Count > 0 || !graph.Sizes.AreUnit))
            run.Note($"{NameOf(format)} has no vertex sizes and no second weight, so they are left out; .graph and .tpg keep them");
    }

    public static long WriteSilently(RunContext run, IAdjacency graph, GraphFormat format, OutputFile output) => format switch
    {
        GraphFormat.Metis => MetisWriter.Write(run, graph, output),
        GraphFormat.Parhip => ParhipWriter.Write(run, graph, output),
        GraphFormat.Tpg => TpgWriter.Write(run, graph, output),
        GraphFormat.Mtx => EdgeWriter.WriteMatrix(run, graph, output),
        _ => EdgeWriter.WriteList(run, graph, output),
    };

    public static GraphFormat? DetectBinary(InputFile file)
    {
        var start = file.Peek(ParhipLayout.HeaderBytes).Span;
        return TpgLayout.Resembles(start) ? GraphFormat.Tpg : WebGraphProperties.Accompany(file) ? GraphFormat.WebGraph : ParhipLayout.Resembles(start) ? GraphFormat.Parhip : null;
    }

    private static LoadedGraph LoadText(RunContext run, InputFile file, ReadOptions options)
    {
        file.DecodeText();
        if (file.Peek(4096).Span.IndexOfAnyInRange((byte)0, (byte)8) is >= 0 and int binary)
            throw file.ErrorAtByte(binary, "a control byte shows that this is not text, and it is no known binary format; a damaged .tpg or ParHIP file looks like this, and so does a WebGraph without its .properties beside it");
        if (file.Peek(4096).Span.IndexOf((byte)'\e') is >= 0 and int escape)
            throw file.ErrorAtByte(escape, "the text holds a terminal's escape codes; save it again without colours");
        var head = new TextHead(file);
        if (!head.Rows.Any())
            throw file.Error("the file holds no graph, only comments or nothing at all");
        var format = options.Format ?? FormatDetector.OfText(head, file.InnerName);
        Check(file, options, format);
        try
        {
            return format switch
            {
                GraphFormat.Metis => MetisReader.Read(run, file, MetisHeader.Read(file, head), options),
                GraphFormat.Mtx => CoordinateReader.Read(run, file, MatrixMarket.ReadHeader(file, head), options),
                GraphFormat.Dimacs => CoordinateReader.Read(run, file, Dimacs.ReadHeader(file, head), options),
                _ => EdgeListReader.Read(run, file, EdgeListLayout.Of(run, file, head, options), EdgeListLayout.DeclaresUndirected(head) ? options with { KeepsDirection = false } : options),
            };
        }
        catch (InvalidInputException error) when (options.Format == null && format is GraphFormat.Metis or GraphFormat.Edges && error.Message.Contains(", line ", StringComparison.Ordinal))
        {
            throw new InvalidInputException($"{error.Message} (read as {(format == GraphFormat.Metis ? "METIS" : "an edge list")}; -f names another format)");
        }
    }

    /// <summary>Refuses an option that means nothing for the format.</summary>
    private static void Check(InputFile file, ReadOptions options, GraphFormat format)
    {
        string? useless = options.Names && format != GraphFormat.Edges ? "--names"
            : options.WeightScale != null && format is not (GraphFormat.Edges or GraphFormat.Mtx or GraphFormat.Dimacs) ? "--weight-scale"
            : options.EdgeWeights && format == GraphFormat.WebGraph ? "--edge-weights" : null;
        if (useless != null)
            throw file.Error($"{useless} cannot be used with the format {NameOf(format)}");
    }

    private static void NoteRepairs(RunContext run, InputFile file, Repairs repairs, bool isDirected)
    {
        if (repairs.Repeats > 0)
            run.Note($"{file.Name}: merged {Words.Count(repairs.Repeats, "repeat")} of an {(isDirected ? "arc" : "edge, in the same or the opposite direction")}");
        if (repairs.SelfLoops > 0)
            run.Note($"{file.Name}: dropped {Words.Count(repairs.SelfLoops, "self loop")}");
        if (repairs.ConflictingWeights > 0)
            run.Note($"{file.Name}: kept the largest weight of {Words.Count(repairs.ConflictingWeights, "edge")} with several");
    }
}
