using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads a text with an edge on each line.</summary>
internal static class EdgeListReader
{
    public static LoadedGraph Read(RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options)
    {
        var loaded = new EdgeTable(run, file, options, layout.HasNames).Read(GraphFormat.Edges, (spool, names) =>
        {
            using var parser = new EdgeListParser(run, file, layout, options, spool, names);
            using (var blocks = new LineBlocks(run, file, layout.FirstRow.Start, layout.FirstRow.Number))
                blocks.ForEach(parser.Parse);
            if (layout.Doubtful is { } line)
                new DoubtfulLine(run, file, spool, line).Settle(layout, options);
        });

        if (layout.HasValues && !options.EdgeWeights)
        {
            run.Note($"{file.Name}: the values beside the edges are ignored; "
                + $"--edge-weights takes column {layout.Columns.Value + 1} as edge weights");
        }
        // Names are numbered as they appear, so vertices 0 and 1 come from the first row.
        var graph = loaded.Graph;
        if (layout.HasNames && graph.VertexCount > 2 && graph.Degree(0) == 1 && graph.Degree(1) == 1)
        {
            run.Note($"{file.Name}: line {layout.FirstRow.Number} is taken as an edge between two names "
                + "that occur nowhere else; if it is a heading, start it with #");
        }
        return loaded;
    }
}
