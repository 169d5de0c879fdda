using System.Buffers.Binary;
using System.IO.Hashing;
using SharpCompress.Compressors.LZMA;
using SharpCompress.Compressors.Xz.Filters;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads the xz container: a header, blocks, their index and a footer. The library has LZMA2 and most filters, but its
/// own reader knows no delta filter, and shows neither a block's window nor what it does not support.
/// </summary>
internal sealed class XzDecoder(RunContext run, PeekStream source, string name) : Decoder(run, source, name, "xz")
{
    /// <summary>Every part is padded to a multiple of this, and a checksum of a header is as long.</summary>
    private const int Word = 4;

    private const int FilterCountMask = 3, ReservedFlags = 0x3C, HasPackedSize = 0x40, HasSize = 0x80;
    private const int Delta = 3, FirstBranchFilter = 4, LastBranchFilter = 9, Arm64 = 10, RiscV = 11, Lzma2 = 0x21;

    /// <summary>This code means 1.5 GiB, the most that xz writes.</summary>
    private const int LargestDictionaryCode = 37;

    private readonly Stack<Stream> _filters = new();
    private XzCheck? _check;
    private byte _checkType;
    private long _blockStart, _blockLength, _blockCount;

    /// <summary>Of the sizes of all blocks, which the index must repeat.</summary>
    private ulong _sizesHash;

    private static ReadOnlySpan<byte> Magic => [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', 0];

    public static bool Resembles(ReadOnlySpan<byte> start) => start.StartsWith(Magic);

    protected override bool IsMember(ReadOnlySpan<byte> start) => Resembles(start);

    protected override void BeginMember()
    {
        Source.Skip(Magic.Length);
        var flags = Verified(Source.Take(2 + Word));
        _checkType = flags[1];
        _check?.Dispose();
        _check = flags[0] == 0 ? XzCheck.Of(_checkType) : null;
        if (_check == null)
            throw Unsupported($"the unknown check type {BinaryPrimitives.ReadUInt16BigEndian(flags)}");
        (_blockCount, _sizesHash) = (0, 0);
    }

    protected override int ReadMember(Span<byte> buffer)
    {
        // A zero in place of a block's header starts the index.
        while (_filters.Count > 0 || Source.Peek(1).Span is not [0])
        {
            if (_filters.Count == 0)
                BeginBlock();
            int read = _filters.Peek().Read(buffer);
            _check!.Append(buffer[..read]);
            _blockLength += read;
            if (read != 0)
                return read;
            EndBlock();
        }
        PassFooter(indexBytes: PassIndex());
        return 0;
    }

    private void BeginBlock()
    {
        (_blockStart, _blockLength) = (Source.Position, 0);
        int headerBytes = (Source.Peek(1).Span[0] + 1) * Word;
        using var header = new BinaryReader(new MemoryStream(Verified(Source.Take(headerBytes))[1..].ToArray()));
        int flags = header.ReadByte();
        if ((flags & ReservedFlags) != 0)
            throw Unsupported("unknown flags");
        // The index has the sizes too.
        if ((flags & HasPackedSize) != 0)
            header.Read7BitEncodedInt64();
        if ((flags & HasSize) != 0)
            header.Read7BitEncodedInt64();

        var filters = new (long Id, byte[] Settings)[(flags & FilterCountMask) + 1];
        foreach (ref var filter in filters.AsSpan())
            filter = (header.Read7BitEncodedInt64(), header.ReadBytes(header.ReadByte()));
        foreach (var (id, settings) in Enumerable.Reverse(filters))
            _filters.Push(OpenFilter(id, settings, _filters.Count > 0 ? _filters.Peek() : Source));
    }

    private Stream OpenFilter(long id, byte[] settings, Stream input)
    {
        switch (id, settings)
        {
            case (Delta, [var distance]):
                return new DeltaFilter(input, distance + 1);
            case (Lzma2, [<= LargestDictionaryCode and var code]):
                // The size is 2 or 3 times a power of two.
                UseWindow((2L + code % 2) << (code / 2 + 11));
                return LzmaStream.Create(settings, input, -1, -1, null, isLzma2: true, leaveOpen: true);
            case (_, []) when id is >= FirstBranchFilter and <= LastBranchFilter:
                return OpenBranchFilter(id, input);
            default:
                throw Unsupported(NameOfFilter(id));
        }
    }

    private static BlockFilter OpenBranchFilter(long id, Stream input)
    {
        using var description = new BinaryReader(new MemoryStream([(byte)id, 0]));
        var filter = BlockFilter.Read(description);
        filter.SetBaseStream(input);
        return filter;
    }

    private static string NameOfFilter(long id) => id switch
    {
        Lzma2 => "a dictionary above 1.5 GiB",
        Arm64 => "the ARM64 filter",
        RiscV => "the RISC-V filter",
        >= FirstBranchFilter and <= LastBranchFilter => "a BCJ filter with a start offset",
        _ => $"the unknown filter {id}",
    };

    private void EndBlock()
    {
        CloseFilters();
        long unpadded = Source.Position - _blockStart;
        Damage.Unless(!Source.Take(PaddingAfter(unpadded)).ContainsAnyExcept((byte)0));
        byte[] expected = _check!.Finish();
        Damage.Unless(Source.Take(expected.Length).SequenceEqual(expected));
        _sizesHash = HashSizes(_sizesHash, unpadded + expected.Length, _blockLength);
        _blockCount++;
    }

    /// <summary>Returns its length. It shows whether a whole block is missing.</summary>
    private long PassIndex()
    {
        long start = Source.Position;
        var crc = new Crc32();
        crc.Append(Source.Take(1));
        Damage.Unless(TakeNumber(crc) == _blockCount);
        ulong sizesHash = 0;
        for (long block = 0; block < _blockCount; block++)
            sizesHash = HashSizes(sizesHash, TakeNumber(crc), TakeNumber(crc));
        crc.Append(Source.Take(PaddingAfter(Source.Position - start)));
        Damage.Unless(sizesHash == _sizesHash && Source.Take(Word).SequenceEqual(crc.GetCurrentHash()));
        return Source.Position - start;
    }

    /// <summary>A checksum, the length of the index, the flags again, and a magic number.</summary>
    private void PassFooter(long indexBytes)
    {
        uint crc = BinaryPrimitives.ReadUInt32LittleEndian(Source.Take(Word));
        var fields = Source.Take(Word + 2);
        Damage.Unless(Crc32.HashToUInt32(fields) == crc && fields[Word] == 0 && fields[Word + 1] == _checkType);
        Damage.Unless((BinaryPrimitives.ReadUInt32LittleEndian(fields) + 1L) * Word == indexBytes);
        Damage.Unless(Source.Take(2).SequenceEqual("YZ"u8));
    }

    /// <summary>Seven bits to a byte, lowest first.</summary>
    private long TakeNumber(Crc32 crc)
    {
        long number = 0;
        for (int shift = 0; shift < 63; shift += 7)
        {
            var next = Source.Take(1);
            crc.Append(next);
            number |= (next[0] & 0x7FL) << shift;
            if (next[0] < 0x80)
                return number;
        }
        throw new InvalidDataException();
    }

    /// <summary>The bytes without the checksum at their end.</summary>
    private static ReadOnlySpan<byte> Verified(ReadOnlySpan<byte> bytes)
    {
        Damage.Unless(Crc32.HashToUInt32(bytes[..^Word]) == BinaryPrimitives.ReadUInt32LittleEndian(bytes[^Word..]));
        return bytes[..^Word];
    }

    private static int PaddingAfter(long bytes) => (int)(-bytes & (Word - 1));

    private static ulong HashSizes(ulong before, long packed, long unpacked) =>
        Rng.Hash(Rng.Hash(before, (ulong)packed), (ulong)unpacked);

    private void CloseFilters()
    {
        while (_filters.TryPop(out var filter))
            filter.Dispose();
    }

    protected override void Dispose(bool disposing)
    {
        CloseFilters();
        _check?.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Each byte is stored as its difference to the one so far before it.</summary>
    private sealed class DeltaFilter(Stream input, int distance) : ForwardStream
    {
        private readonly byte[] _latest = new byte[byte.MaxValue + 1];
        private byte _next;

        public override int Read(Span<byte> buffer)
        {
            int read = input.Read(buffer);
            foreach (ref byte value in buffer[..read])
            {
                value += _latest[(byte)(_next - distance)];
                _latest[_next++] = value;
            }
            return read;
        }
    }
}
