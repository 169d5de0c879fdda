using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Finds out whether the same id can mean two vertices: by the user's word, or by the heading's.</summary>
internal sealed class KindChoice(RunContext run, InputFile file, TableSample table, Reading ends, ReadOptions options)
{
    private readonly string _source = ends.Source.Title ?? "", _target = ends.Target.Title ?? "";

    public EndKinds? Make()
    {
        if (options.Types is { } types)
        {
            int[] columns = table.Find("--types", types);
            return columns.Contains(ends.Source.Index) || columns.Contains(ends.Target.Index)
                ? throw table.Unclear("--types names a column of the ends", "name the columns that give their kinds")
                : new EndKinds { Columns = columns };
        }
        bool haveOwnTitles = _source != _target && _source != "" && _target != "";
        if (options.Bipartite)
            return InBrackets() ?? (haveOwnTitles ? new(_source, _target) : new());

        var told = InBrackets() ?? InColumns();
        if (told != null && options is { Columns: null, Vertices: null })
            return told with { IsGuessed = true };
        if (told != null || (options is { Columns: null, Vertices: null } && NameTwoThings()))
        {
            run.Warn($"{file.Name}: {ends} are taken as one set of ids, so the same id in both is one vertex",
                $"if they are different kinds of thing, give {told?.Flag ?? "--bipartite"}"
                + (told == null && table.Columns.Length > 2 ? ", and if they are not the ends, --columns" : ""));
        }
        return null;
    }

    /// <summary>As Neo4j has it: :START_ID(Reader) and :END_ID(Book).</summary>
    private EndKinds? InBrackets() =>
        (_source.Split('(', ')'), _target.Split('(', ')')) is ([_, not "" and var one, ""], [_, not "" and var two, ""])
        && one != two ? new EndKinds(one, two) : null;

    /// <summary>As src_type stands beside src_id.</summary>
    private EndKinds? InColumns()
    {
        int ColumnFor(string end) => Array.FindIndex(
            table.Columns, column => column.IsFull && end != "" && column.Stem == $"{end}type");
        int[] columns = [ColumnFor(ends.Source.Stem), ColumnFor(ends.Target.Stem)];
        return columns.Min() >= 0 && columns[0] != columns[1] ? new EndKinds { Columns = columns } : null;
    }

    /// <summary>Numbers under user_id and item_id look just like those under employee_id and manager_id.</summary>
    private bool NameTwoThings() =>
        ends is { Titling: Titling.None, Source.Kind: CellKind.Whole, Target.Kind: CellKind.Whole }
        && ends.Source.Stem != ends.Target.Stem && ends.Source.Stem.Length != 1 && ends.Target.Stem.Length > 1;
}
