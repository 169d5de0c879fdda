using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>PLAIN: value after value, each with its length if lengths vary.</summary>
internal sealed class PlainDecoder(ParquetBytes source, ParquetType type) : ICellDecoder
{
    public void Read(Span<ParquetCell> cells)
    {
        var (width, fitsInCell) = (type.Width, type.FitsInCell);
        var values = source.Take((long)cells.Length * width);
        for (int i = 0; i < cells.Length; i++)
            cells[i] = width == 0 ? new(source.TakeCounted()) : ParquetCell.At(values, i, width, fitsInCell);
    }
}

/// <summary>PLAIN for truth values: a bit for each.</summary>
internal sealed class FlagDecoder(Buffer<byte> bits) : ICellDecoder
{
    private long _next;

    public void Read(Span<ParquetCell> cells)
    {
        ParquetBytes.Require(_next + cells.Length <= 8 * bits.Length, "a page's size does not fit its values");
        foreach (ref var cell in cells)
            cell = new ParquetCell(ParquetBytes.Unpack(bits, _next++, bits: 1));
    }
}

/// <summary>BYTE_STREAM_SPLIT: the first bytes of all values, then all second bytes, and so on.</summary>
internal sealed class SplitDecoder(Buffer<byte> streams, ParquetType type, NativeList<byte> joined) : ICellDecoder
{
    private long _next;

    public void Read(Span<ParquetCell> cells)
    {
        int width = type.Width;
        long count = streams.Length / width;
        bool fits = streams.Length % width == 0 && cells.Length <= count - _next;
        ParquetBytes.Require(fits, "a page's size does not fit its values");
        var values = joined.Resize((long)cells.Length * width);
        for (long place = 0; place < width; place++)
        {
            var stream = streams.From(place * count + _next);
            for (long i = 0; i < cells.Length; i++)
                values[i * width + place] = stream[i];
        }
        _next += cells.Length;
        new PlainDecoder(new ParquetBytes(values), type).Read(cells);
    }
}

/// <summary>The distinct values of a chunk, stored plainly.</summary>
internal sealed class ParquetDictionary
{
    private readonly Buffer<byte> _values;
    private readonly ParquetType _type;
    private readonly int _count;

    /// <summary>Where each value's length stands, if lengths vary, and at last where all end.</summary>
    private readonly Buffer<int> _starts;

    public ParquetDictionary(Buffer<byte> values, int count, ParquetType type, ParquetScratch indexRoom)
    {
        (_values, _count, _type) = (values, count, type);
        if (type.Width > 0)
            return;
        _starts = indexRoom.Take(IndexBytes(count, type)).As<int>();
        _starts[0] = 0;
        var source = new ParquetBytes(values);
        for (int i = 0; i < count; i++)
            _starts[i + 1] = _starts[i] + sizeof(int) + (int)source.TakeCounted().Length;
    }

    public static bool Fits(ParquetPage page, ParquetType type) =>
        (long)page.Count * (type.Width > 0 ? type.Width : sizeof(int)) <= page.Bytes;

    public static long IndexBytes(int count, ParquetType type) => type.Width > 0 ? 0 : (count + 1L) * sizeof(int);

    /// <summary>For a page of indices, which starts with their number of bits.</summary>
    public ICellDecoder Decode(ParquetBytes source)
    {
        int bits = source.Byte();
        ParquetBytes.Require(bits <= 32, "an index has too many bits");
        return new Lookup(this, new RunDecoder(source, bits));
    }

    private void LookUp(Span<ParquetCell> cells)
    {
        var (width, fitsInCell) = (_type.Width, _type.FitsInCell);
        foreach (ref var cell in cells)
        {
            long index = (long)cell.Bits;
            ParquetBytes.Require(index < _count, "an index lies outside the dictionary");
            cell = width > 0 ? ParquetCell.At(_values, index, width, fitsInCell) : new(BytesAt(index));
        }
    }

    private Buffer<byte> BytesAt(long index)
    {
        int start = _starts[index] + sizeof(int);
        return _values.Part(start, _starts[index + 1] - start);
    }

    private sealed class Lookup(ParquetDictionary dictionary, RunDecoder indices) : ICellDecoder
    {
        public void Read(Span<ParquetCell> cells)
        {
            indices.Read(cells);
            dictionary.LookUp(cells);
        }
    }
}
