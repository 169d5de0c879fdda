using System.Formats.Tar;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The graph in a tar archive: NAME/NAME.mtx as SuiteSparse packs it, out.NAME as KONECT does, or the only file that
/// is no README or licence.
/// </summary>
internal sealed class TarMember : ForwardStream
{
    public const int HeaderBytes = 512;
    private const int MagicAt = 257;
    private const int MostNamesShown = 5;

    private readonly PeekStream _archive;
    private readonly TarReader _reader;
    private readonly string _archiveName;
    private Stream? _data;
    private SpillStore? _copy;
    private long _length, _position;

    public TarMember(RunContext run, PeekStream archive, string archiveName)
    {
        (_archive, _archiveName) = (archive, archiveName);
        _reader = new TarReader(archive, leaveOpen: true);
        Name = FindGraph(run);
    }

    public string Name { get; }

    /// <summary>The fields before the magic word are padded with zeros, which no text has.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        start.Length >= HeaderBytes && start[MagicAt..].StartsWith("ustar"u8) && start[..MagicAt].Contains((byte)0);

    public override int Read(Span<byte> buffer)
    {
        int read = _copy == null ? ReadData(buffer) : ReadCopy(_copy, buffer);
        // The checksum of a compressed archive comes at its very end.
        if (_position == _length)
            _archive.CopyTo(Null);
        return read;
    }

    /// <summary>Gets ready to read the graph, and returns its name.</summary>
    private string FindGraph(RunContext run)
    {
        var candidates = new List<string>();
        while (NextFile() is { } entry)
        {
            if (IsNeverGraph(entry.Name))
                continue;
            if (IsSurelyGraph(entry.Name))
            {
                StartOn(entry);
                return entry.Name;
            }
            candidates.Add(entry.Name);
            // Only the rest of the archive can tell whether this is the graph, so it is kept meanwhile.
            if (candidates.Count == 1)
                Keep(entry, run);
        }
        if (candidates.Count == 1)
            return candidates[0];
        if (candidates.Count == 0)
            throw new InvalidInputException($"{_archiveName}: the archive holds no graph");
        string names = string.Join(", ", candidates.Take(MostNamesShown));
        throw new InvalidInputException($"{_archiveName}: the archive holds several files ({names}); "
            + "extract the graph, or pipe it in with 'tar -xOf'");
    }

    private static bool IsNeverGraph(string path) =>
        Path.GetFileName(path).StartsWith('.') || StemOf(path).ToUpperInvariant() is "README" or "LICENSE" or "LICENCE";

    private static bool IsSurelyGraph(string path)
    {
        string stem = StemOf(path);
        string? folder = Path.GetFileName(Path.GetDirectoryName(path));
        return stem == "out" || (stem == folder && path.EndsWith(".mtx", StringComparison.Ordinal));
    }

    private static string StemOf(string path) =>
        Path.GetFileNameWithoutExtension(Compression.WithoutSuffixes(Path.GetFileName(path)));

    private void StartOn(TarEntry entry)
    {
        _copy?.Dispose();
        _copy = null;
        _data = entry.DataStream;
        _length = entry.Length;
        _position = 0;
    }

    private void Keep(TarEntry entry, RunContext run)
    {
        StartOn(entry);
        _copy = run.NewSpillStore();
        _copy.AppendAll(ReadData);
        _position = 0;
    }

    private int ReadCopy(SpillStore copy, Span<byte> buffer)
    {
        int read = (int)Math.Min(buffer.Length, _length - _position);
        copy.Read(_position, buffer[..read]);
        _position += read;
        return read;
    }

    private int ReadData(Span<byte> buffer)
    {
        int read = _data!.Read(buffer);
        _position += read;
        bool endsEarly = read == 0 && !buffer.IsEmpty && _position != _length;
        return endsEarly ? throw Damaged() : read;
    }

    private TarEntry? NextFile()
    {
        try
        {
            while (_reader.GetNextEntry() is { } entry)
            {
                bool isFile = entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile;
                if (isFile && entry.DataStream != null)
                    return entry;
            }
            return null;
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            throw Damaged();
        }
    }

    private InvalidInputException Damaged() =>
        new($"{_archiveName}: the tar archive is damaged or cut short; fetch it again");

    protected override void Dispose(bool disposing)
    {
        _reader.Dispose();
        _copy?.Dispose();
        base.Dispose(disposing);
    }
}
