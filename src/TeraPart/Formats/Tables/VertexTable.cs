using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Which columns a table with a row for each vertex has.</summary>
internal interface IVertexLayout
{
    /// <summary>The last row above the vertices of a text, if any.</summary>
    HeadRow? Heading { get; }

    /// <summary>Empty unless there is one for each column.</summary>
    string[] Titles { get; }

    /// <summary>Of the first vertex. Null if there are none.</summary>
    long? FirstLine { get; }

    int Width { get; }

    int IdColumn { get; }

    /// <summary>Those that hold numbers, or else the first, so that an error can show what it holds.</summary>
    int[] ValueColumns(int? id);
}

/// <summary>A table with a row of values for each vertex: its block, its pin or its weights.</summary>
internal abstract class VertexTable(InputFile file, Roster vertices)
{
    /// <summary>Gets the vertex, or the row's position if there are no ids. No value is empty.</summary>
    public delegate void RowBody(long vertex, ReadOnlySpan<Field> values, long line);

    public abstract IVertexLayout Layout { get; }

    protected InputFile File => file;

    /// <summary>Negative if the vertices have no kinds, or the table has them within its ids.</summary>
    protected int KindColumn =>
        vertices.Ids is { HaveKinds: true } ? Array.IndexOf(Layout.Titles, IFieldRows.KindTitle) : -1;

    /// <param name="typed">Null for a text, which must be decoded.</param>
    public static T Read<T>(
        RunContext run, InputFile file, ITypedTable? typed, Roster vertices, Func<VertexTable, T> read)
    {
        using var finder = new VertexFinder(run, vertices);
        return typed == null
            ? TextVertexTable.Read(run, file, vertices, finder, read)
            : read(new TypedVertexTable(run, file, vertices, finder, new TypedRows(run, file, typed)));
    }

    /// <summary>Visits the rows side by side, and returns the number of those visited and of those skipped.</summary>
    /// <param name="noun">What a message calls a value.</param>
    /// <param name="skipsStrangers">Whether a row may name a vertex that the graph does not have.</param>
    public abstract (long Visited, long Skipped) ForEach(
        int? idColumn, int[] valueColumns, string noun, RowBody body, bool skipsStrangers = false);

    public InvalidInputException ListedTwice(long vertex, long line)
    {
        string name = vertices.Ids?.TextOf((uint)vertex) ?? $"{vertex}";
        return file.ErrorAtLine(line, $"vertex '{Field.Show(name)}' is listed twice");
    }

    protected InvalidInputException Stranger(Field id, long line) =>
        file.ErrorAtLine(line, $"the graph has no vertex '{id.Trimmed}'");

    protected InvalidInputException Missing(string noun, int column, long line) =>
        file.ErrorAtLine(line, $"the {noun} in column {column + 1} is missing; fill it in");

    protected void NoteUnused(RunContext run, int? idColumn, int[] valueColumns)
    {
        int[] unused = [.. Enumerable.Range(0, Layout.Width).Except([.. valueColumns, idColumn ?? -1, KindColumn])];
        if (unused.Length > 0)
            run.Note($"{file.Name}: ignored column {string.Join(" and ", unused.Select(column => column + 1))}");
    }
}
