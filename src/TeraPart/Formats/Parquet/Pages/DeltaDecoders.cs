using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// DELTA_BINARY_PACKED: a first number, and blocks of differences. A block has a least difference, and miniblocks that
/// pack the excess over it, each with its own number of bits. Sums may wrap around.
/// </summary>
internal sealed class DeltaDecoder : ICellDecoder
{
    private readonly ParquetBytes _source;
    private readonly int _miniblocks, _miniblockLength;
    private Buffer<byte> _bitsOfLaterMiniblocks, _packed;
    private ulong _value, _leastDifference;
    private int _bits, _next, _count;

    /// <summary>The numbers in miniblocks that are not yet started.</summary>
    private int _later;

    public DeltaDecoder(ParquetBytes source)
    {
        _source = source;
        int blockLength = source.Count();
        _miniblocks = source.Count();
        bool divides = blockLength > 0 && _miniblocks > 0 && blockLength % (8L * _miniblocks) == 0;
        ParquetBytes.Require(divides, "a block of differences has an impossible size");
        _miniblockLength = blockLength / _miniblocks;
        int total = source.Count();
        _value = (ulong)source.Signed();

        // The first number is handed out as a miniblock with one difference of 0.
        _packed = source.Take(0);
        _count = Math.Min(total, 1);
        _later = total - _count;
    }

    /// <summary>For numbers that other data follows. Moves the source on to that.</summary>
    public static DeltaDecoder TakeFrom(ParquetBytes source)
    {
        var decoder = new DeltaDecoder(new ParquetBytes(source.Rest));
        for (var scout = new DeltaDecoder(source); scout._later > 0;)
            scout.StartMiniblock();
        return decoder;
    }

    public ulong Next()
    {
        if (_next == _count)
            StartMiniblock();
        return _value += _leastDifference + ParquetBytes.Unpack(_packed, _next++, _bits);
    }

    public void Read(Span<ParquetCell> cells)
    {
        foreach (ref var cell in cells)
            cell = new ParquetCell(Next());
    }

    private void StartMiniblock()
    {
        ParquetBytes.Require(_later > 0, "a page has too few values");
        if (_bitsOfLaterMiniblocks.IsEmpty)
        {
            _leastDifference = (ulong)_source.Signed();
            _bitsOfLaterMiniblocks = _source.Take(_miniblocks);
        }
        _bits = _bitsOfLaterMiniblocks[0];
        _bitsOfLaterMiniblocks = _bitsOfLaterMiniblocks.From(1);
        _packed = _source.TakeUpTo((long)_miniblockLength / 8 * _bits);
        (_next, _count) = (0, Math.Min(_later, _miniblockLength));
        _later -= _count;
        ParquetBytes.Require(_bits <= 64 && (long)_count * _bits <= 8 * _packed.Length, "differences are cut short");
    }
}

/// <summary>DELTA_LENGTH_BYTE_ARRAY: all lengths, then all bytes.</summary>
internal sealed class DeltaLengthDecoder(ParquetBytes source) : ICellDecoder
{
    private readonly DeltaDecoder _lengths = DeltaDecoder.TakeFrom(source);

    public void Read(Span<ParquetCell> cells)
    {
        foreach (ref var cell in cells)
            cell = new ParquetCell(source.Take((uint)_lengths.Next()));
    }
}

/// <summary>DELTA_BYTE_ARRAY: how many bytes each value shares with the one before, then the rests.</summary>
internal sealed class DeltaStringDecoder(ParquetBytes source, ParquetType type, NativeList<byte> text) : ICellDecoder
{
    private readonly DeltaDecoder _shared = DeltaDecoder.TakeFrom(source);
    private readonly DeltaLengthDecoder _rests = new(source);

    /// <summary>The latest value lies at the end of the text.</summary>
    private long _latestLength;

    public void Read(Span<ParquetCell> cells)
    {
        text.All.From(text.Count - _latestLength).CopyTo(text.All);
        text.Resize(_latestLength);
        long start = text.Count;

        // The text moves as it grows, so at first the cells only hold lengths.
        _rests.Read(cells);
        foreach (ref var cell in cells)
            cell = new ParquetCell((ulong)Append((uint)_shared.Next(), cell.Bytes));
        foreach (ref var cell in cells)
        {
            cell = new ParquetCell(text.All.Part(start, (long)cell.Bits));
            start += cell.Bytes.Length;
        }
    }

    private long Append(long shared, Buffer<byte> rest)
    {
        long length = shared + rest.Length;
        ParquetBytes.Require(shared <= _latestLength, "a value shares more bytes than the one before it has");
        ParquetBytes.Require(type.Width == 0 || length == type.Width, "a value has the wrong length");
        long start = text.Count;
        var all = text.Resize(start + length);
        all.Part(start - _latestLength, shared).CopyTo(all.From(start));
        rest.CopyTo(all.From(start + shared));
        return _latestLength = length;
    }
}
