using System.Buffers.Text;

namespace TeraPart.Formats;

/// <summary>
/// Walks the headers of a v7, ustar, pax or GNU tar archive. It reads only the fields that it needs, since writers
/// disagree on the others. Damage shows as InvalidDataException or EndOfStreamException.
/// </summary>
internal sealed class TarEntries(PeekStream archive)
{
    public const int BlockBytes = 512;

    /// <summary>Tar writes so much at once, and old ones leave in the last record whatever their buffer held.</summary>
    private const int RecordBytes = 20 * BlockBytes;

    /// <summary>Longer records, such as extended attributes or the map of a sparse file, are passed over.</summary>
    private const int LongestPaxRecord = 2 * MemberChoice.LongestName;

    private const int TypeAt = 156, MagicAt = 257, HeaderContinuesAt = 482, SparseMapContinuesAt = 504;
    private const string IsSparse = "is stored as a sparse file, which is not supported";

    private static readonly Range NameField = ..100, SizeField = 124..136, ChecksumField = 148..156;
    private static readonly Range LinkField = 157..257, PrefixField = 345..500;

    private long _nextHeader;

    /// <summary>What the entries before a header have said of its file.</summary>
    private Overrides _overrides;

    /// <summary>A header has zeros, which no text has. Only v7 archives and GNU's labels lack the magic word.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        start.Length >= BlockBytes && start[..MagicAt].Contains((byte)0)
        && (start[MagicAt..].StartsWith("ustar"u8) || HasSoundChecksum(start[..BlockBytes]));

    /// <summary>The next file or link, with the archive at its data. Null at the end.</summary>
    public ArchiveEntry? Next()
    {
        _overrides = default;
        while (FindHeader())
        {
            if (Read(archive.Take(BlockBytes).ToArray()) is { } entry)
                return entry;
        }
        Damage.Unless(_overrides == default);
        return null;
    }

    /// <summary>Null for a folder, a device, a label, or a header that describes the next.</summary>
    private ArchiveEntry? Read(ReadOnlySpan<byte> header)
    {
        char type = (char)header[TypeAt];
        bool describesNext = type is 'L' or 'K' or 'x' or 'X' or 'g';
        long length = (describesNext ? null : _overrides.Length) ?? NumberIn(header[SizeField]);
        Damage.Unless(length is >= 0 and < long.MaxValue / 2);
        if (type == 'S' && header[HeaderContinuesAt] != 0)
            PassSparseMap();
        // Some writers give a link or a folder a size, though no data follows.
        long stored = type is >= '1' and <= '6' ? 0 : length;
        _nextHeader = archive.Position + RoundUp(stored, BlockBytes);
        if (describesNext)
        {
            ReadOverrides(type, length);
            return null;
        }
        var entry = EntryOf(type, header, length);
        _overrides = default;
        return entry;
    }

    private ArchiveEntry? EntryOf(char type, ReadOnlySpan<byte> header, long length)
    {
        string name = _overrides.SparseName ?? _overrides.Name ?? NameIn(header);
        string target = _overrides.LinkTarget ?? ArchiveEntry.NameFrom(header[LinkField]);
        return type switch
        {
            _ when name.EndsWith('/') => null,
            '1' => new(name, 0) { LinkTarget = target },
            '2' => new(name, 0) { LinkTarget = Path.Combine(Path.GetDirectoryName(name) ?? "", target) },
            (>= '3' and <= '6') or 'D' or 'V' => null,
            'M' => new(name, length) { Obstacle = "continues another volume, which is not supported" },
            _ => new(name, length) { Obstacle = type == 'S' || _overrides.IsSparse ? IsSparse : null },
        };
    }

    /// <summary>Two blocks of zeros end an archive, but another may have been appended.</summary>
    private bool FindHeader()
    {
        archive.Skip(_nextHeader - archive.Position);
        long zeroBlocks = 0, endOfRecord = 0;
        while (archive.Peek(BlockBytes).Span is { IsEmpty: false } block)
        {
            if (!block.ContainsAnyExcept((byte)0))
                zeroBlocks++;
            else if (zeroBlocks != 1 && block.Length == BlockBytes && HasSoundChecksum(block))
                return true;
            else
                Damage.Unless(archive.Position < endOfRecord);
            archive.Skip(block.Length);
            if (zeroBlocks == 2 && endOfRecord == 0)
                endOfRecord = RoundUp(archive.Position, RecordBytes);
        }
        Damage.Unless(zeroBlocks > 0);
        return false;
    }

    private void PassSparseMap()
    {
        bool continues = true;
        while (continues)
            continues = archive.Take(BlockBytes)[SparseMapContinuesAt] != 0;
    }

    private void ReadOverrides(char type, long length)
    {
        string TakeName() => ArchiveEntry.NameFrom(archive.Take((int)Math.Min(length, MemberChoice.LongestName)));

        long end = archive.Position + length;
        if (type == 'L')
            _overrides.Name = TakeName();
        else if (type == 'K')
            _overrides.LinkTarget = TakeName();
        while (type is 'x' or 'X' && archive.Position < end && archive.Peek(1).Span is not [0])
            ReadPaxRecord(end);
    }

    /// <summary>A record is "LENGTH KEY=VALUE" and a newline.</summary>
    private void ReadPaxRecord(long end)
    {
        var start = archive.Peek(LongestPaxRecord).Span;
        Damage.Unless(Utf8Parser.TryParse(start, out long length, out int digits));
        Damage.Unless(length > digits + 2 && length <= end - archive.Position);
        if (length <= start.Length)
        {
            var record = start[(digits + 1)..((int)length - 1)];
            int sign = record.IndexOf((byte)'=');
            Damage.Unless(sign > 0);
            Override(record[..sign], record[(sign + 1)..]);
        }
        archive.Skip(length);
    }

    private void Override(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        _overrides.IsSparse |= key.StartsWith("GNU.sparse."u8);
        if (key.SequenceEqual("path"u8))
            _overrides.Name = ArchiveEntry.NameFrom(value);
        else if (key.SequenceEqual("GNU.sparse.name"u8))
            _overrides.SparseName = ArchiveEntry.NameFrom(value);
        else if (key.SequenceEqual("linkpath"u8))
            _overrides.LinkTarget = ArchiveEntry.NameFrom(value);
        else if (key.SequenceEqual("size"u8))
            _overrides.Length = Utf8Parser.TryParse(value, out long length, out _) ? length : -1;
    }

    /// <summary>Only ustar has a prefix. GNU's magic word ends in blanks, and it keeps times there.</summary>
    private static string NameIn(ReadOnlySpan<byte> header)
    {
        string name = ArchiveEntry.NameFrom(header[NameField]);
        string prefix = header[MagicAt..].StartsWith("ustar\0"u8) ? ArchiveEntry.NameFrom(header[PrefixField]) : "";
        return prefix.Length == 0 ? name : $"{prefix}/{name}";
    }

    /// <summary>The sum counts its own field as blanks, and some writers summed signed bytes.</summary>
    private static bool HasSoundChecksum(ReadOnlySpan<byte> header)
    {
        long unsigned = 0, signed = 0;
        for (int i = 0; i < BlockBytes; i++)
        {
            byte value = i >= ChecksumField.Start.Value && i < ChecksumField.End.Value ? (byte)' ' : header[i];
            unsigned += value;
            signed += (sbyte)value;
        }
        long stated = OctalIn(header[ChecksumField]);
        return stated > 0 && (stated == unsigned || stated == signed);
    }

    /// <summary>Octal, or base 256 after a mark. Negative if it is neither.</summary>
    private static long NumberIn(ReadOnlySpan<byte> field)
    {
        const byte Base256 = 0x80;
        if (field[0] != Base256)
            return OctalIn(field);
        Int128 number = 0;
        foreach (byte digit in field[1..])
            number = (number << 8) + digit;
        return long.CreateSaturating(number);
    }

    /// <summary>Blanks may stand before the digits, and a blank or a zero byte ends them.</summary>
    private static long OctalIn(ReadOnlySpan<byte> field)
    {
        long number = 0;
        foreach (byte digit in field.TrimStart(" \0"u8))
        {
            if (digit is 0 or (byte)' ')
                break;
            if (digit is < (byte)'0' or > (byte)'7')
                return -1;
            number = 8 * number + digit - '0';
        }
        return number;
    }

    private static long RoundUp(long bytes, int unit) => (bytes + unit - 1) / unit * unit;

    private record struct Overrides(string? Name, string? SparseName, string? LinkTarget, long? Length, bool IsSparse);
}
