using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The parts of a table that have rows, once all footers are known to be sound. A file holds row groups, a row group a
/// chunk for each column, and a chunk pages, which we decode one at a time into the ledger's memory.
/// Parquet.Net 6.1 cannot do that job. It skips the checksums of pages, so a damaged file gives other ids, and it
/// garbles names beyond ASCII in the encoding DELTA_BYTE_ARRAY; neither raises an error. It also hands out only whole
/// chunks, of which one can take hundreds of megabytes.
/// </summary>
internal sealed class ParquetTable : ITypedTable
{
    private const string MoveAway = "all parts must have the columns that are read, so move other tables away";

    private readonly RunContext _run;

    public ParquetTable(RunContext run, InputFile input, TableFolder? folder)
    {
        (_run, Room) = (run, new ParquetRoom(run, input));
        ParquetPart[] parts = folder != null
            ? Array.ConvertAll(folder.Parts, part => new ParquetPart(run, part.Path, part.Keys))
            : [new ParquetPart(run, input.Location, [], input)];

        // A part without rows may have guessed its columns, and adds nothing.
        ParquetColumn[]? stored = null;
        int first = 0;
        for (; stored == null && first < parts.Length; first++)
            parts[first].UseFooter((_, footer) => stored = footer.Rows > 0 ? footer.Columns : null);
        if (stored == null)
            throw input.Error("the table has no rows, so it holds no edges or vertices");

        parts = parts[(first - 1)..];
        var model = parts[0];
        long[] groups = new long[parts.Length];
        run.Team.For(parts.Length, 1, (_, place, _) => parts[place].UseFooter((file, footer) =>
        {
            groups[place] = footer.Groups;
            bool hasSameKeys =
                parts[place].Keys.Select(key => key.Name).SequenceEqual(model.Keys.Select(key => key.Name));
            if (footer.Rows > 0 && !hasSameKeys)
                throw file.Error($"its key=value folders have other keys than those of {model.Name}; {MoveAway}");
        }));
        Parts = [.. parts.Where((_, place) => groups[place] > 0)];
        Room.TakeForGroups(groups.Sum());

        var keys = model.Keys.Select(key => key.Name).Except(stored.Select(column => column.Name));
        Columns = [.. stored, .. keys.Select(ColumnOfKey)];
    }

    public ParquetPart[] Parts { get; }

    public ParquetRoom Room { get; }

    public string? IndexTitle
    {
        get
        {
            string? title = null;
            Parts[0].UseFooter((_, footer) => title = footer.FindIndexTitle());
            return title;
        }
    }

    /// <summary>Those in the files, with their types in the first part, and then the keys of folders.</summary>
    public ParquetColumn[] Columns { get; }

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

    public string[][] Sample(bool columnsAreGiven) => new ParquetSample(_run, this, columnsAreGiven).Read();

    public void ForBatches(int[] places, Action<int, CellBatch> visit)
    {
        var plan = new ParquetPlan(_run, this, places);
        using var readers = _run.PerWorker(() => new PieceReader(_run, [.. places.Select(place => Columns[place])]));
        _run.Team.For(plan.Pieces.Length, 1, plan.Workers, (worker, index, _) =>
            readers[worker].Read(plan.Pieces[index], batch => visit(worker, batch)));
    }

    public void Dispose() => Room.Dispose();

    /// <summary>Where a part has the table's column, which is known by its name. Negative if it has none.</summary>
    public int PlaceIn(ParquetFooter footer, int place) =>
        footer.Columns.ElementAtOrDefault(place)?.Name == Columns[place].Name
            ? place
            : Array.FindIndex(footer.Columns, column => column.Name == Columns[place].Name);

    /// <summary>A writer may pick a type for each part, such as floats where it has seen a null.</summary>
    public void RequireColumn(InputFile file, ParquetFooter footer, int place)
    {
        var first = Columns[place];
        var here = footer.Columns.ElementAtOrDefault(PlaceIn(footer, place))
            ?? throw file.Error($"it has no {first}, as {Parts[0].Name} has; {MoveAway}");
        if (here.Type.Kind != first.Type.Kind && !(here.Type.IsNumber && first.Type.IsNumber))
        {
            throw file.Error($"{here} holds {here.Type}, but {first.Type} in {Parts[0].Name}; "
                + "write all parts with one schema");
        }
    }

    private ParquetColumn ColumnOfKey(string name)
    {
        var text = new ParquetColumn(name, new(ParquetKind.Text, ParquetStorage.Bytes)) { IsFolderKey = true };
        bool isNumber = Parts.All(part => part.KeyOf(text) is { Value: null } or { Number: not null });
        return isNumber ? text with { Type = new(ParquetKind.Signed, ParquetStorage.Int64, sizeof(long)) } : text;
    }
}
