using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads a table with an edge in each row, from one Parquet file or a folder of them. A file holds row groups, a row
/// group a chunk for each column, and a chunk pages, which we decode one at a time into the ledger's memory.
/// Parquet.Net 6.1 cannot do that job. It skips the checksums of pages, so a damaged file gives other ids, and it
/// garbles names beyond ASCII in the encoding DELTA_BYTE_ARRAY; neither raises an error. It also hands out only whole
/// chunks, of which one can take hundreds of megabytes.
/// </summary>
internal static class ParquetEdgeReader
{
    /// <summary>A text may start with PAR1 or PARENT too, but has no control bytes.</summary>
    public static bool IsAt(InputFile file)
    {
        const int SniffedBytes = 32;
        if (file.IsFolder)
            return true;
        var magic = file.Peek(ParquetFooter.Magic.Length).Span;
        if (!magic.StartsWith(ParquetFooter.Magic) && !magic.StartsWith(ParquetFooter.EncryptedMagic))
            return false;
        var start = file.Peek(SniffedBytes).Span;
        return start.ContainsAnyInRange((byte)0, (byte)'\b') || start.ContainsAnyInRange((byte)0x0E, (byte)0x19);
    }

    public static LoadedGraph Read(RunContext run, InputFile file, TableFolder? folder, ReadOptions options)
    {
        using var room = new ParquetRoom(run, file);
        var table = new ParquetTable(run, file, folder, room);
        var columns = new ParquetEdgeColumns(run, file, table, options);
        var edges = new EdgeTable(run, file, options, columns.HasNames) { Columns = columns.Choice };
        var loaded = edges.Read(GraphFormat.Parquet, (spool, names, kinds) =>
        {
            var plan = new ParquetPlan(run, table, columns.Places);
            using var parsers = run.PerWorker(
                () => new ParquetEdgeParser(run, columns, kinds, options.EdgeWeights ? new(file, options) : null));
            run.Team.For(plan.Pieces.Length, 1, plan.Workers, (worker, index, _) =>
                parsers[worker].Parse(worker, plan.Pieces[index], spool, names));
        });
        if (folder != null)
            run.Note($"{file.Name}: read the rows of {Words.Count(table.Parts.Length, "part")} as one table");
        return loaded;
    }
}
