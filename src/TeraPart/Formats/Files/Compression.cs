using System.IO.Compression;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;
using SharpMode = SharpCompress.Compressors.CompressionMode;

namespace TeraPart.Formats;

/// <summary>Tells gzip, bzip2, xz and zstd by their magic numbers, and decompresses them as they are read.</summary>
internal static class Compression
{
    private const int LongestMagic = 6;

    /// <summary>So many bytes at the start of a member tell the size of its window.</summary>
    private const int HeaderBytes = 48;

    private const long Bzip2WindowBytes = 6 << 20;

    public static string WithoutSuffixes(string name)
    {
        while (Path.GetExtension(name).ToLowerInvariant() is ".gz" or ".bz2" or ".xz" or ".zst" or ".tar" or ".tgz")
            name = Path.ChangeExtension(name, null);
        return name;
    }

    /// <summary>Null if the source is not compressed.</summary>
    public static Stream? TryOpen(PeekStream source, string name) => source.Peek(LongestMagic).Span switch
    {
        [0x1F, 0x8B, 8, ..] =>
            new Decoder(source, name, "gzip", OpenGzip),
        // After the block size comes the mark of a block, or that of the end.
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72] =>
            new Decoder(source, name, "bzip2", OpenBzip2),
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0] =>
            new Decoder(source, name, "xz", member => new XZStream(member)),
        // A frame of data, or one to be skipped.
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] =>
            new Decoder(source, name, "zstd", member => new ZstdSharp.DecompressionStream(member)),
        [(byte)'P', (byte)'K', 3, 4, ..] => throw new InvalidInputException(
            $"{name}: is a zip archive or a spreadsheet; unzip it, or save the sheet as CSV"),
        _ => null,
    };

    /// <summary>What the decoder of the first member will keep in memory, as its header tells.</summary>
    public static long WindowBytes(PeekStream source) => source.Peek(HeaderBytes).Span switch
    {
        [(byte)'B', (byte)'Z', (byte)'h', ..] => Bzip2WindowBytes,
        [0xFD, (byte)'7', (byte)'z', .. var header] => XzWindowBytes(header),
        [0x28, 0xB5, 0x2F, 0xFD, var flags, var size, ..] => ZstdWindowBytes(flags, size),
        _ => 0,
    };

    private static GZipStream OpenGzip(Stream source) => new(source, CompressionMode.Decompress, leaveOpen: true);

    private static BZip2Stream OpenBzip2(Stream source) =>
        BZip2Stream.Create(source, SharpMode.Decompress, decompressConcatenated: false, leaveOpen: true);

    /// <summary>The byte after the mark of the LZMA2 filter gives the size as 2 or 3 times a power of two.</summary>
    private static long XzWindowBytes(ReadOnlySpan<byte> header)
    {
        const int LargestSize = 40;
        ReadOnlySpan<byte> mark = [0x21, 0x01];
        int filter = header.IndexOf(mark);
        if (filter < 0 || header[(filter + mark.Length)..] is not [var size, ..] || size > LargestSize)
            return 0;
        return (2L + size % 2) << (size / 2 + 11);
    }

    /// <summary>The size has five bits of exponent, and three that count eighths.</summary>
    private static long ZstdWindowBytes(byte flags, byte size)
    {
        // Such a frame states no window, so it is given the usual one.
        const int SingleSegment = 0x20;
        const long UsualWindowBytes = 8 << 20;
        if ((flags & SingleSegment) != 0)
            return UsualWindowBytes;
        long powerOfTwo = 1024L << (size >> 3);
        return powerOfTwo + powerOfTwo / 8 * (size & 7);
    }

    /// <summary>
    /// Reads member after member, as parallel compressors write them, and turns a decoder's complaint into ours.
    /// </summary>
    private sealed class Decoder(PeekStream source, string name, string kind, Func<Stream, Stream> openMember)
        : ForwardStream
    {
        private Stream? _member;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                return buffer.IsEmpty ? 0 : ReadMembers(buffer);
            }
            catch (Exception error) when (FileErrors.IsDamage(error))
            {
                throw new InvalidInputException($"{name}, near byte {source.Position}: "
                    + $"the {kind} data is damaged or cut short; fetch or compress the file again");
            }
        }

        private int ReadMembers(Span<byte> buffer)
        {
            while (_member != null || HasMember())
            {
                _member ??= openMember(source);
                int read = _member.Read(buffer);
                if (read != 0)
                    return read;
                _member.Dispose();
                _member = null;
            }
            return 0;
        }

        /// <summary>Zeros may pad a member.</summary>
        private bool HasMember()
        {
            while (source.Peek(1).Span is [0])
                source.ReadByte();
            return !source.Peek(1).IsEmpty;
        }

        protected override void Dispose(bool disposing)
        {
            _member?.Dispose();
            base.Dispose(disposing);
        }
    }
}
