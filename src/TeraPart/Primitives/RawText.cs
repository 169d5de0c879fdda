using System.Buffers;
using System.Text;

namespace TeraPart.Primitives;

/// <summary>
/// On Linux a file's name may be any bytes. In a string, each that is not UTF-8 stands as a lone surrogate from U+DC80
/// on, as in Python. No real text has those, so the bytes can be had back.
/// </summary>
internal static class RawText
{
    private const char FirstStandIn = '\uDC80', LastStandIn = '\uDCFF';
    private const int StandInOfZero = 0xDC00;

    public static bool HasStrayBytes(string text) =>
        Enumerable.Range(0, text.Length).Any(i => StrayByteAt(text, i) != null);

    /// <summary>Null if the text has a letter there, or half of one.</summary>
    public static byte? StrayByteAt(string text, int index)
    {
        bool endsPair = index > 0 && char.IsHighSurrogate(text[index - 1]);
        return text[index] is >= FirstStandIn and <= LastStandIn && !endsPair ? (byte)text[index] : null;
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        var text = new StringBuilder();
        while (!bytes.IsEmpty)
        {
            bool isLetter = Rune.DecodeFromUtf8(bytes, out var letter, out int length) == OperationStatus.Done;
            text.Append(isLetter ? letter.ToString() : $"{(char)(StandInOfZero + bytes[0])}");
            bytes = bytes[(isLetter ? length : 1)..];
        }
        return text.ToString();
    }

    /// <summary>With a zero at the end, as the system takes a path.</summary>
    public static byte[] Encode(string text)
    {
        var bytes = new List<byte>();
        int lettersStart = 0;
        for (int i = 0; i < text.Length; i++)
        {
            if (StrayByteAt(text, i) is not { } stray)
                continue;
            bytes.AddRange([.. Encoding.UTF8.GetBytes(text[lettersStart..i]), stray]);
            lettersStart = i + 1;
        }
        return [.. bytes, .. Encoding.UTF8.GetBytes(text[lettersStart..]), 0];
    }
}
