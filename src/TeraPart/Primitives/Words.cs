namespace TeraPart.Primitives;

/// <summary>Figures as messages spell them.</summary>
internal static class Words
{
    private const long Kibibyte = 1 << 10;
    private const long Mebibyte = 1 << 20;
    private const long Gibibyte = 1 << 30;

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    public static string Size(long bytes) => bytes switch
    {
        < Mebibyte => $"{(double)bytes / Kibibyte:F1} KiB",
        < Gibibyte => $"{(double)bytes / Mebibyte:F1} MiB",
        _ => $"{(double)bytes / Gibibyte:F2} GiB",
    };
}
