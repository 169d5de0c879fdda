using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads a text with an edge on each line.</summary>
internal static class EdgeListReader
{
    /// <summary>A shorter name is no word of a heading.</summary>
    private const int ShortestTitle = 2;

    public static LoadedGraph Read(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var layout = EdgeListLayout.Of(run, file, head, options);
        if (EdgeListLayout.DeclaresUndirected(head))
            options = options with { KeepsDirection = false };
        var loaded = new EdgeTable(run, file, options, layout.HasNames).Read(GraphFormat.Edges, (spool, names) =>
        {
            using var parser = new EdgeListParser(run, file, layout, options, spool, names);
            using (var blocks = new LineBlocks(run, file, layout.FirstRow.Start, layout.FirstRow.Number))
                blocks.ForEach(parser.Parse);
            if (layout.Doubtful is { } line)
                new DoubtfulLine(run, file, spool, line).Settle(layout, options);
            layout.Columns.Audit?.Check(spool);
        });

        if (layout is { HasNames: true, IsGuessed: true })
            RequireNamesToRecur(run, file, layout, loaded);
        if (!options.EdgeWeights && ColumnChoice.DescribeUnused(layout.Columns) is { } unused)
            run.Note($"{file.Name}: {unused}");
        return loaded;
    }

    /// <summary>Any table has words in two columns. Those of a graph come again.</summary>
    private static void RequireNamesToRecur(RunContext run, InputFile file, EdgeListLayout layout, LoadedGraph loaded)
    {
        var graph = loaded.Graph;
        bool isNamedOtherwise = MetisDetector.IsNamedMetis(FormatDetector.SuffixOf(file));
        if (layout.Columns.Audit != null)
            EndsAudit.RequireNamesToRecur(file, graph, isSuspect: isNamedOtherwise);
        if (layout.HasHeading || !StartsWithLoneEdge(graph))
            return;

        string[] names = [graph.Ids!.TextOf(0), graph.Ids.TextOf(1)];
        long line = layout.FirstRow.Number;
        if (graph.EdgeCount > 2 && names.All(name => name.Length >= ShortestTitle && !name.Any(char.IsDigit)))
        {
            throw file.ErrorAtLine(line,
                $"'{Field.Show(names[0])}' and '{Field.Show(names[1])}' occur nowhere else, so this may be a heading; "
                + $"give --columns '{Field.Show(names[0])},{Field.Show(names[1])}' if it is, and -f edges if not");
        }
        run.Note($"{file.Name}: line {line} is taken as an edge between two names that occur nowhere else; "
            + "if it is a heading, name its columns with --columns");
    }

    /// <summary>Names are numbered as they appear, so vertices 0 and 1 come from the first row.</summary>
    private static bool StartsWithLoneEdge(Graph graph) =>
        graph is { VertexCount: > 2, IsDirected: false } && graph.Degree(0) == 1 && graph.Degree(1) == 1;
}
