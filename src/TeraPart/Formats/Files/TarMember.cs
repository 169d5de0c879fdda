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
    private readonly PeekStream _archive;
    private readonly TarReader _reader;
    private readonly string _archiveName;
    private Stream? _data;
    private SpillStore? _copy;
    private long _length, _position;

    public TarMember(RunContext run, PeekStream archive, string archiveName)
    {
        (_archive, _archiveName, _reader) = (archive, archiveName, new TarReader(archive, leaveOpen: true));
        var candidates = new List<string>();
        while (NextFile() is { } entry)
        {
            string file = Path.GetFileName(entry.Name), stem = Path.GetFileNameWithoutExtension(Compression.WithoutSuffixes(file));
            if (file.StartsWith('.') || stem.ToUpperInvariant() is "README" or "LICENSE" or "LICENCE")
                continue;
            if (stem == "out" || (stem == Path.GetFileName(Path.GetDirectoryName(entry.Name)) && file.EndsWith(".mtx", StringComparison.Ordinal)))
            {
                _copy?.Dispose();
                (Name, _data, _length, _position, _copy) = (entry.Name, entry.DataStream, entry.Length, 0, null);
                return;
            }
            candidates.Add(entry.Name);
            if (candidates.Count > 1)
                continue;
            // Only the rest of the archive can tell whether this is the graph, so it is kept meanwhile.
            (_data, _length) = (entry.DataStream, entry.Length);
            var copy = run.NewSpillStore();
            copy.AppendAll(ReadData);
            (_copy, _position) = (copy, 0);
        }
        Name = candidates.Count == 1 ? candidates[0] : throw new InvalidInputException(
            $"{archiveName}: the archive holds {(candidates.Count == 0 ? "no graph" : $"several files ({string.Join(", ", candidates.Take(5))}); extract the graph, or pipe it in with 'tar -xOf'")}");
    }

    public string Name { get; }

    public static bool Resembles(ReadOnlySpan<byte> start) => start.Length >= 512 && start[257..].StartsWith("ustar"u8) && start[..257].Contains((byte)0);

    public override int Read(Span<byte> buffer)
    {
        int read = (int)Math.Min(buffer.Length, _length - _position);
        if (_copy == null)
        {
            read = ReadData(buffer);
        }
        else
        {
            _copy.Read(_position, buffer[..read]);
            _position += read;
        }
        // The checksum of a compressed archive comes at its very end.
        if (_position == _length)
            _archive.CopyTo(Null);
        return read;
    }

    private int ReadData(Span<byte> buffer)
    {
        int read = _data!.Read(buffer);
        _position += read;
        return read > 0 || buffer.IsEmpty || _position == _length ? read : throw Damaged();
    }

    private TarEntry? NextFile()
    {
        try
        {
            TarEntry? entry;
            do
                entry = _reader.GetNextEntry();
            while (entry is { EntryType: not (TarEntryType.RegularFile or TarEntryType.V7RegularFile) } or { DataStream: null });
            return entry;
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            throw Damaged();
        }
    }

    private InvalidInputException Damaged() => new($"{_archiveName}: the tar archive is damaged or cut short; fetch it again");

    protected override void Dispose(bool disposing)
    {
        _reader.Dispose();
        _copy?.Dispose();
        base.Dispose(disposing);
    }
}
