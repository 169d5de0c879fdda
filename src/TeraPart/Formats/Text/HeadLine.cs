using System.Globalization;
using System.Text;

namespace TeraPart.Formats;

/// <summary>A line near the start of a text, without its ending.</summary>
/// <param name="Next">Where the line after it starts. Negative if that is not known.</param>
internal sealed record HeadLine(long Number, long Start, long Next, ReadOnlyMemory<byte> Bytes)
{
    /// <summary>Whether the line is longer than its bytes.</summary>
    public bool IsCut { get; init; }

    public string Text => Encoding.UTF8.GetString(Bytes.Span);

    /// <summary>For a message.</summary>
    public string Shown => Field.Show(Bytes.Span.TrimEnd((byte)'\r'));

    /// <summary>The first byte that is no blank, or 0.</summary>
    public char Initial => Unindented is [var first, ..] ? (char)first : '\0';

    public bool IsBlank => Unindented.IsEmpty;

    public bool IsComment => Initial is '%' or '#' && !Fields.IsSpreadsheetError(Bytes.Span);

    /// <summary>Without a comment that follows whole numbers, as in <c>4 3 % a path</c>.</summary>
    public string[] Words => WithoutComment(Text.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Null unless all words are whole numbers. One that is too large comes back as the largest.</summary>
    public long[]? Numbers => PlainNumbers()
        ?? (Words is var words && words.All(CellKinds.IsWhole) ? Array.ConvertAll(words, NumberOf) : null);

    private ReadOnlySpan<byte> Unindented => Bytes.Span.TrimStart(" \t\r"u8);

    /// <summary>For short numbers between single blanks, of which thousands of lines then leave no garbage.</summary>
    private long[]? PlainNumbers()
    {
        var text = Bytes.Span.Trim(" \r"u8);
        long[] numbers = new long[text.Count((byte)' ') + 1];
        int count = 0;
        foreach (var word in text.Split((byte)' '))
        {
            if (!long.TryParse(text[word], NumberStyles.None, CultureInfo.InvariantCulture, out numbers[count++]))
                return null;
        }
        return text.Contains((byte)0) ? null : numbers;
    }

    private static string[] WithoutComment(string[] words)
    {
        int numbers = Array.FindIndex(words, word => !CellKinds.IsWhole(word));
        if (numbers < 1)
            return words;
        if (words[numbers][0] is '%' or '#')
        {
            // A number and a hashtag are an edge.
            bool mayBeName = numbers == 1 && words[numbers].Length > 1;
            return mayBeName ? words : words[..numbers];
        }

        // In "4 3% a path" the sign starts a comment, and in "1 2 50%" it does not.
        string beforeSign = words[numbers].Split('%')[0];
        bool startsComment = CellKinds.IsWhole(beforeSign) && words[numbers..].Any(word => word.Any(char.IsLetter));
        return startsComment ? [.. words[..numbers], beforeSign] : words;
    }

    private static long NumberOf(string digits) => long.TryParse(digits, out long number) ? number : long.MaxValue;
}
