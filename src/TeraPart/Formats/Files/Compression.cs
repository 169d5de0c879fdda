using System.IO.Compression;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;

namespace TeraPart.Formats;

/// <summary>Tells gzip, bzip2, xz and zstd by their magic numbers, and decompresses them as they are read.</summary>
internal static class Compression
{
    public static string WithoutSuffixes(string name) =>
        Path.GetExtension(name).ToLowerInvariant() is ".gz" or ".bz2" or ".xz" or ".zst" or ".tar" or ".tgz" ? WithoutSuffixes(Path.ChangeExtension(name, null)) : name;

    /// <summary>Null if the source is not compressed.</summary>
    public static Stream? TryOpen(PeekStream source, string name) => source.Peek(6).Span switch
    {
        [0x1F, 0x8B, 8, ..] => new Decoder(source, name, "gzip", () => new GZipStream(source, CompressionMode.Decompress, leaveOpen: true)),
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72] =>
            new Decoder(source, name, "bzip2", () => BZip2Stream.Create(source, SharpCompress.Compressors.CompressionMode.Decompress, decompressConcatenated: false, leaveOpen: true)),
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0] => new Decoder(source, name, "xz", () => new XZStream(source)),
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => new Decoder(source, name, "zstd", () => new ZstdSharp.DecompressionStream(source)),
        [(byte)'P', (byte)'K', 3, 4, ..] => throw new InvalidInputException($"{name}: is a zip archive or a spreadsheet; unzip it, or save the sheet as CSV"),
        _ => null,
    };

    /// <summary>What the decoder of the first member will keep in memory, as its header tells.</summary>
    public static long WindowBytes(PeekStream source) => source.Peek(48).Span switch
    {
        [(byte)'B', (byte)'Z', (byte)'h', ..] => 6 << 20,
        [0xFD, (byte)'7', (byte)'z', .. var rest] when rest.IndexOf("\x21\x01"u8) is >= 0 and int filter && rest[(filter + 2)..] is [<= 40 and var size, ..] => (2L | (size & 1L)) << (size / 2 + 11),
        [0x28, 0xB5, 0x2F, 0xFD, var flags, var size, ..] => (flags & 0x20) != 0 ? 8 << 20 : (8L + (size & 7)) << (7 + (size >> 3)),
        _ => 0,
    };

    /// <summary>Reads member after member, as parallel compressors write them, and turns a decoder's complaint into ours.</summary>
    private sealed class Decoder(PeekStream source, string name, string kind, Func<Stream> openMember) : ForwardStream
    {
        private Stream? _member;

        public override int Read(Span<byte> buffer)
        {
            try
            {
                int read = 0;
                while (!buffer.IsEmpty && (_member != null || HasMember()) && (read = (_member ??= openMember()).Read(buffer)) == 0)
                {
                    _member.Dispose();
                    _member = null;
                }
                return read;
            }
            catch (Exception error) when (FileErrors.IsDamage(error))
            {
                throw new InvalidInputException($"{name}, near byte {source.Position}: the {kind} data is damaged or cut short; fetch or compress the file again");
            }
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
