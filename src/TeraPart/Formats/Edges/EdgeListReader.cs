using System.Text.Unicode;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads an edge list with any ids. Vertices can be numbered only once all ids are known, so the parsed rows wait in
/// an <see cref="EdgeSpool"/> and go to the collector in a second pass.
/// </summary>
internal static class EdgeListReader
{
    public static LoadedGraph Read(RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options)
    {
        using var collector = new EdgeCollector(run, options.EdgeWeights) { KeepsDirection = options.KeepsDirection };
        var ids = Collect(run, file, layout, options, collector);
        var graph = collector.Build(ids.Count);
        graph.Ids = ids;

        if (layout.HasValues && !options.EdgeWeights)
        {
            run.Note($"{file.Name}: the values beside the edges are ignored; "
                + $"--edge-weights takes column {layout.Columns.Value + 1} as edge weights");
        }
        // Names are numbered as they appear, so vertices 0 and 1 come from the first row.
        if (layout.HasNames && ids.Count > 2 && graph.Degree(0) == 1 && graph.Degree(1) == 1)
        {
            run.Note($"{file.Name}: line {layout.FirstRow.Number} is taken as an edge between two names "
                + "that occur nowhere else; if it is a heading, start it with #");
        }
        if (ids.Text is { } names && !Utf8.IsValid(names.Slice(0, Math.Min(names.Length, int.MaxValue))))
            run.Note($"{file.Name}: some names are not UTF-8; they are compared and written byte for byte");
        return new LoadedGraph(graph, GraphFormat.Edges, collector.Repairs);
    }

    /// <summary>Makes both passes, and frees what they need before the graph is built.</summary>
    private static VertexIds Collect(
        RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options, EdgeCollector collector)
    {
        using var spool = new EdgeSpool(run, options.EdgeWeights);
        using var names = new NameTable(run);
        using var parser = new EdgeListParser(run, file, layout, options, spool, names);
        using (var blocks = new LineBlocks(run, file, layout.FirstRow.Start, layout.FirstRow.Number))
            blocks.ForEach(parser.Parse);
        if (layout.Doubtful is { } line)
            new DoubtfulLine(run, file, spool, line).Settle(layout, options);

        using var numbering = new IdNumbering(run, spool, layout.HasNames ? names : null);
        run.Budget.RequireLeast(numbering.Ids.Count);
        spool.ForEach((worker, edges) =>
        {
            numbering.Translate(edges);
            foreach (var edge in edges)
                collector.Add(worker, (uint)edge.Source, (uint)edge.Target, edge.Weight);
        });
        return numbering.Ids;
    }
}
