using System.Globalization;
using System.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>What a folder named key=value says of all rows below it. The value may be null.</summary>
internal readonly record struct FolderKey(string Name, string? Value)
{
    /// <summary>Null unless the value is an integer that is written in the usual way.</summary>
    public long? Number =>
        long.TryParse(Value, CultureInfo.InvariantCulture, out long number)
        && number.ToString(CultureInfo.InvariantCulture) == Value ? number : null;

    public static bool IsOne(string folderName) => folderName.IndexOf('=', StringComparison.Ordinal) > 0;

    public static FolderKey Of(string folderName)
    {
        string[] halves = [.. folderName.Split('=', 2).Select(Uri.UnescapeDataString)];
        return new FolderKey(halves[0], halves[1] == "__HIVE_DEFAULT_PARTITION__" ? null : halves[1]);
    }
}

/// <summary>One file of a table. A folder's parts are open only while in use, since there may be very many.</summary>
internal sealed class ParquetPart(RunContext run, string path, FolderKey[] keys, InputFile? open = null)
{
    public string Name => open?.Name ?? path;

    public FolderKey[] Keys => keys;

    public FolderKey KeyOf(ParquetColumn column) => Array.Find(keys, key => key.Name == column.Name);

    public void Use(Action<InputFile> use)
    {
        using var own = open == null ? new InputFile(run, path) : null;
        var file = open ?? own!;
        file.MakeSeekable();
        use(file);
    }

    public void UseFooter(Action<InputFile, ParquetFooter> use) => Use(file =>
    {
        using var footer = new ParquetFooter(run, file);
        use(file, footer);
    });
}

/// <summary>A folder's key as a column, which has the same value in every row of a part.</summary>
internal sealed class FolderKeyCells(MemoryLedger memory) : IParquetCells, IDisposable
{
    private readonly ParquetScratch _text = new(memory);
    private ParquetCell _cell;

    public FolderKeyCells Enter(ParquetPart part, ParquetColumn column)
    {
        var key = part.KeyOf(column);
        if (key.Value == null)
        {
            _cell = ParquetCell.Null;
        }
        else if (column.Type.IsNumber)
        {
            _cell = new ParquetCell((ulong)key.Number!.Value);
        }
        else
        {
            _cell = new ParquetCell(_text.Take(Encoding.UTF8.GetByteCount(key.Value)));
            Encoding.UTF8.GetBytes(key.Value, _cell.Bytes.Span);
        }
        return this;
    }

    public int Ready() => int.MaxValue;

    public void Read(Span<ParquetCell> cells) => cells.Fill(_cell);

    public void Dispose() => _text.Dispose();
}
