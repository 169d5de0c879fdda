using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Finds a vertex by what a table calls it.</summary>
internal sealed class VertexFinder(RunContext run, Roster vertices) : IDisposable
{
    /// <summary>Built when the first rows are looked at, and only if they have names.</summary>
    private NameTable? _names;

    public bool HasNames { get; } = vertices.Ids is { AreNames: true };

    /// <summary>In a graph without ids this is the number itself, which may count from 0 or from 1.</summary>
    /// <param name="mayBeMarked">Whether an apostrophe may mark the name as text.</param>
    public long? Find(Field id, bool mayBeMarked = false)
    {
        ulong? vertex = HasNames ? FindName(id, mayBeMarked) : FindNumber(id.Trimmed);
        return vertex <= (ulong)vertices.Count ? (long)vertex : null;
    }

    /// <summary>Before many workers search, if none has yet.</summary>
    public void Prepare() => _names ??= HasNames ? NameTable.Of(run, vertices.Ids!) : null;

    public void Dispose() => _names?.Dispose();

    /// <summary>Blanks and separators around a name are padding only if no name has them.</summary>
    private ulong? FindName(Field id, bool mayBeMarked)
    {
        Prepare();
        return _names!.OrderOf(mayBeMarked ? CsvField.WithoutMark(id.Bytes) : id.Bytes)
            ?? _names.OrderOf(id.Bytes)
            ?? _names.OrderOf(id.Trimmed.Bytes)
            ?? _names.OrderOf(id.Trimmed.Bytes.TrimEnd(" \t,;\""u8));
    }

    private ulong? FindNumber(Field id)
    {
        if (!id.TryWhole(out ulong number))
        {
            if (!id.TryScientificWhole(out double value) || value < 0)
                return null;
            number = (ulong)value;
        }
        return vertices.Ids?.Find(number) ?? number;
    }
}
