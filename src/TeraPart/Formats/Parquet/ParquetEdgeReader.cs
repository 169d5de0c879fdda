using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads a table with an edge in each row, from one Parquet file or a folder of them. A file holds row groups, a row
/// group a chunk for each column, and a chunk pages. We decode those ourselves, a page at a time into the ledger's
/// memory, since a library's column API takes a whole chunk at once, on the managed heap.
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

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var table = new ParquetTable(run, file);
        int[] places = ChooseColumns(run, file, table, options);
        var chosen = Array.ConvertAll(places, place => table.Columns[place]);
        var columns = new ParquetEdgeColumns(
            chosen, HasNames: options.Names || !chosen[0].Type.IsNumber || !chosen[1].Type.IsNumber);

        return new EdgeTable(run, file, options, columns.HasNames).Read(GraphFormat.Parquet, (spool, names) =>
        {
            var plan = new ParquetPlan(run, file, table, places);
            using var parsers = run.PerWorker(() => new ParquetEdgeParser(run, columns, new EdgeValues(file, options)));
            run.Team.For(plan.Pieces.Length, 1, plan.Workers, (worker, index, _) =>
                parsers[worker].Parse(worker, plan.Pieces[index], spool, names));
        });
    }

    /// <summary>The places of the two ends, and of the weight if one is wanted.</summary>
    private static int[] ChooseColumns(RunContext run, InputFile file, ParquetTable table, ReadOptions options)
    {
        var all = table.Columns;
        if (all.Length < 2)
            throw file.Error($"the table has {Words.Count(all.Length, "column")}, but an edge needs two vertices");
        string[] heading = Array.ConvertAll(all, column => column.Name);
        string[][] rows = new ParquetSample(run, table, columnsAreGiven: options.Columns != null).Read();
        var (source, target, value) = ColumnChoice.Of(run, file, heading, rows, options);

        foreach (int end in (int[])[source, target])
        {
            if (!all[end].Type.IsNumberOrName)
                throw file.Error($"{all[end]} holds {all[end].Type}, which are no ids; name the ends with --columns");
        }

        // A key such as year=2024 is a weight only for a user who says so.
        var values = value == source || value == target ? null : all.ElementAtOrDefault(value);
        if (values is { IsFolderKey: true } && options.Columns is not { Count: > 2 })
            values = null;
        if (!options.EdgeWeights)
        {
            if (values is { Type.IsNumber: true })
                run.Note($"{file.Name}: the values beside the edges are ignored; --edge-weights takes {values}");
            return [source, target];
        }
        if (values == null)
            throw file.Error("no column holds the weights that --edge-weights needs; name one with --columns A,B,W");
        if (!values.Type.IsNumber && values.Type.Kind != ParquetKind.Text)
            throw file.Error($"{values} holds {values.Type}, which are no weights; name another with --columns A,B,W");
        return [source, target, value];
    }
}
