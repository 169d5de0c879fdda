using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads a text with an edge in each row, from one file or a folder of parts.</summary>
internal static class EdgeListReader
{
    /// <summary>A shorter name is no word of a heading.</summary>
    private const int ShortestTitle = 2;

    /// <summary>A line's number within its part takes so many bits of a name's order.</summary>
    private const int LineBits = 40;

    public static LoadedGraph Read(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var layout = EdgeListLayout.Of(run, file, head, options);
        if (EdgeListLayout.DeclaresUndirected(head))
            options = options with { KeepsDirection = false };
        var loaded = TableOf(run, file, layout, options).Read(GraphFormat.Edges, (spool, names, kinds) =>
        {
            using (var parser = new EdgeListParser(run, file, With(layout, kinds), options, spool, names))
                Parse(run, file, parser, layout.Dialect, layout.FirstRow);
            if (layout.Doubtful is { } line)
                new DoubtfulLine(run, file, spool, line).Settle(layout, options);
        });
        if (layout is { HasNames: true, IsGuessed: true, HeadingRow: null } && StartsWithLoneEdge(loaded.Graph))
            DoubtFirstRow(run, file, layout.FirstRow.Line, loaded.Graph);
        return loaded;
    }

    /// <summary>The largest part shows the layout, and all others must have its heading.</summary>
    public static LoadedGraph Read(RunContext run, InputFile root, TableFolder folder, ReadOptions options)
    {
        var model = folder.Parts.MaxBy(part => new FileInfo(part.Path).Length);
        EdgeListLayout layout = null!;
        Use(run, model.Path, (file, head) =>
            layout = new LayoutGuess(run, file, head, options) { IsPart = true }.Make());
        if (layout.HeadingRow == null && !folder.AreNamedAsParts)
        {
            throw root.Error("it is a folder whose files have no heading, and so may be different tables; "
                + "list those that hold the edges, as in DIR/*.csv");
        }
        if (model.Keys.Length > 0 && layout.Columns.Audit is { AreEndsTitled: false })
        {
            throw root.Error($"the key '{model.Keys[0].Name}' of its subfolders may be an end of the edges, and is not "
                + "read from parts in text; if both ends are in the parts, name them with --columns A,B");
        }

        var loaded = TableOf(run, root, layout, options).Read(GraphFormat.Edges, (spool, names, kinds) =>
        {
            foreach (var (index, part) in folder.Parts.Index())
            {
                Use(run, part.Path, (file, head) =>
                {
                    using var parser = new EdgeListParser(run, file, With(layout, kinds), options, spool, names)
                    {
                        FirstOrder = (long)index << LineBits,
                    };
                    if (FirstRowOfPart(run, file, head, layout, model.Path) is { } first)
                        Parse(run, file, parser, layout.Dialect, first);
                });
            }
        });
        run.Note($"{root.Name}: read the rows of {Words.Count(folder.Parts.Length, "part")} as one table");
        return loaded;
    }

    private static EdgeTable TableOf(RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options) =>
        new(run, file, options, layout.HasNames)
        {
            Columns = layout.Columns,
            IsOwn = layout.IsOwn,
            IdType = options.Names ? IdType.Text : null,
        };

    private static EdgeListLayout With(EdgeListLayout layout, EndKinds? kinds) =>
        layout with { Columns = layout.Columns with { Kinds = kinds } };

    private static void Parse(RunContext run, InputFile file, EdgeListParser parser, Dialect dialect, HeadRow first)
    {
        using var blocks = new LineBlocks(run, file, first.Start, first.Line) { Dialect = dialect };
        blocks.ForEach(parser.Parse);
    }

    private static void Use(RunContext run, string path, Action<InputFile, TextHead> use)
    {
        using var file = new InputFile(run, path);
        file.Unpack();
        file.Verified(() =>
        {
            use(file, GraphFile.OpenText(file));
            return true;
        });
    }

    /// <summary>Null if the part has no edges.</summary>
    private static HeadRow? FirstRowOfPart(
        RunContext run, InputFile file, TextHead head, EdgeListLayout layout, string model)
    {
        if (head.Rows.FirstOrDefault() is not { } start)
            return null;
        var rows = new TableHead(run, file) { From = start }.Rows(layout.Dialect);
        if (layout.HeadingRow is not { } heading || rows.Length == 0)
            return rows.FirstOrDefault();
        int place = Array.FindIndex(rows, row => row.Cells.SequenceEqual(heading.Cells));
        return place >= 0 && rows[place].Line <= heading.Line
            ? rows.ElementAtOrDefault(place + 1)
            : throw file.ErrorAtLine(rows[0].Line, $"this part lacks the heading '{heading.Shown}' of {model}; "
                + "all parts must have the same columns, so move other tables away");
    }

    /// <summary>Any table has words above its columns. The names of a graph come again.</summary>
    private static void DoubtFirstRow(RunContext run, InputFile file, long line, Graph graph)
    {
        string[] names = [Field.Show(graph.Ids!.TextOf(0)), Field.Show(graph.Ids.TextOf(1))];
        if (graph.EdgeCount > 2 && names.All(name => name.Length >= ShortestTitle && !name.Any(char.IsDigit)))
        {
            throw file.ErrorAtLine(line, $"'{names[0]}' and '{names[1]}' occur nowhere else, so this may be a heading; "
                + $"give --columns '{names[0]},{names[1]}' if it is, and -f edges if not");
        }
        if (!names.All(CellKinds.LooksNumeric))
        {
            run.Warn($"{file.Name}: line {line} is taken as an edge between two names that occur nowhere else",
                "if it is a heading, name its columns with --columns");
        }
    }

    /// <summary>Names are numbered as they appear, so vertices 0 and 1 come from the first row.</summary>
    private static bool StartsWithLoneEdge(Graph graph) =>
        graph is { VertexCount: > 2, IsDirected: false } && graph.Degree(0) == 1 && graph.Degree(1) == 1;
}
