using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Picks the columns of a table that hold the ends of an edge and its value.</summary>
internal static class ColumnChoice
{
    /// <summary>The heading has a title for each column, and the rows are the first of the table, as text.</summary>
    public static EdgeColumns Of(
        RunContext run, InputFile file, string[] heading, string[][] rows, ReadOptions options)
    {
        int Find(string column) => int.TryParse(column, out int number) ? number - 1 : Array.IndexOf(heading, column);
        if (options.Columns is not { } given)
            return EdgeColumns.Usual;
        return new EdgeColumns(Find(given[0]), Find(given[1]), given.Count > 2 ? Find(given[2]) : 2);
    }
}
