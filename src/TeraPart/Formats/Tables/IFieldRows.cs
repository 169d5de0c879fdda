namespace TeraPart.Formats;

/// <summary>The fields last until the end of their batch. One that is missing is empty.</summary>
/// <param name="line">For messages, and for the order of the rows.</param>
internal delegate void FieldsBody(int worker, ReadOnlySpan<Field> fields, long line);

/// <summary>The rows of a table as fields of text, whether it is text or has types.</summary>
internal interface IFieldRows
{
    /// <summary>Empty if the table has no heading.</summary>
    string[] Titles { get; }

    int Width { get; }

    /// <summary>Whether the column holds numbers or truth values.</summary>
    bool HoldsValues(int column);

    /// <summary>The columns that the user calls so: by their numbers from 1, or else by their titles.</summary>
    int[] Find(string flag, IReadOnlyList<string> names);

    void ForEach(int[] columns, FieldsBody body, Action<int> endBatch);

    /// <summary>The column with the usual title for the ids of vertices. Without one, the first.</summary>
    int IdColumn => IdColumnAmong(Titles);

    static int IdColumnAmong(string[] titles) => Enumerable.Range(0, titles.Length)
        .OrderBy(column => titles[column].ToLowerInvariant() switch
        {
            "id" => 0,
            "node" or "vertex" or "node_id" or "vertex_id" => 1,
            "" or KindTitle => 3,
            _ => 2,
        })
        .FirstOrDefault();

    /// <summary>Of the column that gives each vertex's kind.</summary>
    const string KindTitle = "type";
}
