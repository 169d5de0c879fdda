using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads a typed table with an edge in each row: a caller's, one Parquet file, or many.</summary>
internal static class TypedEdgeReader
{
    public static LoadedGraph Read(RunContext run, InputFile file, TableFolder? folder, ReadOptions options)
    {
        using var table = file.Table ?? new ParquetTable(run, file, folder);
        var columns = new TypedEdgeColumns(run, file, table, options);
        var edges = new EdgeTable(run, file, options, columns.HasNames)
        {
            Columns = columns.Choice,
            IdType = columns.IdType,
        };
        var loaded = edges.Read(GraphFormat.Parquet, (spool, names, kinds) =>
        {
            using var parsers = run.PerWorker(() => new TypedEdgeParser(run, columns, kinds, options, spool, names));
            table.ForBatches(columns.Places, (worker, batch) => parsers[worker].Parse(worker, batch));
        });
        if (folder != null && table is ParquetTable { Parts.Length: var parts })
            run.Note($"{file.Name}: read the rows of {Words.Count(parts, "part")} as one table");
        return loaded;
    }
}
