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
    /// <summary>More than any title has.</summary>
    private const int RowsToLookAt = 10;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly NumberGrid? _array;
    private readonly ITypedTable? _typed;

    /// <summary>Looks at the start of the file, so that the graph can leave room for what it holds.</summary>
    public WeightsReader(RunContext run, InputFile file)
    {
        (_run, _file) = (run, file);
        file.Unpack();
        if (FoamFile.IsAt(file))
            throw file.Error("weights are not read from a file of OpenFOAM; give a text with a row for each cell");
        _array = NpyArray.IsAt(file) ? new NpyArray(file) : null;
        _typed = ITypedTable.TryOpen(run, file);
        if (_array == null && _typed == null)
            file.DecodeText();
        Columns = _array?.Columns
            ?? _typed?.Columns.Count(column => column.Type is { IsNumber: true } or { Kind: ParquetKind.Flag })
            ?? new TextHead(file).Rows.Take(RowsToLookAt).Select(CountValues).LastOrDefault();
    }

    /// <summary>As far as the start shows.</summary>
    public long Columns { get; }

    /// <summary>Replaces the graph's vertex weights.</summary>
    public void ApplyTo(Roster vertices)
    {
        if (_array == null)
            VertexTable.Read(_run, _file, _typed, vertices, table => ReadTable(table, vertices)).Commit();
        else
            Apply(_run, _array, vertices);
        _typed?.Dispose();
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

    private WeightColumns ReadTable(VertexTable table, Roster vertices)
    {
        long first = table.Layout.FirstLine ?? throw _file.Error("the file holds no weights");
        if (vertices.Ids != null && table.Layout.Width < 2)
            throw _file.ErrorAtLine(first, "the graph's vertices have ids, so each row must start with one");
        int? id = vertices.Ids == null ? null : table.Layout.IdColumn;
        int[] places = table.Layout.ValueColumns(id);
        var columns = new WeightColumns(_run, vertices, places.Length, cause => _file.ErrorAtLine(first, cause));

        using var isListed = _run.Memory.Allocate<bool>(vertices.OwnCount);
        long lastLine = 0;
        var (rowCount, _) = table.ForEach(id, places, "weight", (vertex, weights, line) =>
        {
            if (vertex >= vertices.Count)
                throw _file.ErrorAtLine(line, $"the graph has only {vertices.Count} vertices to weigh");
            if (vertices.Owns(vertex, out uint own) && Interlocked.Exchange(ref isListed[own], true))
                throw table.ListedTwice(vertex, line);
            for (int column = 0; column < weights.Length; column++)
            {
                if (columns.Set(vertex, column, WeightOf(weights[column], line)) is { } fault)
                    throw _file.ErrorAtLine(line, fault);
            }
            if (line > Volatile.Read(ref lastLine))
                Atomic.Max(ref lastLine, line);
        });
        if (rowCount < vertices.Count)
            RefuseMissing(vertices, isListed, rowCount, lastLine);
        bool isOneTitledId =
            vertices.Ids == null && table.Layout.Titles.Contains("id", StringComparer.OrdinalIgnoreCase);
        if (places.Length > 1 && (isOneTitledId || columns.FirstNamesTheVertices()))
        {
            string remedy = vertices.Ids == null
                ? "the graph has no ids, so leave that column out and list the vertices in their order"
                : "leave out the column that counts the rows, as with pandas's index=False";
            string which = columns.FirstNamesTheVertices() ? "the first weight" : "the column 'id'";
            throw _file.ErrorAtLine(first, $"{which} seems to number the vertices; {remedy}");
        }
        return columns;
    }

    /// <summary>Null unless it is a whole number. A mask may be written as truth values.</summary>
    public static Int128? TryParse(Field field)
    {
        // As in 1,050 this is the rest of a number, and no column of its own.
        bool hasLeadingZero = field.Bytes is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..];
        if (!hasLeadingZero && field.TryWhole(out ulong whole))
            return whole;
        if (!hasLeadingZero && field.TryScientificWhole(out double value))
            return Int128.CreateSaturating(value);
        bool isTrue = Ascii.EqualsIgnoreCase(field.Bytes, "true"u8);
        return isTrue ? 1 : Ascii.EqualsIgnoreCase(field.Bytes, "false"u8) ? 0 : null;
    }

    private Int128 WeightOf(Field field, long line)
    {
        if (TryParse(field) is { } weight)
            return weight;
        string remedy = field.Bytes.Contains((byte)',') ? "write it without commas" : "scale and round fractions";
        throw _file.ErrorAtLine(line, $"the weight is '{field}', but it must be a whole number; {remedy}");
    }

    private static int CountValues(HeadLine line) =>
        line.Text.Split([' ', '\t', '\r', ',', ';', '|', '"'], StringSplitOptions.RemoveEmptyEntries)
            .Count(field => CellKinds.LooksNumeric(field) || bool.TryParse(field, out _));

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
