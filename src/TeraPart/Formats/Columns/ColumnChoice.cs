using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Picks the columns of a table that hold the ends of an edge. The user's word counts first. A title only suggests a
/// <see cref="Reading"/>, which the first rows must bear out. Where two readings hold, it refuses.
/// </summary>
internal sealed class ColumnChoice(RunContext run, InputFile file, TableSample table, ReadOptions options)
{
    private readonly ColumnSample[] _columns = table.Columns;

    public EdgeColumns Make()
    {
        int[] given = table.Find("--columns", options.Columns ?? []);
        var ends = given is [var source, var target, ..]
            ? new Reading(_columns[source], _columns[target])
            : TitledEnds() ?? EndsAmongOthers() ?? FirstTwo();
        if (given.Length == 0 && (ends.Source.Index, ends.Target.Index) != (0, 1))
            run.Note($"{file.Name}: {ends} are taken as the ends of an edge; --columns A,B names others");

        // The value is in the column that is called so, or else in the one after the ends.
        var titled = _columns.Where(column => column != ends.Source && column != ends.Target)
            .Where(column => column.Stem is "weight" or "value").MaxBy(column => column.Stem == "weight");
        var kinds = new KindChoice(run, file, table, ends, options).Make();
        int next = Math.Max(ends.Source.Index, ends.Target.Index);
        int value = given.Length > 2 ? given[2] : titled?.Index ?? Math.Max(next, kinds?.Columns?.Max() ?? 0) + 1;
        return new EdgeColumns(ends.Source.Index, ends.Target.Index, value)
        {
            ValueKind = _columns.ElementAtOrDefault(value)?.Kind ?? CellKind.Empty,
            Kinds = kinds,
            Audit = given.Length > 0 || IsSurelyEdgeList ? null : new EndsAudit(table, ends),
        };
    }

    /// <summary>The user says that the rows are edges, so the first two columns get the benefit of a doubt.</summary>
    private bool IsSurelyEdgeList => options.Format == GraphFormat.Edges || options.Bipartite;

    private Reading? TitledEnds()
    {
        Reading[] titled = [.. ColumnTitles.Mirrors([.. _columns.Select(column => column.Title ?? "")])
            .Select(pair => new Reading(_columns[pair.Source], _columns[pair.Target], pair.Titling))
            .Where(reading => MayBeEnd(reading.Source) && MayBeEnd(reading.Target))];
        if (titled.Length == 0)
            return null;
        Reading[] readings = titled.Any(each => each.Holds) ? Array.FindAll(titled, each => each.Holds) : titled;

        // Most tables start with their ends, whatever those are called, or else with what describes them.
        bool Precedes(ColumnSample column) => readings.All(each => column != each.Source && column != each.Target
            && (column.Index < Math.Min(each.Source.Index, each.Target.Index) || each.MayDescribe(column)));
        if (_columns.Where(Precedes).Where(MayBeEnd).ToArray() is [var one, var two, ..]
            && new Reading(one, two) is var untitled
            && (untitled is { IsVaried: true, Holds: true } || readings.All(each => each.MayDescribe(one))))
        {
            readings = [untitled, .. readings];
        }

        bool Wins(Reading each) => readings.All(other => other == each || (each.Holds && each.Beats(other)));
        var best = Array.Find(readings, Wins) ?? throw table.Unclear(
            "several pairs of columns may be the ends of an edge",
            $"give {string.Join(" or ", readings.Select(each => each.Flag))}");
        var rival = Array.Find(readings, each => each != best && !each.MayBeSpan && (each.IsOneSet || each.IsFirst));
        if (rival != null && best is not { Titling: Titling.Sure, IsOneSet: true, IsVaried: true })
            Doubt(best, $"{rival} may be them", $"{rival.Flag} takes those");
        else if (!best.Holds && best.Source.Kind != best.Target.Kind && !options.Bipartite)
            Doubt(best, "they differ in type");
        return best;
    }

    /// <summary>Null if the first two columns may be the ends. If not, two others must stand out.</summary>
    private Reading? EndsAmongOthers()
    {
        var left = Array.FindAll(_columns, column => MayBeEnd(column) && !IsRelation(column));
        if (left is [{ Index: 0 }, { Index: 1 }, ..] || IsPlainPair())
            return null;
        var pair =
            left is [var source, var target, ..] && source.Kind == target.Kind ? new Reading(source, target) : null;
        // pandas and R put their index before the columns, which are then as they would be without it.
        bool followsIndex = _columns[0].Role == ColumnRole.Key && pair?.Target.Index == 2;
        if (followsIndex && _columns[0] is { Stem: "", Title: not "" } && pair!.Source.Stem != pair.Target.Stem)
            Doubt(pair, "the table may describe vertices");
        if (pair != null && (followsIndex || (left.Length == 2 && pair.Source.MinglesWith(pair.Target))))
            return pair;

        var unfit = Array.Find(_columns, column => !left.Contains(column))!;
        string flag = left.Length == 2 && pair != null ? pair.Flag : "--columns A,B";
        string ifNames = unfit.Kind == CellKind.Fraction ? ", and give --names if such numbers are names" : "";
        throw table.Unclear($"column {unfit.Index + 1} holds {unfit.Content}, and no vertices",
            $"if it is a table of edges, name their two ends, as with {flag}{ifNames}");
    }

    private Reading FirstTwo()
    {
        var ends = new Reading(_columns[0], _columns[1]);
        if (!(options.Bipartite && _columns is [_, _]) && new ColumnDoubts(table, options).Find() is var (cause, cure))
            Doubt(ends, IsSurelyEdgeList ? cause : throw table.Unclear(cause, cure));
        return ends;
    }

    private void Doubt(Reading ends, string cause, string remedy = "--columns names others") =>
        run.Warn($"{file.Name}: {ends} are taken as the ends, though {cause}", remedy);

    /// <summary>Where nothing else could be an end, a title such as id does not count against the two.</summary>
    private bool IsPlainPair() =>
        _columns[0] is { Role: ColumnRole.Key, Title: not "" } && HoldsIds(_columns[0]) && MayBeEnd(_columns[1])
        && !_columns.Skip(2).Any(column => MayBeEnd(column) && column.Kind == _columns[1].Kind);

    /// <summary>An empty column is left to the parser, which names the first row that lacks an end.</summary>
    private bool HoldsIds(ColumnSample column) =>
        column.Kind is CellKind.Whole or CellKind.Text or CellKind.Empty
        || (options.Names && column.Kind == CellKind.Fraction);

    private bool MayBeEnd(ColumnSample column) =>
        HoldsIds(column) && column.Role == ColumnRole.Unknown
        && (column.Kind != CellKind.Empty || column.Index < 2 || column.Title is "_start" or "_end")
        && !table.Find("--types", options.Types ?? []).Contains(column.Index);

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
}
