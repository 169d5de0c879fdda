using System.Buffers.Text;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>Appends ids and numbers to a text that is being written.</summary>
internal static class TextBytes
{
    /// <summary>The digits of 2^64 - 1.</summary>
    private const int LongestNumber = 20;

    /// <summary>More than the sign, 17 digits, point and exponent of a double take.</summary>
    private const int LongestReal = 32;

    /// <summary>Appends what the user calls the vertex, as a field, and then <paramref name="separator"/>.</summary>
    public static void AddId(this NativeList<byte> text, VertexIds ids, uint vertex, char separator)
    {
        if (!ids.AreNames)
        {
            text.AddNumber(ids.NumberOf(vertex), separator);
            return;
        }
        var name = ids.NameOf(vertex);
        if (QuotedName.NeedsQuotes(name))
            text.AddQuoted(name);
        else
            text.AddRange(name);
        text.Add((byte)separator);
    }

    /// <summary>
    /// Appends the shortest text that reads back as the same number, and then <paramref name="separator"/>.
    /// </summary>
    public static void AddReal(this NativeList<byte> text, double number, char separator)
    {
        Span<byte> digits = stackalloc byte[LongestReal];
        Utf8Formatter.TryFormat(number, digits, out int length);
        text.AddRange(digits[..length]);
        text.Add((byte)separator);
    }

    /// <summary>Appends the number in decimal, and then <paramref name="separator"/>.</summary>
    public static void AddNumber(this NativeList<byte> text, ulong number, char separator)
    {
        long start = text.Count;
        var digits = text.Resize(start + LongestNumber + 1).From(start);
        Utf8Formatter.TryFormat(number, digits.Slice(0, LongestNumber), out int length);
        digits[length] = (byte)separator;
        text.Resize(start + length + 1);
    }
}
