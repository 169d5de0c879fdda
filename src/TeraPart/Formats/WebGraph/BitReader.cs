using System.Numerics;

namespace TeraPart.Formats;

internal enum BitCode
{
    Unary,
    Gamma,
    Delta,
    Zeta,
}

/// <summary>Reads the instantaneous codes of natural numbers from a file, highest bit first.</summary>
internal sealed class BitReader(InputFile file, int zetaK)
{
    private const int WidestNumber = 48;

    private readonly byte[] _buffer = new byte[64 << 10];
    private long _bufferStart;
    private int _next, _end, _bitCount;

    /// <summary>The next bits, at the top.</summary>
    private ulong _bits;

    /// <summary>Whether only padding is left.</summary>
    public bool IsAtEnd
    {
        get
        {
            for (; _bits == 0; _bitCount = 0)
            {
                if (!TryRefill())
                    return true;
                if (_bits != 0)
                    break;
            }
            return false;
        }
    }

    public long Read(BitCode code) => code switch
    {
        BitCode.Gamma => WithLeadingOne(ReadUnary()) - 1,
        BitCode.Zeta => ReadZeta(),
        BitCode.Delta => WithLeadingOne(Read(BitCode.Gamma)) - 1,
        _ => ReadUnary(),
    };

    public InvalidInputException Error(string cause) => file.ErrorAtByte(_bufferStart + _next - (_bitCount + 7) / 8, $"{cause}; the file is damaged or cut short, or its properties belong to another");

    private long WithLeadingOne(long bits) => 1L << (int)bits | ReadBits(bits);

    /// <summary>The power of 2^k in unary, then the rest in minimal binary.</summary>
    private long ReadZeta()
    {
        long shift = ReadUnary() * zetaK, value = ReadBits(shift + zetaK - 1), least = 1L << (int)shift;
        return (value < least ? value + least : 2 * value + ReadBits(1)) - 1;
    }

    private long ReadUnary()
    {
        long zeros = 0;
        while (_bits == 0)
        {
            (zeros, _bitCount) = (zeros + _bitCount, 0);
            Refill();
        }
        int last = BitOperations.LeadingZeroCount(_bits);
        (_bits, _bitCount) = (_bits << last << 1, _bitCount - last - 1);
        return zeros + last;
    }

    private long ReadBits(long count)
    {
        if (count > WidestNumber)
            throw Error("a number is impossibly large");
        while (_bitCount < count)
            Refill();
        long value = (long)(_bits >> 1 >> (63 - (int)count));
        (_bits, _bitCount) = (_bits << (int)count, _bitCount - (int)count);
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
            (_bufferStart, _end, _next) = (_bufferStart + _end, file.Read(_bufferStart + _end, _buffer), 0);
        for (; _bitCount <= 56 && _next < _end; _bitCount += 8)
            _bits |= (ulong)_buffer[_next++] << (56 - _bitCount);
        return _end > 0;
    }
}
