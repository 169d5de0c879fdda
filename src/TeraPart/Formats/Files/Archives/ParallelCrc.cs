using System.IO.Hashing;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The CRC-32 of many bytes, piece by piece. A checksum is a polynomial over two elements, with x^0 in its highest bit.
/// That of the whole is the sum of those of the pieces, each multiplied by x^8 for every byte that follows it.
/// </summary>
internal static class ParallelCrc
{
    private const uint Modulus = 0xEDB88320, One = 1u << 31, XToTheEighth = One >> 8;
    private const int ReadsPerPiece = 8;

    public static uint Of(RunContext run, IByteSource source)
    {
        int readBytes = run.Thresholds.ReadBytes;
        uint[] sums = new uint[run.Team.Size];
        using var buffers = run.PerWorker(() => run.Memory.Allocate<byte>(readBytes));
        run.Team.For(source.Length, ReadsPerPiece * readBytes, (worker, begin, end) =>
        {
            var crc = new Crc32();
            for (long position = begin; position < end; position += readBytes)
            {
                var bytes = buffers[worker].Slice(0, Math.Min(readBytes, end - position));
                source.Read(position, bytes);
                crc.Append(bytes);
            }
            sums[worker] ^= Shift(crc.GetCurrentHashAsUInt32(), source.Length - end);
        });
        return sums.Aggregate((sum, next) => sum ^ next);
    }

    private static uint Shift(uint crc, long bytes)
    {
        for (uint power = XToTheEighth; bytes > 0; bytes >>= 1, power = Multiply(power, power))
        {
            if (long.IsOddInteger(bytes))
                crc = Multiply(crc, power);
        }
        return crc;
    }

    private static uint Multiply(uint left, uint right)
    {
        uint product = 0;
        for (uint term = One; term != 0; term >>= 1)
        {
            product ^= (left & term) == 0 ? 0 : right;
            right = (right >> 1) ^ (uint.IsOddInteger(right) ? Modulus : 0);
        }
        return product;
    }
}
