using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Gives each rank its own range of a graph, with about as many edges as every other.</summary>
internal static class DistributedInput
{
    public const long MostVertices = 1L << 48;

    /// <summary>A vertex costs about as much as a few arcs.</summary>
    private const long VertexCost = 8;

    public static long CostOf(long vertices, long arcs) => VertexCost * vertices + arcs;

    /// <summary>How much of a total falls to the ranks before this one, if all get alike.</summary>
    public static long ShareBefore(int rank, Communicator ranks, long total) =>
        (long)((Int128)total * rank / ranks.Size);

    public static DistributedGraph Generate(RunContext run, Communicator ranks, GeneratorSpec spec)
    {
        run.Clock.Enter(Phase.Loading);
        var share = new Share(ranks.Rank, ranks.Size);
        var owners = new Distribution(run, ranks, share.EndOf(spec.VertexCount) - share.BeginOf(spec.VertexCount));
        if (spec.Edges is { } family)
        {
            long first = share.BeginOf(family.PieceCount), pieces = share.EndOf(family.PieceCount) - first;
            void Draw(int _, long piece, Action<long, long> mail) => family.Draw(first + piece, mail);
            return Build(run, ranks, new MailedRows(run, ranks, owners, pieces, Draw));
        }
        var window = spec.OpenWindow(run, share);
        var rows = new AdjacencyRows(run, window, window.FirstOwn, owners.OwnCount) { IdOf = window.IdOf };
        return Build(run, ranks, rows);
    }

    public static DistributedGraph Load(RunContext run, Communicator ranks, InputFile file, GraphFormat? format)
    {
        run.Clock.Enter(Phase.Loading);
        file.Unpack();
        format ??= GraphFile.DetectBinary(file);
        if (format is null or GraphFormat.Metis)
            file.DecodeText();
        if (!file.CanSeek)
            throw Unsuited(file);
        return format switch
        {
            GraphFormat.Tpg => LoadTpg(run, ranks, file),
            GraphFormat.Parhip => LoadParhip(run, ranks, file),
            GraphFormat.Metis or null => LoadMetis(run, ranks, file, isKnownToBeMetis: format != null),
            _ => throw Unsuited(file),
        };
    }

    private static InvalidInputException Unsuited(InputFile file) => file.Error(
        "--distributed reads only uncompressed METIS, ParHIP and .tpg files, in which a rank can find its own range; "
        + "make one with 'terapart convert'");

    private static DistributedGraph LoadMetis(RunContext run, Communicator ranks, InputFile file, bool isKnownToBeMetis)
    {
        var head = new TextHead(file);
        if (!head.Rows.Any() || (!isKnownToBeMetis && FormatDetector.OfText(file, head) != GraphFormat.Metis))
            throw Unsuited(file);

        var header = MetisHeader.Read(file, head, MostVertices);
        var rows = new MetisRows(run, ranks, file, header);
        var graph = Build(run, ranks, rows);
        Check(graph, rows.Checker, file);
        long edges = graph.Totals.Arcs / 2;
        if (edges != header.Edges)
        {
            throw file.ErrorAtLine(
                header.Line,
                $"{edges} edges were found, but the header declares {header.Edges}; each edge counts once");
        }
        if (rows.LacksLastLine)
            header.NoteMissingLastLine(run, file);
        return graph;
    }

    private static DistributedGraph LoadParhip(RunContext run, Communicator ranks, InputFile file)
    {
        var rows = new ParhipRows(run, ranks, file);
        var graph = Build(run, ranks, rows);
        Check(graph, rows.Checker, file);
        return graph;
    }

    private static DistributedGraph LoadTpg(RunContext run, Communicator ranks, InputFile file)
    {
        var layout = new TpgLayout(file);
        if (layout.Footer.HasOrigins)
            throw file.Error("was made with --renumber, which ranks cannot read; convert it again without that");
        var (firstSegment, endSegment) = OwnSegments(ranks, layout);
        var part = TpgReader.Read(run, file, layout, mayPage: false, firstSegment, endSegment);

        // The ids outlive the part, which is freed with its rows.
        var ids = part.Ids;
        part.Ids = null;
        var rows = new AdjacencyRows(run, part, first: 0, part.VertexCount, shift: (uint)layout.FirstOf(firstSegment));
        var graph = Build(run, ranks, rows);
        graph.Local.Ids = ids;
        return graph;
    }

    private static (int First, int End) OwnSegments(Communicator ranks, TpgLayout layout)
    {
        int segments = layout.Segments.Length;
        var costBefore = new long[segments + 1];
        foreach (var (number, segment) in layout.Segments.Index())
            costBefore[number + 1] = costBefore[number] + CostOf(layout.SizeOf(number), segment.Arcs);

        int StartOf(int rank)
        {
            if (rank == ranks.Size)
                return segments;
            return Ascending.CountBelow<long>(costBefore.AsSpan(0, segments), ShareBefore(rank, ranks, costBefore[^1]));
        }

        return (StartOf(ranks.Rank), StartOf(ranks.Rank + 1));
    }

    /// <summary>For the faults that no rank can see alone.</summary>
    private static void Check(DistributedGraph graph, RowChecker checker, InputFile file)
    {
        checker.RequireSymmetry(graph, file.Error);
        if (graph.HasTooMuchWeight)
            throw file.Error(AdjacencyLoader.WeightsTooLarge);
    }

    public static DistributedGraph Build(RunContext run, Communicator ranks, IRows rows)
    {
        using (rows)
        {
            var graph = RowCompressor.Build(run, ranks, new Distribution(run, ranks, rows.Count), rows);
            run.LogStep(graph.Describe);
            return graph;
        }
    }
}
