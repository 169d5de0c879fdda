namespace TeraPart.Formats;

/// <summary>The heading and the first rows of a table, by column.</summary>
internal sealed class TableSample
{
    private const int MostColumnsShown = 16;

    private readonly InputFile _file;

    /// <param name="heading">Empty if there is none.</param>
    public TableSample(InputFile file, string[] heading, string[][] rows)
    {
        (_file, RowCount) = (file, rows.Length);
        int width = Math.Max(Math.Max(2, heading.Length), rows.Select(row => row.Length).DefaultIfEmpty().Max());
        Columns = [.. Enumerable.Range(0, width).Select(column => new ColumnSample(
            column,
            heading.ElementAtOrDefault(column),
            Array.ConvertAll(rows, row => row.ElementAtOrDefault(column) ?? "")))];
    }

    public int RowCount { get; }

    public ColumnSample[] Columns { get; }

    public string UsualRemedy { get; init; } = "name the two ends with --columns A,B";

    /// <summary>A refusal that shows the columns.</summary>
    public InvalidInputException Unclear(string cause, string? remedy = null)
    {
        string rest = Columns.Length > MostColumnsShown ? ", and more" : "";
        string columns = string.Join(", ", Columns.Take(MostColumnsShown));
        return _file.Error($"{cause}. The columns are {columns}{rest}; {remedy ?? UsualRemedy}");
    }

    /// <summary>The columns that the user calls so: by their numbers from 1, or else by their titles.</summary>
    public int[] Find(string flag, IReadOnlyList<string> names)
    {
        int[] columns = [.. names.Select(name => Find(flag, name))];
        return columns.Distinct().Count() == columns.Length ? columns : throw Unclear($"{flag} names a column twice");
    }

    private int Find(string flag, string name)
    {
        if (CellKinds.IsWhole(name) && int.TryParse(name, out int number) && number >= 1 && number <= Columns.Length)
            return number - 1;
        var matches = Array.FindAll(Columns, column => column.Title == name);
        if (matches.Length == 0)
            matches = Array.FindAll(Columns, column => name.Equals(column.Title, StringComparison.OrdinalIgnoreCase));
        if (matches is [var only])
            return only.Index;
        string cause = matches.Length == 0 ? "no column is" : "several columns are";
        throw Unclear($"{cause} called '{Field.Show(name)}'", $"give {flag} their numbers, from 1");
    }
}
