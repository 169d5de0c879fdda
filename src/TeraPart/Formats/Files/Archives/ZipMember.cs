using System.IO.Compression;
using System.IO.Hashing;
using SharpCompress.Compressors.Deflate64;
using TeraPart.Runs;
using SharpMode = SharpCompress.Compressors.CompressionMode;

namespace TeraPart.Formats;

/// <summary>The methods that are read.</summary>
internal enum ZipMethod
{
    Stored = 0,
    Deflate = 8,
    Deflate64 = 9,
    Bzip2 = 12,
    Zstd = 93,
    Xz = 95,
}

/// <summary>The content of a file in a zip archive. Its last bytes are handed out only if all of it is sound.</summary>
internal sealed class ZipMember : ForwardStream
{
    private readonly Crc32 _crc = new();
    private readonly RunContext _run;
    private readonly ZipEntry _entry;
    private readonly string _name;
    private readonly Stream _content;
    private long _unread;

    public ZipMember(RunContext run, ByteRange packed, ZipEntry entry, string archiveName)
    {
        (_run, _entry, _unread) = (run, entry, entry.Length);
        _name = $"{archiveName} ({entry.Name})";
        var buffered = new PeekStream(packed);
        _content = entry.Method switch
        {
            ZipMethod.Deflate => new DeflateStream(buffered, CompressionMode.Decompress),
            ZipMethod.Deflate64 => new Deflate64Stream(buffered, SharpMode.Decompress),
            ZipMethod.Bzip2 => new Bzip2Decoder(run, buffered, _name),
            ZipMethod.Zstd => new ZstdDecoder(run, buffered, _name),
            ZipMethod.Xz => new XzDecoder(run, buffered, _name),
            _ => packed,
        };
    }

    /// <summary>Null for a method that is read.</summary>
    public static string? ObstacleOf(ZipMethod method)
    {
        string name = (int)method switch
        {
            1 => "Shrink",
            6 => "Implode",
            14 => "LZMA",
            98 => "PPMd",
            var number => $"method {number}",
        };
        return Enum.IsDefined(method) ? null : $"is compressed with {name}, which is not supported";
    }

    public override int Read(Span<byte> buffer)
    {
        _run.Team.ThrowIfCancelled();
        var wanted = buffer[..(int)Math.Min(buffer.Length, _unread)];
        if (wanted.IsEmpty)
            return 0;
        try
        {
            _content.ReadExactly(wanted);
            _crc.Append(wanted);
            _unread -= wanted.Length;
            bool isSound = _unread > 0 || (_crc.GetCurrentHashAsUInt32() == _entry.Crc && _content.ReadByte() < 0);
            return isSound ? wanted.Length : throw new InvalidDataException();
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            throw new InvalidInputException($"{_name}: the zip archive is damaged or cut short; fetch it again");
        }
    }

    protected override void Dispose(bool disposing)
    {
        _content.Dispose();
        base.Dispose(disposing);
    }
}
