using System.Buffers.Text;
using TeraPart.Memory;

namespace TeraPart.Formats;

internal static unsafe class TextBytes
{
    private const int LongestNumber = 20;

    /// <summary>Appends the number in decimal, and then <paramref name="separator"/>.</summary>
    public static void AddNumber(this NativeList<byte> text, ulong number, char separator)
    {
        long start = text.Count;
        byte* digits = text.Resize(start + LongestNumber + 1) + start;
        Utf8Formatter.TryFormat(number, new Span<byte>(digits, LongestNumber), out int length);
        digits[length] = (byte)separator;
        text.Resize(start + length + 1);
    }
}
