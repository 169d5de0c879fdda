using System.Globalization;
using System.Text.Unicode;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads an edge list with any ids. Vertices can be numbered only once all ids are known, so the parsed rows wait in
/// an <see cref="EdgeSpool"/> and go to the collector in a second pass.
/// </summary>
internal sealed unsafe class EdgeListReader(RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options) : IDisposable
{
    private readonly EdgeSpool _spool = new(run, options.EdgeWeights);
    private readonly NameTable _names = new(run);
    private readonly EdgeValues _values = new(file, options);
    private readonly PerWorker<NativeList<RawEdge>> _batches = run.PerWorker(() => new NativeList<RawEdge>(run.Memory));
    private readonly PerWorker<NativeList<Mention>> _mentions = run.PerWorker(() => new NativeList<Mention>(run.Memory));

    public static LoadedGraph Read(RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options)
    {
        using var collector = new EdgeCollector(run, options.EdgeWeights) { KeepsDirection = options.KeepsDirection };
        VertexIds ids;
        using (var reader = new EdgeListReader(run, file, layout, options))
            ids = reader.Collect(collector);
        var graph = collector.Build(ids.Count);
        graph.Ids = ids;
        if (layout.HasValues && !options.EdgeWeights)
            run.Note($"{file.Name}: the values beside the edges are ignored; --edge-weights takes column {layout.ValueColumn + 1} as edge weights");
        if (layout.HasNames && ids.Count > 2 && graph.Degree(0) == 1 && graph.Degree(1) == 1)
            run.Note($"{file.Name}: line {layout.FirstRow.Number} is taken as an edge between two names that occur nowhere else; if it is a heading, start it with #");
        if (ids.Text is { } names && !Utf8.IsValid(names.Slice(0, Math.Min(names.Length, int.MaxValue))))
            run.Note($"{file.Name}: some names are not UTF-8; they are compared and written byte for byte");
        return new LoadedGraph(graph, GraphFormat.Edges, collector.Repairs);
    }

    private VertexIds Collect(EdgeCollector collector)
    {
        using (var blocks = new LineBlocks(run, file, layout.FirstRow.Start, layout.FirstRow.Number))
            blocks.ForEach(Parse);
        if (layout.Doubtful is { } line)
            SettleFirstLine(line);
        using var numbering = new IdNumbering(run, _spool, layout.HasNames ? _names : null);
        run.Budget.RequireLeast(numbering.Ids.Count);
        _spool.ForEach((worker, edges) =>
        {
            numbering.Translate(edges);
            foreach (var edge in edges)
                collector.Add(worker, (uint)edge.Source, (uint)edge.Target, edge.Weight);
        });
        return numbering.Ids;
    }

    private void Parse(int worker, LineBlock block)
    {
        var row = stackalloc Field[Fields.Most];
        var (batch, mentions) = (_batches[worker], _mentions[worker]);
        batch.Clear();
        mentions.Clear();
        long line = block.FirstLine;
        for (byte* text = block.Start; text < block.End; line++)
        {
            if ((uint)(*text - '0') > 9 && TrySkipComment(ref text, line))
                continue;
            int count = Fields.Split(ref text, layout.Delimiter, row, out int cells);
            if (count == 0)
                continue;
            if (count < layout.Width.Least || count > layout.Width.Most || cells < layout.LeastCells)
                throw WrongWidth(count, line);
            if (layout.HeadingOfEnds is var (source, target) && row[layout.SourceColumn].Bytes.SequenceEqual(source) && row[layout.TargetColumn].Bytes.SequenceEqual(target))
                throw file.ErrorAtLine(line, "the heading comes again; remove the line, or give -f edges if it is an edge");
            if (options.EdgeWeights && count <= layout.ValueColumn)
                throw file.ErrorAtLine(line, $"column {layout.ValueColumn + 1} is missing, which --edge-weights needs");
            uint weight = options.EdgeWeights ? (uint)_values.ToWeight(_values.Parse(row[layout.ValueColumn], line), line) : 1;
            batch.Add(new RawEdge(Id(row[layout.SourceColumn], line, mentions), Id(row[layout.TargetColumn], line, mentions), weight));
        }
        if (layout.HasNames)
            _names.Intern(worker, mentions.AsSpan());
        for (long i = 0; i < mentions.Count; i += 2)
            (batch[i / 2].Source, batch[i / 2].Target) = (mentions[i].OrderThenHandle, mentions[i + 1].OrderThenHandle);
        _spool.Add(worker, batch.AsSpan());
    }

    private bool TrySkipComment(ref byte* text, long line)
    {
        byte* at = text;
        while (*at is (byte)' ' or (byte)'\t')
            at++;
        if (*at is not ((byte)'#' or (byte)'%') || Fields.IsSpreadsheetError(new ReadOnlySpan<byte>(at, (int)(Fields.EndOfLine(at) - at))))
            return false;
        if (layout.HasNames && at[1] > ' ' && at[1] != *at)
            throw file.ErrorAtLine(line, EdgeListLayout.CommentOrName((char)*at));
        text = Fields.EndOfLine(at) + 1;
        return true;
    }

    /// <summary>A name is only noted, to be looked up along with the rest of its block.</summary>
    private ulong Id(Field field, long line, NativeList<Mention> mentions)
    {
        if (!layout.HasNames && field.TryWhole(out ulong id) && field.Bytes is not [(byte)'0', not (byte)'.', ..])
            return id;
        if (field.Bytes.IsEmpty || Fields.IsSpreadsheetError(field.Bytes))
            throw file.ErrorAtLine(line, $"one end of the edge is missing{(field.Bytes.IsEmpty ? "" : $": {field} is a spreadsheet's error")}");
        if (!layout.HasNames)
            throw file.ErrorAtLine(line, $"the id '{field}' is not a plain whole number from 0 to 2^64 - 1; correct it, or take all ids as names with --names");
        mentions.Add(new Mention(field, (ulong)(2 * line + mentions.Count % 2)));
        return 0;
    }

    private InvalidInputException WrongWidth(int count, long line) => file.ErrorAtLine(line,
        count == Fields.UnclosedQuote ? "a quote is not closed, or text follows it; a field must lie on one line"
        : count < 2 ? "found one field, but an edge needs two vertices, separated as in the other rows"
        : $"found {count} fields, but the first edge has {Math.Min(layout.Width.Most, Fields.Of(layout.FirstRow, layout.Delimiter).Length)}; quote names that hold a separator, or allow rows of any width with -f edges");

    /// <summary>The line is <c>n m</c> if the rest of the file bears it out, and an edge if nothing suggests otherwise.</summary>
    private void SettleFirstLine(HeadLine line)
    {
        const int Telling = 16;
        ulong[] numbers = [.. Fields.Of(line, layout.Delimiter).Select(cell => ulong.Parse(cell, CultureInfo.InvariantCulture))];
        var (vertices, edges, rows, largest) = (numbers[0], numbers[1], (ulong)_spool.Count, _spool.LargestId);
        bool coversIds = vertices >= largest, fitsIds = coversIds && vertices / 2 <= largest;
        // A file that was cut early has not come to its high ids yet.
        bool looksCut = rows >= Telling && ((fitsIds && edges > vertices + 1) || (vertices > largest && edges > Math.Max(largest, rows) && edges >= vertices - 1));
        if ((layout.HasValues || coversIds) && (rows == edges || (fitsIds && rows == 2 * edges)))
        {
            run.Note($"{file.Name}: line {line.Number} is taken as the numbers of vertices and edges; if it is an edge, put the heading 'source target' above it");
            AddDeclaredVertices(vertices);
        }
        else if (layout.HasValues && (options.Format == null || options.EdgeWeights) || (options.Format == null && looksCut))
        {
            throw file.ErrorAtLine(line.Number, $"this looks like a header of {vertices} vertices and {edges} edges, but {rows} rows follow; "
                + "the file may be cut short. Remove the line if it is a wrong header, or give -f edges if it is an edge");
        }
        else
        {
            if (coversIds && rows >= Telling && edges > rows && options.Format == null)
                run.Note($"{file.Name}: line {line.Number} is taken as an edge; if it gives the numbers of vertices and edges, the file is cut short");
            _spool.Add(0, [new RawEdge(vertices, edges, 1)]);
        }
    }

    /// <summary>Vertices without edges are known only if it is clear whether ids count from 0 or from 1.</summary>
    private void AddDeclaredVertices(ulong count)
    {
        bool fromZero = _spool.SmallestId == 0 && _spool.LargestId < count, fromOne = _spool.SmallestId > 0 && _spool.LargestId == count;
        if ((fromZero || fromOne) && count <= Graph.MostVertices && CoordinateReader.IsPlausible((long)count, _spool.Count))
            _spool.Declared = (fromZero ? 0u : 1, count);
        else if (_spool.LargestId < count)
            run.Note($"{file.Name}: of the {count} vertices declared, only those that occur in an edge are kept");
    }

    public void Dispose()
    {
        _spool.Dispose();
        _names.Dispose();
        _batches.Dispose();
        _mentions.Dispose();
    }
}
