using System.Globalization;
using System.Text;

namespace TeraPart.Primitives;

/// <summary>
/// Text from a file, or a file's name, could steer a terminal or forge a line of a message. So errors, notes and
/// summaries pass through here as a whole, and whoever words one need not care.
/// </summary>
internal static class Printable
{
    /// <summary>One line, with its control characters spelled out as in <c>\x1B</c>.</summary>
    public static string Line(string text) => SpellOut(text, kept: "");

    /// <summary>The same for a text that has lines and indents of its own.</summary>
    public static string Lines(string text) => SpellOut(text, kept: "\n\t");

    private static string SpellOut(string text, string kept)
    {
        var shown = new StringBuilder(text.Length);
        foreach (var (index, letter) in text.Index())
        {
            if (RawText.StrayByteAt(text, index) is { } stray)
                shown.Append(SpellingOf(stray));
            else if (Steers(letter) && !kept.Contains(letter, StringComparison.Ordinal))
                shown.Append(SpellingOf(letter));
            else
                shown.Append(letter);
        }
        return shown.ToString();
    }

    /// <summary>C0, DEL and C1, Unicode's own line ends, and what changes the direction of writing.</summary>
    private static bool Steers(char letter) => char.IsControl(letter)
        || letter is '\u061C' or '\u200E' or '\u200F' or (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private static string SpellingOf(char letter) => letter switch
    {
        '\t' => @"\t",
        '\n' => @"\n",
        '\r' => @"\r",
        <= '\x7F' => SpellingOf((byte)letter),
        _ => string.Create(CultureInfo.InvariantCulture, $@"\u{(int)letter:X4}"),
    };

    private static string SpellingOf(byte code) => string.Create(CultureInfo.InvariantCulture, $@"\x{code:X2}");
}
