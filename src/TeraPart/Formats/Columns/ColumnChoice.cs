using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Where a row of an edge list has its ends and its value, counting from 0.</summary>
internal readonly record struct EdgeColumns(int Source, int Target, int Value)
{
    public static EdgeColumns Usual => new(0, 1, 2);

    /// <summary>What the column of values is like. Empty if there is none.</summary>
    public CellKind ValueKind { get; init; }

    /// <summary>Set if only all rows can confirm the choice.</summary>
    public EndsAudit? Audit { get; init; }
}

/// <summary>
/// Picks the columns of a table that hold the ends of an edge. The user's word counts first, then the heading, and
/// then the shape of the first rows. Where two readings are plausible it refuses.
/// </summary>
internal sealed class ColumnChoice(RunContext run, InputFile file, TableSample table, ReadOptions options)
{
    private readonly ColumnSample[] _columns = table.Columns;

    /// <summary>The heading is empty or has a title for each column. The rows are the first, as text.</summary>
    public static EdgeColumns Of(
        RunContext run, InputFile file, string[] heading, string[][] rows, ReadOptions options) =>
        new ColumnChoice(run, file, new TableSample(file, heading, rows), options).Make();

    /// <summary>What a note says of the values that were not asked for. It names a flag only if that works.</summary>
    public static string? DescribeUnused(EdgeColumns columns)
    {
        const string Ignored = "the values beside the edges are ignored";
        return columns.ValueKind switch
        {
            CellKind.Empty => null,
            CellKind.Whole => $"{Ignored}; --edge-weights takes column {columns.Value + 1} as edge weights",
            CellKind.Fraction => $"{Ignored}; --weight-scale 1000, say, makes weights of column {columns.Value + 1}",
            CellKind.Attributes => $"{Ignored}; --edge-weights takes the attribute 'weight', if that is what they hold",
            _ => Ignored,
        };
    }

    private EdgeColumns Make()
    {
        if (options.Columns is { } given)
            return Given(given);
        if ((NamedEnds() ?? EndsAmongOthers()) is var (source, target))
        {
            if (source.Index != 0 || target.Index != 1)
                NoteEnds(source, target);
            return WithValue(source.Index, target.Index);
        }

        // -f edges says that the rows are edges, so the first two columns then have the benefit of a doubt.
        bool isSurelyEdgeList = options.Format == GraphFormat.Edges;
        if (new ColumnDoubts(table, options).Find() is var (cause, remedy))
        {
            if (!isSurelyEdgeList)
                throw table.Unclear(cause, remedy);
            run.Note($"{file.Name}: columns 1 and 2 are taken as the ends, though {cause}; --columns names others");
        }
        return WithValue(0, 1) with { Audit = isSurelyEdgeList ? null : new EndsAudit(table) };
    }

    private EdgeColumns Given(IReadOnlyList<string> names)
    {
        int[] columns = [.. names.Select(table.Find)];
        if (columns.Distinct().Count() < columns.Length)
            throw table.Unclear("--columns names a column twice");
        var ends = WithValue(columns[0], columns[1]);
        return columns is [_, _, var value] ? ends with { Value = value, ValueKind = _columns[value].Kind } : ends;
    }

    /// <summary>The value is in the column that is called so, or else in the one after the ends.</summary>
    private EdgeColumns WithValue(int source, int target)
    {
        int value = ColumnTitles.WeightIn(table.Heading);
        if (value < 0 || value == source || value == target)
            value = Math.Max(source, target) + 1;
        return new EdgeColumns(source, target, value)
        {
            ValueKind = _columns.ElementAtOrDefault(value)?.Kind ?? CellKind.Empty,
        };
    }

    private (ColumnSample Source, ColumnSample Target)? NamedEnds()
    {
        string[] titles = [.. _columns.Select(column => HoldsIds(column) ? column.Title ?? "" : "")];
        if (ColumnTitles.PlainEnds(titles) is var (source, target))
        {
            bool mayBeTimes = Math.Min(source, target) >= 2
                && titles[source].Equals("start", StringComparison.OrdinalIgnoreCase);
            if (mayBeTimes)
                throw table.Unclear("the start and end columns may be times or the ends of an edge");
            return (_columns[source], _columns[target]);
        }

        var twins = ColumnTitles.Twins(titles)
            .Select(pair => (Source: _columns[pair.Source], Target: _columns[pair.Target]))
            .Where(pair => MayBeEnd(pair.Source) && MayBeEnd(pair.Target))
            .ToList();
        if (twins.Count == 0 || twins[0].Source.Index + twins[0].Target.Index == 1)
            return twins.Count == 0 ? null : twins[0];

        // Such a pair may also describe the ends that stand before it, as src_port and dst_port do.
        bool followsEnds = twins[0].Source.Index >= 2 && _columns.Take(2).All(MayBeEnd)
            && _columns[0].MinglesWith(_columns[1]);
        if (twins.Count > 1 || followsEnds)
            throw table.Unclear("several pairs of columns may be the ends of an edge");
        return twins[0];
    }

    /// <summary>Null if the first two columns may be the ends. If not, two others must stand out.</summary>
    private (ColumnSample Source, ColumnSample Target)? EndsAmongOthers()
    {
        var left = Array.FindAll(_columns, column => MayBeEnd(column) && !IsRelation(column));
        if (left is [{ Index: 0 }, { Index: 1 }, ..] || IsPlainPair())
            return null;
        if (left is [var source, var target, ..] && source.Kind == target.Kind)
        {
            // pandas and R put their index before the columns, which are then as they would be without it.
            bool followIndex = _columns[0].Role == ColumnRole.Key && target.Index == 2;
            bool standAlone = left.Length == 2 && source.MinglesWith(target);
            if (followIndex || standAlone)
                return (source, target);
        }

        var unfit = Array.Find(_columns, column => !left.Contains(column))!;
        string flag = left is [var one, var other] && one.Kind == other.Kind
            ? TableSample.Flag(one, other)
            : "--columns A,B";
        string remedy = $"if it is a table of edges, name their two ends, as with {flag}";
        if (unfit.Kind == CellKind.Fraction)
            remedy += ", and give --names if such numbers are names";
        throw table.Unclear($"column {unfit.Index + 1} holds {ContentOf(unfit)}, and no vertices", remedy);
    }

    /// <summary>Where nothing else could be an end, titles such as id and type do not count against the two.</summary>
    private bool IsPlainPair()
    {
        bool areIds = _columns.Take(2).All(column => HoldsIds(column) && column.Title != "");
        bool haveRival = _columns.Skip(2).Any(column => MayBeEnd(column) && column.Kind == _columns[1].Kind);
        bool isKeyThenEnd = _columns[0].Role == ColumnRole.Key && MayBeEnd(_columns[1]) && !haveRival;
        return areIds && isKeyThenEnd;
    }

    /// <summary>An empty column is left to the parser, which names the first row that lacks an end.</summary>
    private bool HoldsIds(ColumnSample column) =>
        column.Kind is CellKind.Whole or CellKind.Text or CellKind.Empty
        || (options.Names && column.Kind == CellKind.Fraction);

    private bool MayBeEnd(ColumnSample column) =>
        HoldsIds(column) && column.Role == ColumnRole.Unknown && (column.Kind != CellKind.Empty || column.Index < 2);

    /// <summary>A few words that occur in no other column, beside two columns that have values in common.</summary>
    private bool IsRelation(ColumnSample column)
    {
        if (column.Kind != CellKind.Text || !column.HasFewValues)
            return false;
        var others = Array.FindAll(_columns, other => other != column && MayBeEnd(other));
        bool IsPaired(ColumnSample one) =>
            others.Any(other => other != one && one.MinglesWith(other) && one.SharesValuesWith(other));
        return !others.Any(column.SharesValuesWith) && others.Any(IsPaired);
    }

    private static string ContentOf(ColumnSample column) => (column.Kind, column.Role) switch
    {
        (CellKind.Date, _) or (_, ColumnRole.Time) => "dates or times",
        (CellKind.Fraction, _) => "fractions",
        (_, ColumnRole.Weight) => "weights",
        (_, ColumnRole.Key) => "the numbers of the rows",
        _ => "labels",
    };

    private void NoteEnds(ColumnSample source, ColumnSample target)
    {
        string titles = table.Heading.Length == 0
            ? ""
            : $", '{Field.Show(source.Title ?? "")}' and '{Field.Show(target.Title ?? "")}',";
        run.Note($"{file.Name}: columns {source.Index + 1} and {target.Index + 1}{titles} "
            + "are taken as the ends of an edge; --columns A,B names others");
    }
}
