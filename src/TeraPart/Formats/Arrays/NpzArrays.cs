using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The arrays of an .npz archive, by name. A stored one is read where it lies, and a compressed one is unpacked to
/// temporary storage.
/// </summary>
internal sealed class NpzArrays(RunContext run, InputFile file, ZipDirectory zip) : IDisposable
{
    private const string Suffix = ".npy";

    /// <summary>An array that holds a word or a shape is no longer.</summary>
    private const int MostShortBytes = 4096;

    private readonly Dictionary<string, IByteSource> _fetched = [];

    public IReadOnlyList<string> Names { get; } = [.. zip.Files.Select(entry => entry.Name[..^Suffix.Length])];

    /// <summary>Of a short array that holds one text, its letters. Null for any other.</summary>
    public string? WordIn(string name)
    {
        if (!IsShort(name))
            return null;
        Fetch([name], []);
        var header = HeaderOf(name);
        if (header is not { TypeName: [_, 'S' or 'U', ..], Shape: [] or [1] })
            return null;
        // Each letter may take four bytes.
        byte[] text = Start(_fetched[name], MostShortBytes)[(int)header.DataStart..];
        return ArchiveEntry.NameFrom(Array.FindAll(text, letter => letter != 0));
    }

    /// <summary>Of a short array with one axis, its whole numbers.</summary>
    public long[] CountsIn(string name)
    {
        if (!IsShort(name))
            throw Error(name, "the array is too long for a shape");
        Fetch([name], []);
        var column = ColumnOf(name);
        using var window = new ByteWindow(run.Memory);
        using var counts = run.Memory.Allocate<long>(column.Count);
        column.ReadIndices(window, 0, counts.All, long.MaxValue, count => $"{count} is no length");
        return counts.All.Span.ToArray();
    }

    /// <summary>Makes arrays readable, and verifies them and the unused ones, all side by side.</summary>
    public void Fetch(string[] used, string[] unused)
    {
        string[] names = [.. used, .. unused];
        ZipEntry[] entries = Array.ConvertAll(names, EntryOf);
        var copies = new SpillStore?[names.Length];
        for (int i = 0; i < used.Length; i++)
        {
            copies[i] = entries[i].Method == ZipMethod.Stored ? null : run.NewSpillStore();
            _fetched[names[i]] = copies[i] ?? (IByteSource)zip.Packed(entries[i]);
        }
        foreach (var entry in entries.Where(entry => entry.Method == ZipMethod.Stored))
            zip.VerifyStored(run, entry);

        int[] packed = [.. Enumerable.Range(0, names.Length).Where(i => entries[i].Method != ZipMethod.Stored)];
        run.Team.For(packed.Length, 1, (_, index, _) =>
        {
            using var content = zip.Open(run, entries[packed[index]]);
            if (copies[packed[index]] is { } copy)
                copy.AppendAll(content.Read);
            else
                content.CopyTo(Stream.Null);
        });
    }

    /// <summary>An array with one axis, once it is fetched.</summary>
    public NumberColumn ColumnOf(string name)
    {
        var header = HeaderOf(name);
        header.RequireLength(_fetched[name].Length);
        if (header.Shape is not [var count])
            throw Error(name, $"the array must have one axis, but has {header.Shape.Count}");
        return new NumberColumn(_fetched[name], header.DataStart, count, header.RequireNumbers())
        {
            ErrorAt = (index, cause) => new($"{PlaceOf(name)}, element {index} (counting from 0): {cause}"),
        };
    }

    private bool IsShort(string name) => EntryOf(name).Length <= MostShortBytes;

    private NpyHeader HeaderOf(string name) => new(count => Start(_fetched[name], count), cause => Error(name, cause));

    private ZipEntry EntryOf(string name) => zip.Files.Where(entry => entry.Name == name + Suffix).ToArray() switch
    {
        [var only] => only,
        [] => throw file.Error($"the matrix lacks its array '{name}'; save it again with scipy.sparse.save_npz"),
        _ => throw file.Error($"the archive holds '{name}' twice; save the matrix again with scipy.sparse.save_npz"),
    };

    private static byte[] Start(IByteSource source, int count)
    {
        byte[] bytes = new byte[Math.Min(count, source.Length)];
        source.Read(0, bytes);
        return bytes;
    }

    private InvalidInputException Error(string name, string cause) => new($"{PlaceOf(name)}: {cause}");

    private string PlaceOf(string name) => $"{file.Name} ({name}{Suffix})";

    public void Dispose()
    {
        foreach (var source in _fetched.Values)
            source.Dispose();
    }
}
