using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Weights for any graph: a row for each vertex and a column for each weight, led by the id if the graph has ids. Or
/// else an array.
/// </summary>
internal sealed class WeightsReader
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly NumberGrid? _array;

    /// <summary>Looks at the start of the file, so that the graph can leave room for what it holds.</summary>
    public WeightsReader(RunContext run, InputFile file)
    {
        (_run, _file) = (run, file);
        file.Unpack();
        _array = NpyArray.IsAt(file) ? new NpyArray(file) : null;
        if (_array == null)
            file.DecodeText();
        Columns = _array?.Columns ?? new TextHead(file).Rows.Take(2).Select(TrailingValues).LastOrDefault();
    }

    /// <summary>As far as the start shows.</summary>
    public long Columns { get; }

    /// <summary>Replaces the graph's vertex weights.</summary>
    public void ApplyTo(Roster vertices)
    {
        if (_array == null)
            ReadText(vertices).Commit();
        else
            Apply(_run, _array, vertices);
    }

    /// <inheritdoc cref="ApplyTo"/>
    public static void Apply(RunContext run, NumberGrid array, Roster vertices)
    {
        if (vertices.Ids is { AreConsecutive: false } && !array.FollowsIds)
        {
            throw array.Error("an array cannot say which vertex is which, since the graph's ids are names "
                + "or have gaps; give a text with an id and the weights on each line");
        }
        if (array.Rows != vertices.Count)
        {
            string hint = array.Columns == vertices.Count ? "transpose it" : "it may belong to another graph";
            throw array.Error($"the array has {Words.Count(array.Rows, "row")}, "
                + $"but the graph has {vertices.Count} vertices; {hint}");
        }
        var columns = new WeightColumns(run, vertices, array.Columns, array.Error);
        array.ForEach(run, (row, column, weight) =>
        {
            if (columns.Set(row, column, weight) is { } fault)
                throw array.ErrorAtRow(row, fault);
        });
        columns.Commit();
    }

    private WeightColumns ReadText(Roster vertices)
    {
        using var rows = new VertexRows(_run, _file, vertices);
        rows.IndexIds();
        if (rows.Start.Length == 0)
            throw _file.Error("the file holds no weights");
        var first = TrailingValues(rows.Start[0]) == 0 ? rows.Start[^1] : rows.Start[0];
        int count = CountColumns(first, rows, vertices);
        var columns = new WeightColumns(_run, vertices, count, cause => _file.ErrorAtLine(first.Number, cause));

        using var isListed = _run.Memory.Allocate<bool>(vertices.OwnCount);
        long lastLine = 0;
        long rowCount = rows.ForEach(first, (row, line) =>
        {
            Span<Int128> weights = stackalloc Int128[count];
            var id = TakeWeights(row, weights, vertices.Ids != null, line);
            long vertex = vertices.Ids == null ? line - first.Number : rows.VertexOf(id, line);
            if (vertex >= vertices.Count)
                throw _file.ErrorAtLine(line, $"the graph has only {vertices.Count} vertices to weigh");
            if (vertices.Owns(vertex, out uint own) && Interlocked.Exchange(ref isListed[own], true))
                throw rows.ListedTwice(line, id);
            for (int column = 0; column < count; column++)
            {
                if (columns.Set(vertex, column, weights[column]) is { } fault)
                    throw _file.ErrorAtLine(line, fault);
            }
            if (line > Volatile.Read(ref lastLine))
                Atomic.Max(ref lastLine, line);
        });
        if (rowCount < vertices.Count)
            RefuseMissing(vertices, isListed, rowCount, lastLine);
        if (count > 1 && columns.FirstNamesTheVertices())
        {
            string remedy = vertices.Ids == null
                ? "the graph has no ids, so leave that column out and list the vertices in their order"
                : "leave out the column that counts the rows, as with pandas's index=False";
            throw _file.ErrorAtLine(first.Number, $"the first weight seems to number the vertices; {remedy}");
        }
        return columns;
    }

    /// <summary>A name may end in a number, so it takes as much of the row as makes a known one.</summary>
    private int CountColumns(HeadLine first, VertexRows rows, Roster vertices)
    {
        var row = first.Bytes.Span.TrimEnd(VertexRows.RowEnd);
        int fields = first.Text.Split([' ', '\t', '\r', ',', ';'], StringSplitOptions.RemoveEmptyEntries).Length;
        if (vertices.Ids == null)
            return fields;
        if (!row.ContainsAny(VertexRows.Separators))
            throw _file.ErrorAtLine(first.Number, "the graph's vertices have ids, so each row must start with one");
        for (int count = 1; row.ContainsAny(VertexRows.Separators); count++)
        {
            if (rows.Find(BeforeLast(row)) != null)
                return count;
            row = WithoutLast(row, out _);
        }
        return Math.Clamp(TrailingValues(first), 1, Math.Max(1, fields - 1));
    }

    /// <summary>Returns what stands before the weights.</summary>
    private ReadOnlySpan<byte> TakeWeights(Buffer<byte> row, Span<Int128> weights, bool hasId, long line)
    {
        ReadOnlySpan<byte> rest = row.Span;
        ReadOnlySpan<byte> id = default;
        int commas = 0;
        for (int column = weights.Length - 1; column >= 0; column--)
        {
            bool isLacking = rest.Trim(" \t"u8).IsEmpty;
            var before = rest;
            rest = WithoutLast(rest, out var field);
            id = BeforeLast(before);

            // Before a tab, a comma may be the end of a name.
            bool followsName = hasId && column == 0 && before[id.Length..].StartsWith((byte)'\t');
            commas += followsName && commas == 0 ? 0 : before[rest.Length..].Count((byte)',');
            if (isLacking || (hasId && id.IsEmpty))
                throw _file.ErrorAtLine(line, $"the row has fewer weights than the {weights.Length} of the first");
            weights[column] = ValueOf(field) ?? throw _file.ErrorAtLine(
                line, $"the weight is '{Field.Show(field)}', but it must be a whole number; scale and round fractions");
        }
        if (!hasId && !rest.Trim(" \t"u8).IsEmpty)
            throw _file.ErrorAtLine(line, $"the row has more weights than the {weights.Length} of the first");
        if (commas > 0 && commas < weights.Length - (hasId ? 0 : 1))
        {
            throw _file.ErrorAtLine(line, "commas part only some of the fields, so they may lie within a number; "
                + "write whole numbers without them");
        }
        return id;
    }

    /// <summary>All up to the last separator, since a name may end in blanks.</summary>
    private static ReadOnlySpan<byte> BeforeLast(ReadOnlySpan<byte> row) =>
        row[..Math.Max(0, row.LastIndexOfAny(VertexRows.Separators))];

    /// <summary>Blanks, and one comma or semicolon among them, part two fields.</summary>
    private static ReadOnlySpan<byte> WithoutLast(ReadOnlySpan<byte> row, out ReadOnlySpan<byte> last)
    {
        int separator = row.LastIndexOfAny(VertexRows.Separators);
        last = row[(separator + 1)..];
        var rest = row[..(separator + 1)].TrimEnd(" \t"u8);
        return rest is [.., (byte)',' or (byte)';'] ? rest[..^1].TrimEnd(" \t"u8) : rest;
    }

    /// <summary>A mask may be written as truth values.</summary>
    private static unsafe Int128? ValueOf(ReadOnlySpan<byte> text)
    {
        text = text.Trim((byte)'"');

        // As in 1,050 this is the rest of a number, and no column of its own.
        if (text is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
            return null;
        fixed (byte* start = text)
        {
            var field = new Field(start, start + text.Length);
            if (field.TryWhole(out ulong whole))
                return whole;
            if (field.TryScientificWhole(out double value))
                return Int128.CreateSaturating(value);
        }
        if (Ascii.EqualsIgnoreCase(text, "true"u8))
            return 1;
        return Ascii.EqualsIgnoreCase(text, "false"u8) ? 0 : null;
    }

    /// <summary>How many fields at the end of the line look like values. A heading has none.</summary>
    private static int TrailingValues(HeadLine line)
    {
        static bool IsValue(string field) =>
            double.TryParse(field, out _) || bool.TryParse(field, out _) || field is [>= '0' and <= '9', ..];
        string[] fields = line.Text.Split([' ', '\t', '\r', ',', ';', '"'], StringSplitOptions.RemoveEmptyEntries);
        return Enumerable.Reverse(fields).TakeWhile(IsValue).Count();
    }

    /// <summary>Only a rank that lacks a row throws.</summary>
    private void RefuseMissing(Roster vertices, NativeArray<bool> isListed, long rows, long lastLine)
    {
        uint missing = 0;
        while (missing < isListed.Length && isListed[missing])
            missing++;
        if (missing == isListed.Length)
            return;
        string name = VertexIds.Describe(vertices.First + missing, vertices.Ids);
        throw _file.ErrorAtLine(lastLine, $"the file ends here, after {Words.Count(rows, "row")}, but the graph has "
            + $"{vertices.Count} vertices; vertex {name} has no weight");
    }
}
