using System.Text;

namespace TeraPart.Formats;

/// <summary>
/// Brings text as other systems save it into the one form that the parsers know: bytes, with lines that end in a
/// newline.
/// </summary>
internal static class TextEncoding
{
    /// <summary>So many bytes at the start show how lines end.</summary>
    private const int SniffedBytes = 4096;

    /// <summary>Null unless the text is UTF-16 or UTF-32, with or without a byte-order mark.</summary>
    public static Stream? TryTranscode(PeekStream text) => text.Peek(4).Span switch
    {
        [0xFF, 0xFE, 0, 0] => Transcode(text, Encoding.UTF32),
        [0, 0, 0xFE, 0xFF] => Transcode(text, new UTF32Encoding(bigEndian: true, byteOrderMark: false)),
        [0xFF, 0xFE, ..] or [> 0 and < 0x80, 0, > 0 and < 0x80, 0] => Transcode(text, Encoding.Unicode),
        [0xFE, 0xFF, ..] or [0, > 0 and < 0x80, 0, > 0 and < 0x80] => Transcode(text, Encoding.BigEndianUnicode),
        _ => null,
    };

    /// <summary>Null unless lines end in a carriage return alone.</summary>
    public static Stream? TryEndLines(PeekStream text)
    {
        var lines = text.Peek(SniffedBytes).Span.TrimEnd("\r\n"u8);
        bool hasOnlyReturns = lines.Contains((byte)'\r') && !lines.Contains((byte)'\n');
        return hasOnlyReturns ? new ReturnsAsNewlines(text) : null;
    }

    private static Stream Transcode(Stream text, Encoding encoding) =>
        Encoding.CreateTranscodingStream(text, encoding, Encoding.UTF8, leaveOpen: true);

    private sealed class ReturnsAsNewlines(Stream text) : ForwardStream
    {
        public override int Read(Span<byte> buffer)
        {
            int read = text.Read(buffer);
            buffer[..read].Replace((byte)'\r', (byte)'\n');
            return read;
        }
    }
}
