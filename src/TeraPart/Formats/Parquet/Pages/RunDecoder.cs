using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// Decodes the format's RLE, which holds levels and the indices into a dictionary. A run either repeats one number, or
/// packs groups of eight.
/// </summary>
internal sealed class RunDecoder(ParquetBytes source, int bits) : ICellDecoder
{
    private Buffer<byte> _packed;
    private ulong? _repeated;
    private long _next, _count;

    /// <summary>Passes over so many numbers if one run repeats that value for all of them.</summary>
    public bool TrySkipRepeats(ulong value, int count)
    {
        if (_next == _count)
            StartRun();
        if (_repeated != value || _count - _next < count)
            return false;
        _next += count;
        return true;
    }

    public void Read(Span<ParquetCell> cells)
    {
        while (!cells.IsEmpty)
        {
            if (_next == _count)
                StartRun();
            var part = cells[..(int)Math.Min(cells.Length, _count - _next)];
            if (_repeated is { } repeated)
                part.Fill(new ParquetCell(repeated));
            else
                Unpack(_packed, _next, bits, part);
            _next += part.Length;
            cells = cells[part.Length..];
        }
    }

    private static void Unpack(Buffer<byte> packed, long first, int bits, Span<ParquetCell> cells)
    {
        for (int i = 0; i < cells.Length; i++)
            cells[i] = new ParquetCell(ParquetBytes.Unpack(packed, first + i, bits));
    }

    private void StartRun()
    {
        ulong header = source.Unsigned();
        ParquetBytes.Require(header <= uint.MaxValue, "a run is too long");
        long length = (long)(header >> 1);
        _next = 0;
        if (header % 2 == 0)
        {
            int bytes = (bits + 7) / 8;
            (_repeated, _count) = (ParquetBytes.Unpack(source.Take(bytes), 0, 8 * bytes), length);
            return;
        }
        _packed = source.TakeUpTo(length * bits);
        (_repeated, _count) = (null, bits == 0 ? 8 * length : 8 * _packed.Length / bits);
    }
}
