using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>The parts of a table that have rows, once all footers are known to be sound and to agree.</summary>
internal sealed class ParquetTable
{
    public ParquetTable(RunContext run, InputFile input, ParquetRoom room)
    {
        Room = room;
        var parts = input.IsFolder
            ? new ParquetFolder(run, input, room).List()
            : [new ParquetPart(run, room, input.Location, [], input)];

        // A part without rows may have guessed its columns, and adds nothing.
        ParquetColumn[]? stored = null;
        int first = 0;
        for (; stored == null && first < parts.Length; first++)
            parts[first].UseFooter((_, footer) => stored = footer.Rows > 0 ? footer.Columns : null);
        if (stored == null)
            throw input.Error("the table has no rows, so it holds no edges");

        parts = parts[(first - 1)..];
        var model = parts[0];
        long[] groups = new long[parts.Length];
        run.Team.For(parts.Length, 1, (_, place, _) => parts[place].UseFooter((file, footer) =>
        {
            groups[place] = footer.Groups;
            if (footer.Rows > 0 && Difference(parts[place], footer.Columns, model, stored) is { } difference)
                throw file.Error($"{difference}; all parts must have the same columns, so move other tables away");
        }));
        Parts = [.. parts.Where((_, place) => groups[place] > 0)];
        room.TakeForGroups(groups.Sum());

        var keys = model.Keys.Select(key => key.Name).Except(stored.Select(column => column.Name));
        Columns = [.. stored, .. keys.Select(ColumnOfKey)];
    }

    public ParquetPart[] Parts { get; }

    public ParquetRoom Room { get; }

    /// <summary>Those in the files, with their types in the first part, and then the keys of folders.</summary>
    public ParquetColumn[] Columns { get; }

    private static string? Difference(
        ParquetPart part, ParquetColumn[] columns, ParquetPart model, ParquetColumn[] expected)
    {
        if (!part.Keys.Select(key => key.Name).SequenceEqual(model.Keys.Select(key => key.Name)))
            return $"its key=value folders have other keys than those of {model.Name}";
        foreach (var (here, there) in columns.Zip(expected))
        {
            if (here.Name != there.Name)
                return $"it has {here} where {model.Name} has {there}";
        }
        return columns.Length == expected.Length
            ? null
            : $"it has {Words.Count(columns.Length, "column")}, but {model.Name} has {expected.Length}";
    }

    private ParquetColumn ColumnOfKey(string name)
    {
        var text = new ParquetColumn(name, new(ParquetKind.Text, ParquetStorage.Bytes)) { IsFolderKey = true };
        bool isNumber = Parts.All(part => part.KeyOf(text) is { Value: null } or { Number: not null });
        return isNumber ? text with { Type = new(ParquetKind.Signed, ParquetStorage.Int64, sizeof(long)) } : text;
    }
}
