using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Parses the rows of an edge list into a spool. Names go there as their handles in the table.</summary>
internal sealed class EdgeListParser(
    RunContext run, InputFile file, EdgeListLayout layout, ReadOptions options, EdgeSpool spool, NameTable names)
    : IDisposable
{
    private readonly EdgeValues _values = new(file, options);
    private readonly PerWorker<EdgeBatch> _batches =
        run.PerWorker(() => new EdgeBatch(run, file, spool, layout.HasNames ? names : null));

    public unsafe void Parse(int worker, LineBlock block)
    {
        var row = Buffer<Field>.Over(stackalloc Field[Fields.Most]);
        var batch = _batches[worker];
        byte* text = block.Start;
        for (long line = block.FirstLine; text < block.End; line++)
        {
            if (!char.IsAsciiDigit((char)*text) && IsComment(text, line))
            {
                text = Fields.EndOfLine(text) + 1;
                continue;
            }
            int count = Fields.Split(ref text, layout.Delimiter, row, out int cells);
            if (count == 0)
                continue;
            if (count < layout.Width.Least || count > layout.Width.Most || cells < layout.LeastCells)
                throw WrongWidth(count, cells, line);
            if (RepeatsHeading(row))
                throw RepeatedHeading(line);

            uint weight = options.EdgeWeights ? Weight(row, count, line) : 1;
            batch.Add(row[layout.Columns.Source], row[layout.Columns.Target], weight, line, order: line);
        }
        batch.Flush(worker);
    }

    public void Dispose() => _batches.Dispose();

    /// <summary>Refuses a line that may as well start with a name, such as a hashtag.</summary>
    private unsafe bool IsComment(byte* text, long line)
    {
        byte* mark = Fields.SkipIndent(text);
        if (*mark is not ((byte)'#' or (byte)'%'))
            return false;
        var rest = new ReadOnlySpan<byte>(mark, (int)(Fields.EndOfLine(mark) - mark));
        if (Fields.IsSpreadsheetError(rest))
            return false;
        if (layout.HasNames && mark[1] > ' ' && mark[1] != *mark)
            throw file.ErrorAtLine(line, EdgeListLayout.CommentOrName((char)*mark));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool RepeatsHeading(Buffer<Field> row) =>
        layout.HeadingOfEnds is { } heading
        && row[layout.Columns.Source].Bytes.SequenceEqual(heading.Source)
        && row[layout.Columns.Target].Bytes.SequenceEqual(heading.Target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint Weight(Buffer<Field> row, int count, long line)
    {
        if (count <= layout.Columns.Value)
            throw MissingValue(line);
        double value = _values.Parse(row[layout.Columns.Value], line);
        return (uint)_values.ToWeight(value, line);
    }

    private InvalidInputException WrongWidth(int count, int cells, long line)
    {
        if (count == Fields.UnclosedQuote)
            return file.ErrorAtLine(line, "a quote is not closed, or text follows it; a field must lie on one line");
        var (source, target, _) = layout.Columns;
        if (cells >= layout.Width.Least && count <= Math.Min(source, target))
        {
            return file.ErrorAtLine(line,
                $"the row has no ends in columns {source + 1} and {target + 1}, as in a table that mixes rows of "
                + "nodes with rows of edges; keep only the heading and the rows of edges");
        }
        if (cells >= layout.Width.Least && count < layout.Width.Least && layout.Delimiter != Fields.Blanks)
            return file.ErrorAtLine(line, "one end of the edge is missing");

        string ifLists = layout.HasHeading ? "" : ". If each row is a vertex and its neighbours, give -f adjlist";
        if (count < layout.Width.Least)
        {
            string found = count == 1 ? "one field" : $"{count} fields";
            return file.ErrorAtLine(line,
                $"found {found}, but an edge needs two vertices, separated as in the other rows{ifLists}");
        }
        int width = layout.Delimiter == Fields.Blanks ? count : Math.Max(count, Math.Min(cells, layout.LeastCells));
        string ifValues = $"If the further fields are only values, give -f edges --columns {source + 1},{target + 1}";
        return file.ErrorAtLine(line,
            $"found {width} fields, but the first edge has {layout.LeastCells}; "
            + $"quote names that hold a separator{ifLists}. {ifValues}");
    }

    private InvalidInputException RepeatedHeading(long line) =>
        file.ErrorAtLine(line, "the heading comes again; remove the line, or give -f edges if it is an edge");

    private InvalidInputException MissingValue(long line) =>
        file.ErrorAtLine(line, $"column {layout.Columns.Value + 1} is missing, which --edge-weights needs");
}
