using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using K4os.Compression.LZ4;
using TeraPart.Memory;

namespace TeraPart.Formats;

internal enum ParquetCodec { None, Snappy, Gzip, Lzo, Brotli, Lz4, Zstd, Lz4Raw }

/// <summary>Fetches pages for one worker, tests their checksums and decompresses them.</summary>
internal sealed class PageUnpacker(MemoryLedger memory) : IDisposable
{
    private readonly ParquetScratch _stored = new(memory);

    /// <summary>Never touched: it stands in the ledger for what a library takes.</summary>
    private readonly ParquetScratch _ofLibrary = new(memory);
    private ZstdSharp.Decompressor? _zstd;

    /// <summary>What unpacking takes besides the unpacked page.</summary>
    public static long BytesFor(ParquetPage page, ParquetCodec codec) =>
        IsPacked(page, codec) ? page.StoredBytes + LibraryBytes(page, codec) : 0;

    public ParquetPage HeaderAt(InputFile file, ParquetChunk chunk, long position) =>
        ParquetPage.Read(file, chunk, position, _stored);

    public Buffer<byte> Unpack(InputFile file, ParquetPage page, ParquetCodec codec, ParquetScratch room)
    {
        bool isPacked = IsPacked(page, codec);
        ParquetBytes.Require(isPacked || page.StoredBytes == page.Bytes, "a page has two sizes");
        var stored = (isPacked ? _stored : room).Take(page.StoredBytes);
        file.ReadExactly(page.Start, stored);
        if (page.Checksum is { } checksum)
            ParquetBytes.Require(Crc32.HashToUInt32(stored.Span) == checksum, "a page does not match its checksum");
        if (!isPacked)
            return stored;

        _ofLibrary.Take(LibraryBytes(page, codec));
        var bytes = room.Take(page.Bytes);
        int levels = page.LevelBytes.Repetition + page.LevelBytes.Definition;
        stored.Part(0, levels).CopyTo(bytes);
        bool isSound = page.Bytes == levels || TryDecompress(codec, stored.From(levels), bytes.From(levels));
        ParquetBytes.Require(isSound, "a page cannot be decompressed");
        return bytes;
    }

    public void Dispose()
    {
        _stored.Dispose();
        _ofLibrary.Dispose();
        _zstd?.Dispose();
    }

    private static bool IsPacked(ParquetPage page, ParquetCodec codec) =>
        codec != ParquetCodec.None && page.MayBeCompressed;

    /// <summary>Only Brotli keeps a window of its own, whose size is a power of two.</summary>
    private static long LibraryBytes(ParquetPage page, ParquetCodec codec)
    {
        const long TableBytes = 256 << 10, LargestBrotliWindow = 16 << 20;
        return codec switch
        {
            ParquetCodec.Brotli => TableBytes + Math.Min(2L * page.Bytes, LargestBrotliWindow),
            ParquetCodec.Gzip or ParquetCodec.Zstd => TableBytes,
            _ => 0,
        };
    }

    private bool TryDecompress(ParquetCodec codec, Buffer<byte> packed, Buffer<byte> target)
    {
        try
        {
            return codec switch
            {
                ParquetCodec.Snappy => SnappyBlock.TryUnpack(packed, target),
                ParquetCodec.Gzip => TryGzip(packed, target.Span),
                ParquetCodec.Brotli =>
                    BrotliDecoder.TryDecompress(packed.Span, target.Span, out int written) && written == target.Length,
                ParquetCodec.Zstd => (_zstd ??= new()).Unwrap(packed.Span, target.Span) == target.Length,
                // Writers disagree on whether this codec has Hadoop's framing.
                ParquetCodec.Lz4 when TryHadoopLz4(packed.Span, target.Span) => true,
                _ => LZ4Codec.Decode(packed.Span, target.Span) == target.Length,
            };
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            return false;
        }
    }

    /// <summary>Reading on to the end tests gzip's own checksum.</summary>
    private static unsafe bool TryGzip(Buffer<byte> packed, Span<byte> target)
    {
        using var gzip = new GZipStream(
            new UnmanagedMemoryStream(packed.Pointer, packed.Length), CompressionMode.Decompress);
        int read = gzip.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
        return read == target.Length && gzip.ReadByte() < 0;
    }

    /// <summary>A frame is its unpacked size, and then blocks that each follow their packed size.</summary>
    private static bool TryHadoopLz4(ReadOnlySpan<byte> packed, Span<byte> target)
    {
        while (TryTakeSize(ref packed, out int frameBytes) && frameBytes <= target.Length)
        {
            var frame = target[..frameBytes];
            target = target[frameBytes..];
            while (!frame.IsEmpty)
            {
                if (!TryTakeSize(ref packed, out int blockBytes) || blockBytes > packed.Length)
                    return false;
                int written = LZ4Codec.Decode(packed[..blockBytes], frame);
                if (written <= 0)
                    return false;
                packed = packed[blockBytes..];
                frame = frame[written..];
            }
        }
        return packed.IsEmpty && target.IsEmpty;
    }

    private static bool TryTakeSize(ref ReadOnlySpan<byte> packed, out int size)
    {
        if (!BinaryPrimitives.TryReadInt32BigEndian(packed, out size))
            return false;
        packed = packed[sizeof(int)..];
        return size >= 0;
    }
}
