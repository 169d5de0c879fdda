using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// A table whose columns have types: Parquet in files, or Arrow in a caller's memory. Both are described in Parquet's
/// terms, and read a batch of rows at a time.
/// </summary>
internal interface ITypedTable : IDisposable
{
    ParquetColumn[] Columns { get; }

    /// <summary>What pandas took for the index, if that is known. It need not be a column.</summary>
    string? IndexTitle => null;

    /// <summary>The first rows as text, for choosing columns. A null is empty.</summary>
    /// <param name="columnsAreGiven">Then a column that cannot be read is left empty.</param>
    string[][] Sample(bool columnsAreGiven);

    /// <summary>The columns at these places, on many workers.</summary>
    void ForBatches(int[] places, Action<int, CellBatch> visit);

    /// <summary>Null if the file is no such table. It must have been unpacked.</summary>
    static ITypedTable? TryOpen(RunContext run, InputFile file)
    {
        if (!ParquetTable.IsAt(file))
            return file.Table;
        var folder = file.IsFolder ? new TableFolder(run, file) : null;
        return folder is { Format: not GraphFormat.Parquet }
            ? throw file.Error("only edges are read from several parts in text; join the parts, or write Parquet")
            : new ParquetTable(run, file, folder);
    }

    /// <summary>
    /// Whether the column holds bytes that are no text, as hashes are. They are spelled in hexadecimal.
    /// </summary>
    static bool IsRaw(ParquetColumn[] columns, string[][] sample, int place) => columns[place].Type.MayBeRaw
        && sample.Any(row => row[place].Any(letter => char.IsControl(letter) || letter == '\uFFFD'));
}
