using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A <see cref="VertexTable"/> in Parquet or Arrow, whose schema leaves little to guess.</summary>
internal sealed class TypedVertexTable(
    RunContext run, InputFile file, Roster vertices, VertexFinder finder, IFieldRows rows)
    : VertexTable(file, vertices), IVertexLayout
{
    public override IVertexLayout Layout => this;

    public HeadRow? Heading => null;

    public string[] Titles => rows.Titles;

    public long? FirstLine => 1;

    public int Width => rows.Width;

    public int IdColumn => rows.IdColumn;

    public int[] ValueColumns(int? id)
    {
        int[] others = [.. Enumerable.Range(0, Width).Where(column => column != id && column != KindColumn)];
        return Array.FindAll(others, rows.HoldsValues) is [_, ..] numeric ? numeric : [others.FirstOrDefault(Width)];
    }

    public override (long Visited, long Skipped) ForEach(
        int? idColumn, int[] valueColumns, string noun, RowBody body, bool skipsStrangers = false)
    {
        int[] naming = idColumn is not { } id ? [] : KindColumn < 0 ? [id] : [id, KindColumn];
        int[] columns = [.. valueColumns, .. naming];
        finder.Prepare();
        using var kinded = run.PerWorker(() => new KindedNames(run.Memory));
        var visited = new PaddedCounter[run.Team.Size];
        var skipped = new PaddedCounter[run.Team.Size];
        void Visit(int worker, ReadOnlySpan<Field> fields, long line)
        {
            for (int place = 0; place < fields.Length; place++)
            {
                if (fields[place].Bytes.IsEmpty)
                    throw Missing(place < valueColumns.Length ? noun : "id", columns[place], line);
            }
            long? vertex = line - 1;
            if (naming.Length > 0)
            {
                var name = naming.Length == 1 ? fields[^1] : kinded[worker].Spell(fields[^1], fields[^2], false);
                vertex = finder.Find(name) ?? (skipsStrangers ? null : throw Stranger(name, line));
            }
            (vertex == null ? skipped : visited)[worker].Value++;
            if (vertex != null)
                body(vertex.Value, fields[..valueColumns.Length], line);
        }

        rows.ForEach(columns, Visit, endBatch: _ => { });
        NoteUnused(run, idColumn, valueColumns);
        return (visited.Sum(count => count.Value), skipped.Sum(count => count.Value));
    }
}
