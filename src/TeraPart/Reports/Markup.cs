using System.Net;
using System.Text;

namespace TeraPart.Reports;

internal static class Markup
{
    /// <summary>Appends with a point before the decimals, which SVG and CSS need in every culture.</summary>
    public static StringBuilder Put(this StringBuilder text, FormattableString markup) =>
        text.Append(FormattableString.Invariant(markup));

    /// <summary>For words that may come from a file.</summary>
    public static string Text(string words) => WebUtility.HtmlEncode(Printable.Line(words));

    /// <summary>A small square of a colour, for a legend.</summary>
    public static string Swatch(string color) => $"<i style='background:{color}'></i>";

    /// <summary>The caller appends the closing tag.</summary>
    public static StringBuilder StartSvg(int width, int height, string label) =>
        new($"<svg viewBox='0 0 {width} {height}' role='img' aria-label='{label}'>");
}
