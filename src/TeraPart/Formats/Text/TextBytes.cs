using System.Buffers.Text;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

internal static unsafe class TextBytes
{
    private const int LongestNumber = 20;

    /// <summary>Appends what the user calls the vertex, and then <paramref name="separator"/>.</summary>
    public static void AddId(this NativeList<byte> text, VertexIds ids, uint vertex, char separator)
    {
        if (!ids.AreNames)
        {
            text.AddNumber(ids.NumberOf(vertex), separator);
            return;
        }
        text.AddRange(ids.NameOf(vertex));
        text.Add((byte)separator);
    }

    /// <summary>Appends the shortest text that reads back as the same number, and then <paramref name="separator"/>.</summary>
    public static void AddReal(this NativeList<byte> text, double number, char separator)
    {
        Span<byte> digits = stackalloc byte[32];
        Utf8Formatter.TryFormat(number, digits, out int length);
        text.AddRange(digits[..length]);
        text.Add((byte)separator);
    }

    /// <summary>Appends the number in decimal, and then <paramref name="separator"/>.</summary>
    public static void AddNumber(this NativeList<byte> text, ulong number, char separator)
    {
        long start = text.Count;
        byte* digits = text.Resize(start + LongestNumber + 1).Pointer + start;
        Utf8Formatter.TryFormat(number, new Span<byte>(digits, LongestNumber), out int length);
        digits[length] = (byte)separator;
        text.Resize(start + length + 1);
    }
}
