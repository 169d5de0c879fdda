using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>The columns that make the edges. They are chosen as in a CSV file, and then held to their types.</summary>
internal sealed class TypedEdgeColumns
{
    /// <summary>The choice weighs all pairs of columns.</summary>
    public const int MostToChooseFrom = 256;

    private const string NameWeights = "name their column with --columns A,B,W";

    private readonly ParquetColumn[] _all;
    private readonly TableSample _sample;

    public TypedEdgeColumns(RunContext run, InputFile file, ITypedTable table, ReadOptions options)
    {
        _all = table.Columns;
        if (_all.Length < 2)
            throw file.Error($"the table has {Words.Count(_all.Length, "column")}, but an edge needs two vertices");
        string[] heading = Array.ConvertAll(_all, column => column.Name);
        string[][] rows = table.Sample(columnsAreGiven: options.Columns != null);
        _sample = new TableSample(file, heading, rows);
        if (options.Columns == null)
            RequireTableOfEdges(heading, rows);

        var choice = new ColumnChoice(run, file, _sample, options).Make();
        var (source, target, value) = choice;
        int[] kinds = choice.Kinds?.Columns ?? [];
        foreach (int place in kinds.Prepend(target).Prepend(source))
            RequireIds(_all[place]);
        bool hasValues = options.Columns is { Count: > 2 } || (value < _all.Length && !IsKey(value));
        if (options.EdgeWeights)
            RequireWeights(hasValues ? _all[value] : null);

        Choice = hasValues ? choice : choice with { ValueKind = CellKind.Empty };
        Places = options.EdgeWeights ? [source, target, .. kinds, value] : [source, target, .. kinds];
        HasNames = options.Names || !HoldsNumbers(source, options) || !HoldsNumbers(target, options)
            || CellKinds.AreNamesOfDigits([.. rows.SelectMany(row => new[] { row[source], row[target] })]);
        HasRawIds = ITypedTable.IsRaw(_all, rows, source) || ITypedTable.IsRaw(_all, rows, target);
        var (ofSource, ofTarget) = (IdTypeOf(_all[source].Type), IdTypeOf(_all[target].Type));
        IdType = ofSource == ofTarget ? ofSource
            : _all[source].Type.IsNumber && _all[target].Type.IsNumber ? null
            : Graphs.IdType.Text;
    }

    public EdgeColumns Choice { get; }

    /// <summary>Those of the two ends, of their kinds if any, and last of the weight if one is wanted.</summary>
    public int[] Places { get; }

    /// <summary>Null if the two ends differ too much to have one.</summary>
    public IdType? IdType { get; }

    public bool HasNames { get; }

    /// <summary>Bytes that are no text, as a hash or a UUID has them. They are spelled in hexadecimal.</summary>
    public bool HasRawIds { get; }

    private IdType IdTypeOf(ParquetType type) => type.Kind switch
    {
        ParquetKind.Signed => new(IdKind.Signed, type.Size > 0 ? type.Size : 8 * type.Width),
        ParquetKind.Unsigned => new(IdKind.Unsigned, type.Size > 0 ? type.Size : 8 * type.Width),
        ParquetKind.Decimal => new(IdKind.Decimal, type.Size > 0 ? type.Size : ParquetType.MostDigits),
        ParquetKind.Real => new(IdKind.Real, 8 * Math.Max(sizeof(float), type.Width)),
        ParquetKind.Uuid => new(IdKind.Uuid),
        _ => HasRawIds && type.MayBeRaw ? new(IdKind.Binary, type.Width) : new(IdKind.Text),
    };

    private void RequireTableOfEdges(string[] heading, string[][] rows)
    {
        if (heading.Length > MostToChooseFrom)
            throw _sample.Unclear($"the ends are not guessed among more than {MostToChooseFrom} columns");
        if (ColumnTitles.NameEnds(heading))
            return;

        // The labels of a matrix's rows stand before or after its numbers.
        int[] places = [.. Enumerable.Range(0, _all.Length).Where(place => _all[place].Type.IsNumber && !IsKey(place))];
        string[][] numbers = Array.ConvertAll(rows, row => Array.ConvertAll(places, place => row[place]));
        string? likeness =
            NumberTables.IsDense(numbers) ? "a dense matrix"
            : NumberTables.AreTransposed(numbers) ? "a row of sources above a row of targets"
            : NumberTables.AreElements(numbers) ? "the elements of a mesh"
            : null;
        if (likeness != null)
        {
            throw _sample.Unclear($"this looks like {likeness}",
                "if its rows are edges, name their two ends with --columns A,B; else write one edge in each row");
        }
    }

    /// <summary>Strings are names, but whoever gives --vertices has said that digits are numbers.</summary>
    private bool HoldsNumbers(int place, ReadOptions options) =>
        _all[place].Type.IsNumber || (options.Vertices != null && _sample.Columns[place].Kind == CellKind.Whole);

    /// <summary>The key of a folder such as year=2024, or an index, which pandas puts after the columns.</summary>
    private bool IsKey(int place) => _all[place].IsFolderKey || _sample.Columns[place].Role == ColumnRole.Key;

    private void RequireIds(ParquetColumn column)
    {
        if (column.Type.IsNumberOrName)
            return;
        string cause = $"{column} holds {column.Type}, and no vertices";
        if (column.Type.Kind == ParquetKind.Nested)
            throw _sample.Unclear(cause, "write a flat table with one edge in each row, or name others with --columns");
        throw _sample.Unclear(cause);
    }

    private void RequireWeights(ParquetColumn? column)
    {
        if (column == null)
            throw _sample.Unclear("found no weights for --edge-weights", NameWeights);
        if (!column.Type.IsNumber && column.Type.Kind != ParquetKind.Text)
            throw _sample.Unclear($"{column} holds {column.Type}, and no weights", NameWeights);
    }
}
