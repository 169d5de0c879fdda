using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Gives each rank its own range of a graph, with about as many edges as every other.</summary>
internal static class DistributedInput
{
    public const long MostVertices = 1L << 48;

    /// <summary>A vertex costs about as much as a few arcs.</summary>
    public static long CostOf(long vertices, long arcs) => 8 * vertices + arcs;

    public static DistributedGraph Generate(RunContext run, Communicator ranks, GeneratorSpec spec)
    {
        var share = new Share(ranks.Rank, ranks.Size);
        var source = spec.Create(run, share);
        uint first = share.BeginOf(source.VertexCount);
        return Build(run, ranks, new AdjacencyRows(run, source, first, share.EndOf(source.VertexCount) - first));
    }

    public static DistributedGraph Load(RunContext run, Communicator ranks, InputFile file, GraphFormat? format)
    {
        InvalidInputException Unsuited() => file.Error("--distributed reads only uncompressed METIS, ParHIP and .tpg files, in which a rank can find its own range; make one with 'terapart convert'");
        run.Clock.Enter(Phase.Loading);
        file.Unpack();
        format ??= GraphFile.DetectBinary(file);
        if (format is null or GraphFormat.Metis)
            file.DecodeText();
        if (!file.CanSeek)
            throw Unsuited();
        if (format == GraphFormat.Tpg)
            return LoadTpg(run, ranks, file);
        if (format == GraphFormat.Parhip)
        {
            var parhip = new ParhipRows(run, ranks, file);
            return Checked(Build(run, ranks, parhip), parhip.Checker, file);
        }
        var head = format is null or GraphFormat.Metis ? new TextHead(file) : null;
        if (head?.Rows.Any() != true || (format ?? FormatDetector.OfText(head, file.InnerName)) != GraphFormat.Metis)
            throw Unsuited();
        var metis = new MetisRows(run, ranks, file, MetisHeader.Read(file, head, MostVertices));
        var graph = Checked(Build(run, ranks, metis), metis.Checker, file);
        return graph.Totals.Arcs / 2 == metis.Header.Edges
            ? graph
            : throw file.ErrorAtLine(metis.Header.Line, $"{graph.Totals.Arcs / 2} edges were found, but the header declares {metis.Header.Edges}; each edge counts once");
    }

    private static DistributedGraph LoadTpg(RunContext run, Communicator ranks, InputFile file)
    {
        var layout = new TpgLayout(file);
        var costBefore = new long[layout.Segments.Length + 1];
        foreach (var (number, segment) in layout.Segments.Index())
            costBefore[number + 1] = costBefore[number] + CostOf(layout.SizeOf(number), segment.Arcs);
        int StartOf(int rank) => rank == ranks.Size ? layout.Segments.Length : costBefore[..^1].Count(cost => cost < (Int128)costBefore[^1] * rank / ranks.Size);

        var part = TpgReader.Read(run, file, layout, mayPage: false, StartOf(ranks.Rank), StartOf(ranks.Rank + 1));
        var ids = part.Ids;
        part.Ids = null;
        var graph = Build(run, ranks, new AdjacencyRows(run, part, 0, part.VertexCount, (uint)layout.FirstOf(StartOf(ranks.Rank))));
        graph.Local.Ids = ids;
        return graph;
    }

    private static DistributedGraph Checked(DistributedGraph graph, RowChecker checker, InputFile file) =>
        graph.Ranks.Gather(checker.Sum).Aggregate((sum, part) => unchecked(sum + part)) != 0
            ? throw file.Error("some edge is listed at only one of its ends, or with two weights; 'terapart info' names it")
            : graph.HasTooMuchWeight ? throw file.Error(AdjacencyLoader.WeightsTooLarge) : graph;

    private static DistributedGraph Build(RunContext run, Communicator ranks, IRows rows)
    {
        using (rows)
        {
            var graph = new DistributedGraph(run, ranks, new Distribution(run, ranks, rows.Count), rows);
            run.LogStep(graph.Describe);
            return graph;
        }
    }
}
