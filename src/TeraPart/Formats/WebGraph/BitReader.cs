using System.Numerics;

namespace TeraPart.Formats;

internal enum CodeKind
{
    Unary,
    Gamma,
    Delta,
    Zeta,
}

internal readonly record struct BitCode(CodeKind Kind, int ZetaK = 0)
{
    public static BitCode Unary => new(CodeKind.Unary);

    public static BitCode Gamma => new(CodeKind.Gamma);

    public static BitCode Delta => new(CodeKind.Delta);
}

/// <summary>Reads the instantaneous codes of natural numbers from a file, highest bit first.</summary>
internal sealed class BitReader(InputFile file)
{
    private const int WidestNumber = 48;

    /// <summary>With more bits than this at hand, the word has no room for another byte.</summary>
    private const int MostBitsToRefill = 56;

    private readonly byte[] _buffer = new byte[64 << 10];

    /// <summary>Where the buffer lies in the file.</summary>
    private long _bufferStart;

    /// <summary>The unread part of the buffer.</summary>
    private int _next, _end;

    /// <summary>The next <see cref="_bitCount"/> bits, at the top, and zeros below them.</summary>
    private ulong _bits;
    private int _bitCount;

    /// <summary>Skips zeros, and returns whether the file ends with them.</summary>
    public bool SkipPadding()
    {
        while (_bits == 0)
        {
            if (!TryRefill())
                return true;
            if (_bits == 0)
                _bitCount = 0;
        }
        return false;
    }

    public long Read(BitCode code) => code.Kind switch
    {
        CodeKind.Gamma => WithLeadingOne(ReadUnary()) - 1,
        CodeKind.Zeta => ReadZeta(code.ZetaK),
        CodeKind.Delta => WithLeadingOne(Read(BitCode.Gamma)) - 1,
        _ => ReadUnary(),
    };

    public InvalidInputException Error(string cause)
    {
        long position = _bufferStart + _next - (_bitCount + 7) / 8;
        return file.ErrorAtByte(
            position, $"{cause}; the file is damaged or cut short, or its properties belong to another");
    }

    private long WithLeadingOne(long bits) => (1L << (int)bits) | ReadBits(bits);

    /// <summary>The power of 2^k in unary, then the rest in minimal binary.</summary>
    private long ReadZeta(int zetaK)
    {
        long shift = ReadUnary() * zetaK;
        long value = ReadBits(shift + zetaK - 1);
        long least = 1L << (int)shift;
        long fromOne = value < least ? value + least : 2 * value + ReadBits(1);
        return fromOne - 1;
    }

    private long ReadUnary()
    {
        long zeros = 0;
        while (_bits == 0)
        {
            zeros += _bitCount;
            _bitCount = 0;
            Refill();
        }
        int last = BitOperations.LeadingZeroCount(_bits);
        // In two steps, since a shift by 64 would shift nothing.
        _bits = _bits << last << 1;
        _bitCount -= last + 1;
        return zeros + last;
    }

    private long ReadBits(long count)
    {
        if (count > WidestNumber)
            throw Error("a number is impossibly large");
        while (_bitCount < count)
            Refill();
        // In two steps, since the count may be 0.
        long value = (long)(_bits >> 1 >> (63 - (int)count));
        _bits <<= (int)count;
        _bitCount -= (int)count;
        return value;
    }

    private void Refill()
    {
        if (!TryRefill())
            throw Error("the file ends inside a list");
    }

    private bool TryRefill()
    {
        if (_next == _end)
        {
            _bufferStart += _end;
            _end = file.Read(_bufferStart, _buffer);
            _next = 0;
        }
        while (_bitCount <= MostBitsToRefill && _next < _end)
        {
            _bits |= (ulong)_buffer[_next] << (MostBitsToRefill - _bitCount);
            _next++;
            _bitCount += 8;
        }
        return _end > 0;
    }
}
