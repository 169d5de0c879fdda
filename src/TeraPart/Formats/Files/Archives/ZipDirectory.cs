using System.Buffers.Binary;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A file of a zip archive, whose local header is at <paramref name="position"/>.</summary>
internal sealed class ZipEntry(string name, long length, long position) : ArchiveEntry(name, length)
{
    public long Position => position;

    public required ZipMethod Method { get; init; }

    public required long PackedLength { get; init; }

    public required uint Crc { get; init; }
}

/// <summary>
/// The directory at the end of a zip archive, with zip64. .NET's own reader tells neither a member's method nor where
/// it lies, and verifies no checksum. The numbers in this file are the offsets of fields, as APPNOTE.TXT has them.
/// </summary>
internal sealed class ZipDirectory
{
    public const int MagicBytes = 4;

    private const int EndBytes = 22, LocatorBytes = 20, End64Bytes = 56, EntryBytes = 46, LocalHeaderBytes = 30;

    /// <summary>The end record is followed by a comment of up to 64 KiB, and perhaps by zeros.</summary>
    private const int LongestTail = 128 << 10;

    private const int IsEncrypted = 1, Zip64Field = 1, UnixKindMask = 0xF000, UnixLink = 0xA000;

    private readonly IByteSource _zip;
    private readonly string _name;
    private readonly MemberChoice _choice;
    private readonly List<ZipEntry> _all = [];

    public ZipDirectory(IByteSource zip, string name)
    {
        (_zip, _name) = (zip, name);
        _choice = new MemberChoice(name, "unzip -p");
        try
        {
            ReadEntries();
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            throw Damaged();
        }
        Files = _all.FindAll(MemberChoice.MayBeGraph);
    }

    /// <summary>Without folders, READMEs and the like.</summary>
    public IReadOnlyList<ZipEntry> Files { get; }

    /// <summary>Whether this is an .npz. A single array is read as any other member is.</summary>
    public bool HoldsSeveralArrays =>
        Files.Count > 1 && Files.All(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal));

    /// <summary>A member, the end of an empty archive, or the mark of one that is or might have been split.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        start is [(byte)'P', (byte)'K', .. var kind] && kind is [3, 4] or [5, 6] or [7, 8];

    /// <summary>The last part of a split archive starts in the middle of a member, so only its end shows it.</summary>
    public static bool IsLastPart(IByteSource file)
    {
        if (file.Length < EndBytes)
            return false;
        Span<byte> end = stackalloc byte[EndBytes];
        file.Read(file.Length - EndBytes, end);
        return end is [(byte)'P', (byte)'K', 5, 6, > 0, .., 0, 0];
    }

    public ZipEntry ChooseGraph(RunContext run)
    {
        if (DescribeDocument() is { } description)
            throw new InvalidInputException($"{_name}: is {description}");
        foreach (var entry in Files)
            _choice.Offer(entry);
        return (ZipEntry)_choice.Decide(run);
    }

    /// <summary>The content, which is verified as its end is read.</summary>
    public Stream Open(RunContext run, ZipEntry entry) => new ZipMember(run, Packed(entry), entry, _name);

    /// <summary>For a member that is not compressed, and is read where it lies.</summary>
    public void VerifyStored(RunContext run, ZipEntry entry)
    {
        if (entry.Length != entry.PackedLength || ParallelCrc.Of(run, Packed(entry)) != entry.Crc)
            throw Damaged();
    }

    /// <summary>The bytes of a member as they lie in the archive.</summary>
    public ByteRange Packed(ZipEntry entry)
    {
        _choice.RequireReadable(entry);
        var header = Fetch(entry.Position, LocalHeaderBytes);
        var name = Fetch(entry.Position + LocalHeaderBytes, Short(header, 26));
        long start = entry.Position + LocalHeaderBytes + name.Length + Short(header, 28);
        bool agrees = header.StartsWith("PK\x03\x04"u8) && NameFrom(name) == entry.Name;
        if (!agrees || entry.PackedLength > _zip.Length - start)
            throw Damaged();
        return new ByteRange(_zip, start, entry.PackedLength);
    }

    /// <summary>Null unless the archive is a format of its own.</summary>
    private string? DescribeDocument()
    {
        bool Has(string path) => _all.Exists(entry => entry.Name == path);

        if (Has("xl/workbook.xml") || Has("xl/workbook.bin"))
            return "an Excel spreadsheet (.xlsx); save the sheet as CSV";
        if (Has("mimetype") && Has("content.xml"))
            return "an OpenDocument spreadsheet (.ods) or text; save the sheet as CSV";
        if (Has("[Content_Types].xml"))
            return "an Office document; save its table of edges as CSV";
        if (_all.Exists(entry => entry.Name.Split('/') is [_, "data.pkl"] && Has(entry.Name[..^8] + "version")))
        {
            return "a PyTorch file (.pt), which is a pickle and is never opened; "
                + "save its edges with numpy.save(path, edge_index.numpy())";
        }
        return null;
    }

    private void ReadEntries()
    {
        var (start, length, count) = ReadEnd();
        if (count > MemberChoice.MostEntries)
            throw _choice.TooManyEntries();
        Damage.Unless(start >= 0 && length >= 0 && length <= _zip.Length - start);
        using var directory = new PeekStream(new ByteRange(_zip, start, length));
        for (long i = 0; i < count; i++)
        {
            var entry = ReadEntry(directory);
            if (!entry.Name.EndsWith('/'))
                _all.Add(entry);
        }
        Damage.Unless(directory.Position == length);
    }

    /// <summary>Where the directory is, and how many entries it has.</summary>
    private (long Start, long Length, long Count) ReadEnd()
    {
        long tailStart = Math.Max(0, _zip.Length - LongestTail);
        var tail = Fetch(tailStart, (int)(_zip.Length - tailStart));
        int place = tail.Length;
        do
            place = tail[..place].LastIndexOf("PK\x05\x06"u8);
        while (place >= 0 && !ReachesEnd(tail[place..]));
        // The first part of a split archive has a mark of its own, and the last knows its number.
        bool isSplit = place < 0 ? Fetch(0, MagicBytes) is [_, _, 7, 8] : Short(tail, place + 4) is > 0 and < 0xFFFF;
        if (isSplit)
            throw new InvalidInputException($"{_name}: is a part of a split zip archive; join it with 'zip -s 0'");
        Damage.Unless(place >= 0);

        var locator = tail[Math.Max(0, place - LocatorBytes)..place];
        if (!locator.StartsWith("PK\x06\x07"u8))
            return (Int(tail, place + 16), Int(tail, place + 12), Short(tail, place + 10));
        var end = Fetch(Long(locator, 8), End64Bytes);
        Damage.Unless(end.StartsWith("PK\x06\x06"u8));
        return (Long(end, 48), Long(end, 40), Long(end, 32));
    }

    private static bool ReachesEnd(ReadOnlySpan<byte> end) =>
        end.Length >= EndBytes && EndBytes + Short(end, 20) is var length
        && length <= end.Length && !end[length..].ContainsAnyExcept((byte)0);

    private static ZipEntry ReadEntry(PeekStream directory)
    {
        ReadOnlySpan<byte> header = directory.Take(EntryBytes).ToArray();
        Damage.Unless(header.StartsWith("PK\x01\x02"u8));
        string name = NameFrom(directory.Take(Short(header, 28)));
        var wide = FindField(directory.Take(Short(header, 30)), Zip64Field);
        long length = Widened(Int(header, 24), ref wide);
        long packedLength = Widened(Int(header, 20), ref wide);
        long position = Widened(Int(header, 42), ref wide);
        directory.Skip(Short(header, 32));

        var method = (ZipMethod)Short(header, 10);
        return new ZipEntry(name, length, position)
        {
            Method = method,
            PackedLength = packedLength,
            Crc = Int(header, 16),
            LinkTarget = (Short(header, 40) & UnixKindMask) == UnixLink ? "" : null,
            Obstacle = (Short(header, 8) & IsEncrypted) != 0 ? "is encrypted" : ZipMember.ObstacleOf(method),
        };
    }

    /// <summary>Each extra field starts with its kind and its length. Empty if there is none of that kind.</summary>
    private static ReadOnlySpan<byte> FindField(ReadOnlySpan<byte> fields, int kind)
    {
        while (fields.Length >= 4 && 4 + Short(fields, 2) is var end && end <= fields.Length)
        {
            if (Short(fields, 0) == kind)
                return fields[4..end];
            fields = fields[end..];
        }
        return [];
    }

    /// <summary>The largest number of 32 bits stands for the next one in the zip64 field.</summary>
    private static long Widened(uint narrow, ref ReadOnlySpan<byte> wide)
    {
        if (narrow != uint.MaxValue || wide.IsEmpty)
            return narrow;
        long number = Long(wide, 0);
        wide = wide[sizeof(long)..];
        Damage.Unless(number >= 0);
        return number;
    }

    /// <summary>Some writers on Windows separate folders by backslashes.</summary>
    private static string NameFrom(ReadOnlySpan<byte> bytes) =>
        ArchiveEntry.NameFrom(bytes[..Math.Min(bytes.Length, MemberChoice.LongestName)]).Replace('\\', '/');

    private ReadOnlySpan<byte> Fetch(long position, int count)
    {
        if (position < 0 || position > _zip.Length - count)
            throw Damaged();
        byte[] bytes = new byte[count];
        _zip.Read(position, bytes);
        return bytes;
    }

    private static int Short(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    private static uint Int(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);

    private static long Long(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadInt64LittleEndian(bytes[at..]);

    private InvalidInputException Damaged() => new($"{_name}: the zip archive is damaged or cut short; fetch it again");
}
