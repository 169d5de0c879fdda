using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal sealed record LoadedGraph(Graph Graph, GraphFormat Format, Repairs Repairs = default);

/// <summary>The one way from a file to a graph.</summary>
internal static class GraphFile
{
    public const string NothingInside = "the file holds no graph, only comments or nothing at all";

    /// <summary>So many bytes at the start show whether a file is plain text.</summary>
    private const int SniffedBytes = 4096;

    /// <summary>Before this share of a file is loaded, the memory in use says too little of the whole.</summary>
    private const double LeastProgressToForecast = 0.25;

    public static string NameOf(GraphFormat format) => format.ToString().ToLowerInvariant();

    /// <summary>Loads and validates a graph, and notes whatever was merged, dropped or left aside.</summary>
    public static LoadedGraph Load(RunContext run, InputFile file, ReadOptions options)
    {
        run.Clock.Enter(Phase.Loading);
        FormatOptions.CheckValues(options);
        file.Unpack();
        return file.Verified(() => LoadUnpacked(run, file, options));
    }

    private static LoadedGraph LoadUnpacked(RunContext run, InputFile file, ReadOptions options)
    {
        run.Memory.Forecast = live => run.Memory.Overhead + Forecast(live, run.Team.LoopProgress);
        if (options.Format == null && file.IsFolder && FoamCase.IsAt(file.Location))
            options = options with { Format = GraphFormat.Foam };
        bool mayBeFolder = options.Format is null or GraphFormat.Parquet or GraphFormat.Edges or GraphFormat.Foam;
        if (file.IsFolder && !mayBeFolder)
            throw file.Error("cannot be read: it is a folder");
        bool isInParts = (file.IsFolder && options.Format != GraphFormat.Foam) || options.MoreFiles != null;
        var folder = isInParts ? new TableFolder(run, file, options.MoreFiles) : null;
        if (folder != null && (options.Format ?? folder.Format) != folder.Format)
            throw file.Error($"it is a folder whose parts have the format {NameOf(folder.Format)}; leave out -f");
        if (file.Table != null && (options.Format != null || folder != null))
            throw file.Error("is a table in memory, so --format and --more cannot be used");
        var format = options.Format ?? folder?.Format ?? DetectBinary(file);
        if (format is { } known)
            FormatOptions.Check(file, options, known);
        var loaded = format switch
        {
            GraphFormat.Parhip => ParhipReader.Read(run, file, options),
            GraphFormat.Tpg => TpgReader.Read(run, file, mayPage: !options.HoldsTpg),
            GraphFormat.WebGraph => WebGraphReader.Read(run, file, options),
            GraphFormat.Gmsh => GmshReader.Read(
                run, file, options with { KeepsMesh = options.KeepsMesh || options.KeepsCoordinates }),
            GraphFormat.Foam => FoamReader.Read(run, file),
            GraphFormat.Npy => NpyEdgeReader.Read(run, file, options),
            GraphFormat.Npz => NpzReader.Read(run, file, options),
            GraphFormat.Parquet => TypedEdgeReader.Read(run, file, folder, options),
            GraphFormat.Edges when folder != null => EdgeListReader.Read(run, file, folder, options),
            _ => LoadText(run, file, options),
        };
        if (!options.KeepsNumbering)
            loaded = loaded with { Graph = Renumbered.Undo(run, loaded.Graph) };
        if (options.EdgeWeights && !loaded.Graph.HasEdgeWeights)
            throw file.Error("has no edge weights, so --edge-weights cannot be used");
        NoteRepairs(run, file, loaded.Repairs, loaded.Graph.IsDirected);
        loaded.Graph.Announce(run);
        return loaded;
    }

    /// <summary>
    /// Starts on a METIS file whose vertices are wanted as they arrive; see <see cref="MetisReader.Stream"/>.
    /// </summary>
    public static MetisHeader OpenMetisStream(RunContext run, InputFile file)
    {
        // Telling archives and encodings apart needs a long look ahead, which would stall a slow pipe of plain text.
        if (file.CanSeek || !StartsLikePlainMetis(file))
        {
            file.Unpack();
            file.DecodeText();
        }
        try
        {
            var head = TextHead.UpToFirstRow(run, file) ?? throw file.Error("the file holds no graph");
            return MetisHeader.Read(file, head);
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"{error.Message} (--batch-size reads only METIS text)");
        }
    }

    public static GraphFormat? DetectBinary(InputFile file)
    {
        if (file.Table != null || ParquetTable.IsAt(file))
            return GraphFormat.Parquet;
        if (NpyArray.IsAt(file))
            return GraphFormat.Npy;
        if (NpzReader.IsAt(file))
            return GraphFormat.Npz;
        if (GmshReader.IsAt(file))
            return GraphFormat.Gmsh;
        var start = file.Peek(ParhipLayout.HeaderBytes).Span;
        if (TpgLayout.Resembles(start))
            return GraphFormat.Tpg;
        if (WebGraphProperties.Accompany(file))
            return GraphFormat.WebGraph;

        // ParHIP has no magic number, and other formats start with a few counts too.
        bool isNamedOtherwise = ForeignBinaries.OfSuffix(FormatDetector.SuffixOf(file)) != null;
        bool isParhip = ParhipLayout.Resembles(start) && (!isNamedOtherwise || ParhipLayout.IsBorneOut(file));
        return isParhip ? GraphFormat.Parhip : null;
    }

    /// <summary>Refuses a file that is no text.</summary>
    public static TextHead OpenText(InputFile file)
    {
        if (ForeignBinaries.Of(file) is { } foreign)
            throw foreign.Refusal(file);
        file.DecodeText();
        RequirePlainText(file);
        return new TextHead(file);
    }

    /// <summary>What the arrays will take once the whole file is loaded.</summary>
    private static long Forecast(long liveBytes, double progress)
    {
        // Even at the end of a loop, further steps of loading follow.
        const double UnknownShare = 0.5, MostShare = 0.75;
        double loadedShare = progress > LeastProgressToForecast ? Math.Min(progress, MostShare) : UnknownShare;
        return (long)(liveBytes / loadedShare);
    }

    /// <summary>In UTF-16, the second byte would be 0.</summary>
    private static bool StartsLikePlainMetis(InputFile file) =>
        file.Peek(2).Span is [(>= (byte)'0' and <= (byte)'9') or (byte)'%' or (byte)' ', > 0];

    private static LoadedGraph LoadText(RunContext run, InputFile file, ReadOptions options)
    {
        var head = OpenText(file);
        if (!FormatDetector.NeedsTrialAsMetis(file, head, options))
            return LoadText(run, file, head, options);
        file.MakeSeekable();
        try
        {
            return run.Memory.Attempt(() => LoadText(run, file, head, options with { Format = GraphFormat.Metis }));
        }
        catch (InvalidInputException asMetis)
        {
            try
            {
                return LoadText(run, file, head, options);
            }
            catch (InvalidInputException) when (MetisDetector.IsNamedMetis(FormatDetector.SuffixOf(file)))
            {
                throw asMetis;
            }
        }
    }

    private static LoadedGraph LoadText(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var format = options.Format ?? FormatDetector.OfText(file, head, options);
        if (!head.Rows.Any())
            throw file.Error(NothingInside);
        FormatOptions.Check(file, options, format);
        bool isGuessed = options.Format == null && format is GraphFormat.Metis or GraphFormat.Edges;
        try
        {
            return format switch
            {
                GraphFormat.Metis => MetisReader.Read(run, file, MetisHeader.Read(file, head), options),
                GraphFormat.Mtx => CoordinateReader.Read(run, file, MatrixMarket.ReadHeader(file, head), options),
                GraphFormat.Dimacs => CoordinateReader.Read(run, file, Dimacs.ReadHeader(file, head), options),
                GraphFormat.Mesh => MetisMeshReader.Read(run, file, head, options),
                GraphFormat.Scotch => ScotchReader.Read(run, file, head, options),
                GraphFormat.Adjlist => new AdjacencyListReader(run, file, head, options).Read(),
                _ => EdgeListReader.Read(run, file, head, options),
            };
        }
        catch (InvalidInputException error) when (isGuessed && BlamesLine(error, file))
        {
            string guess = format == GraphFormat.Metis ? "METIS" : "an edge list";
            throw new InvalidInputException($"{error.Message} (read as {guess}; -f names another format)");
        }
    }

    /// <summary>Whether the error may come of a wrong guess, and does not yet say so.</summary>
    private static bool BlamesLine(InvalidInputException error, InputFile file) =>
        error.Message.Contains($"{file.Name}, line ", StringComparison.Ordinal)
        && !error.Message.Contains(" -f ", StringComparison.Ordinal);

    private static void RequirePlainText(InputFile file)
    {
        var start = file.Peek(SniffedBytes).Span;
        int control = start.IndexOfAnyInRange((byte)'\0', (byte)'\b');
        if (control >= 0)
        {
            // Many binary formats start with a heading in text.
            string suffix = FormatDetector.SuffixOf(file);
            var foreign = ForeignBinaries.OfSuffix(suffix)
                ?? new ForeignTexts(new TextHead(start[..control], isAll: true), suffix).Identify();
            string hint = suffix switch
            {
                ".tpg" or ".bin" or ".bgf" or ".parhip" => "it may be damaged, so fetch or write it again",
                ".graph" => "a WebGraph looks like this without its .properties beside it",
                _ => "export its edges as a table, or its mesh as Gmsh's .msh",
            };
            throw foreign?.Refusal(file) ?? file.ErrorAtByte(
                control, $"a control byte shows that this is not text, and it is no known binary format; {hint}");
        }
        int escape = start.IndexOf((byte)'\e');
        if (escape >= 0)
            throw file.ErrorAtByte(escape, "the text holds a terminal's escape codes; save it again without colours");
    }

    private static void NoteRepairs(RunContext run, InputFile file, Repairs repairs, bool isDirected)
    {
        void Note(string repair) => run.Note($"{file.Name}: {repair}");

        string repeated = isDirected ? "an arc" : "an edge, in the same or the opposite direction";
        if (repairs.Repeats > 0)
            Note($"merged {Words.Count(repairs.Repeats, "repeat")} of {repeated}");
        if (repairs.SelfLoops > 0)
            Note($"dropped {Words.Count(repairs.SelfLoops, "self loop")}");
        if (repairs.ConflictingWeights > 0)
            Note($"kept the largest weight of {Words.Count(repairs.ConflictingWeights, "edge")} with several");
    }
}
