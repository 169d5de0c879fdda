using System.Numerics;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>Numbers at equal distances, in a file or in a caller's memory. They are read where they lie.</summary>
internal sealed unsafe class NumberColumn
{
    private const int LongestRead = 512 << 10;

    private readonly IByteSource? _file;
    private readonly byte* _memory;

    /// <summary>Number i lies at start + i * stride + offset. A read of a file takes whole strides.</summary>
    private readonly long _start, _stride, _offset;

    /// <summary>In memory, which must stay as it is. The stride counts bytes, and may be negative.</summary>
    public NumberColumn(void* first, long count, long stride, NumberType type)
    {
        _memory = (byte*)first;
        (Count, _stride, Type) = (count, stride, type);
    }

    /// <summary>A field of the rows that start at that position of a file.</summary>
    public NumberColumn(IByteSource file, long start, long count, NumberType type, long fields = 1, long field = 0)
    {
        (_file, _start, Count, Type) = (file, start, count, type);
        (_stride, _offset) = (fields * type.Bytes, field * type.Bytes);
    }

    public long Count { get; }

    public NumberType Type { get; }

    /// <summary>Words a fault in the number with that index.</summary>
    public required Func<long, string, InvalidInputException> ErrorAt { get; init; }

    private long MostPerRead => _file == null ? long.MaxValue : Math.Max(1, LongestRead / _stride);

    /// <summary>Only for numbers in memory.</summary>
    public double RealAt(long index) => Type.RealAt(_memory + index * _stride);

    /// <inheritdoc cref="RealAt"/>
    public Int128 WholeAt(long index) =>
        Type.WholeAt(_memory + index * _stride) ?? throw ErrorAt(index, NumberGrid.NotWhole(RealAt(index)));

    /// <summary>Fills the buffer with whole numbers from 0 to below the bound.</summary>
    /// <param name="explain">Says what is wrong with a whole number outside of that range.</param>
    public void ReadIndices<T>(
        ByteWindow window, long first, Buffer<T> indices, long bound, Func<Int128, string> explain)
        where T : unmanaged, IBinaryInteger<T>
    {
        for (long done = 0; done < indices.Length; done += MostPerRead)
        {
            var part = indices.Part(done, Math.Min(MostPerRead, indices.Length - done));
            byte* items = Fetch(window, first + done, part.Length);
            if (Type.TryConvert(items, _stride, part, bound))
                continue;
            long culprit = 0;
            while (Type.TryConvert(items + culprit * _stride, _stride, part.Part(0, 1), bound))
                culprit++;
            throw ErrorAt(first + done + culprit, Explain(items + culprit * _stride, bound, explain));
        }
    }

    /// <summary>The same for numbers in memory, which need no window.</summary>
    public void ReadIndices<T>(long first, Buffer<T> indices, long bound, Func<Int128, string> explain)
        where T : unmanaged, IBinaryInteger<T> => ReadIndices(window: null!, first, indices, bound, explain);

    /// <param name="byMagnitude">Ignores the sign, as for the entries of a matrix.</param>
    public void ReadWeights(ByteWindow window, long first, Buffer<long> weights, WeightRule rule, bool byMagnitude)
    {
        for (long done = 0; done < weights.Length; done += MostPerRead)
        {
            var part = weights.Part(done, Math.Min(MostPerRead, weights.Length - done));
            byte* item = Fetch(window, first + done, part.Length);
            for (long i = 0; i < part.Length; i++, item += _stride)
            {
                double value = byMagnitude ? Math.Abs(Type.RealAt(item)) : Type.RealAt(item);
                if (!rule.TryWeigh(value, out uint weight))
                    throw ErrorAt(first + done + i, rule.Explain(value));
                part[i] = weight;
            }
        }
    }

    private byte* Fetch(ByteWindow window, long first, long count) => _file == null
        ? _memory + first * _stride
        : window.Fetch(_file, _start + first * _stride, count * _stride).Pointer + _offset;

    private string Explain(byte* item, long bound, Func<Int128, string> explain) => Type.WholeAt(item) switch
    {
        null => $"{Type.RealAt(item)} is no whole number, so it names no vertex, and the array holds no edges",
        { } whole when whole < 0 || whole >= bound => explain(whole),
        var whole => $"{whole} may have been rounded, since the array holds floats of {8 * Type.Bytes} bits; "
            + "make it of integers from the start",
    };
}
