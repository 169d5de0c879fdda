using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace TeraPart.Reports;

/// <summary>The plainest PNG: eight bits for each of four channels, and no filters.</summary>
internal static class Png
{
    public static byte[] Of(int width, int height, Func<int, int, (byte Red, byte Green, byte Blue, byte Alpha)> pixel)
    {
        const byte BitsPerChannel = 8, WithAlpha = 6, Channels = 4;
        using var rows = new MemoryStream();
        using (var packer = new ZLibStream(rows, CompressionLevel.Optimal))
        {
            // The first byte of a row names its filter.
            byte[] row = new byte[1 + Channels * width];
            for (int y = 0; y < height; y++)
            {
                for (int x = 0, at = 1; x < width; x++, at += Channels)
                    (row[at], row[at + 1], row[at + 2], row[at + 3]) = pixel(x, y);
                packer.Write(row);
            }
        }
        return
        [
            0x89, .. "PNG\r\n\u001A\n"u8,
            .. Chunk([.. "IHDR"u8, .. Number(width), .. Number(height), BitsPerChannel, WithAlpha, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. rows.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
    }

    /// <summary>The content starts with the four letters of its kind.</summary>
    private static byte[] Chunk(byte[] content) =>
        [.. Number(content.Length - 4), .. content, .. Number((int)Crc32.HashToUInt32(content))];

    private static byte[] Number(int value)
    {
        byte[] bytes = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(bytes, value);
        return bytes;
    }
}
