using System.Diagnostics;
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
    private readonly PerWorker<NativeList<RawEdge>> _batches =
        run.PerWorker(() => new NativeList<RawEdge>(run.Memory));
    private readonly PerWorker<NativeList<Mention>> _mentions =
        run.PerWorker(() => new NativeList<Mention>(run.Memory));

    public unsafe void Parse(int worker, LineBlock block)
    {
        var row = Buffer<Field>.Over(stackalloc Field[Fields.Most]);
        var batch = _batches[worker];
        var mentions = _mentions[worker];
        batch.Clear();
        mentions.Clear();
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
                throw WrongWidth(count, line);
            if (RepeatsHeading(row))
                throw RepeatedHeading(line);

            uint weight = options.EdgeWeights ? Weight(row, count, line) : 1;
            ulong source = Id(row[layout.Columns.Source], line, mentions);
            ulong target = Id(row[layout.Columns.Target], line, mentions);
            batch.Add(new RawEdge(source, target, weight));
        }
        if (layout.HasNames)
            FillInHandles(worker, batch.All, mentions.All);
        spool.Add(worker, batch.AsSpan());
    }

    public void Dispose()
    {
        _batches.Dispose();
        _mentions.Dispose();
    }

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

    /// <summary>A name is only noted, to be looked up along with the rest of its block.</summary>
    private ulong Id(Field field, long line, NativeList<Mention> mentions)
    {
        if (!layout.HasNames && field.TryWhole(out ulong id) && !HasLeadingZero(field))
            return id;
        if (field.Bytes.IsEmpty || Fields.IsSpreadsheetError(field.Bytes))
            throw MissingEnd(field, line);
        if (!layout.HasNames)
            throw NoNumber(field, line);

        // Names are ordered by their line, and a source comes before its target.
        long order = 2 * line + mentions.Count % 2;
        mentions.Add(new Mention(field, (ulong)order));
        return 0;
    }

    /// <summary>As in 007, but not in 0 or 0.0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasLeadingZero(Field field) => field.Bytes is [(byte)'0', not (byte)'.', ..];

    private void FillInHandles(int worker, Buffer<RawEdge> edges, Buffer<Mention> mentions)
    {
        Debug.Assert(mentions.Length == 2 * edges.Length);
        names.Intern(worker, mentions.Span);
        for (long i = 0; i < edges.Length; i++)
        {
            edges[i].Source = mentions[2 * i].OrderThenHandle;
            edges[i].Target = mentions[2 * i + 1].OrderThenHandle;
        }
    }

    private InvalidInputException WrongWidth(int count, long line)
    {
        if (count == Fields.UnclosedQuote)
            return file.ErrorAtLine(line, "a quote is not closed, or text follows it; a field must lie on one line");
        if (count < 2)
        {
            return file.ErrorAtLine(line,
                "found one field, but an edge needs two vertices, separated as in the other rows");
        }
        int firstWidth = Math.Min(layout.Width.Most, Fields.Of(layout.FirstRow, layout.Delimiter).Length);
        return file.ErrorAtLine(line,
            $"found {count} fields, but the first edge has {firstWidth}; "
            + "quote names that hold a separator, or allow rows of any width with -f edges");
    }

    private InvalidInputException RepeatedHeading(long line) =>
        file.ErrorAtLine(line, "the heading comes again; remove the line, or give -f edges if it is an edge");

    private InvalidInputException MissingValue(long line) =>
        file.ErrorAtLine(line, $"column {layout.Columns.Value + 1} is missing, which --edge-weights needs");

    private InvalidInputException MissingEnd(Field field, long line)
    {
        string reason = field.Bytes.IsEmpty ? "" : $": {field} is a spreadsheet's error";
        return file.ErrorAtLine(line, $"one end of the edge is missing{reason}");
    }

    private InvalidInputException NoNumber(Field field, long line) => file.ErrorAtLine(line,
        $"the id '{field}' is not a plain whole number from 0 to 2^64 - 1; "
        + "correct it, or take all ids as names with --names");
}
