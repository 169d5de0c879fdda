namespace TeraPart.Reports;

/// <summary>The colours of the groups of blocks, the same in every figure.</summary>
internal static class Palette
{
    /// <summary>Consecutive blocks are mostly neighbours, and this angle keeps their hues far apart.</summary>
    private const double GoldenAngle = 137.508, FirstHue = 210;

    private const double Saturation = 0.62;

    public static (byte Red, byte Green, byte Blue) Of(long group, double brightness = 1)
    {
        double hue = (FirstHue + GoldenAngle * group) % 360;
        double lightness = 0.42 + 0.09 * (group % 3);
        // The usual way from hue, saturation and lightness to one of the three channels.
        byte Channel(int offset)
        {
            double sector = (offset + hue / 30) % 12;
            double swing = Saturation * Math.Min(lightness, 1 - lightness);
            double value = lightness - swing * Math.Clamp(Math.Min(sector - 3, 9 - sector), -1, 1);
            return byte.CreateSaturating(255 * brightness * value);
        }

        return (Channel(0), Channel(8), Channel(4));
    }

    public static string Css(long group)
    {
        var (red, green, blue) = Of(group);
        return $"#{red:x2}{green:x2}{blue:x2}";
    }
}
