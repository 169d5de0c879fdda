namespace TeraPart;

internal static class Knob
{
    public static double Get(string name, double fallback) =>
        Environment.GetEnvironmentVariable("K_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : fallback;
}
