using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Tells compressors by their magic numbers. Four are read, and the others are refused by name.</summary>
internal static class Compression
{
    /// <summary>Enough for any magic number, and to see that what follows a short one is no text.</summary>
    private const int SniffedBytes = 4096;

    private static readonly string[] Suffixes = [".gz", ".bgz", ".bz2", ".xz", ".zst", ".tar", ".tgz", ".zip"];

    public static string WithoutSuffixes(string name)
    {
        while (Suffixes.Contains(Path.GetExtension(name).ToLowerInvariant()))
            name = Path.ChangeExtension(name, null);
        return name;
    }

    /// <summary>Null if the source is not compressed.</summary>
    public static Stream? TryOpen(RunContext run, PeekStream source, string name)
    {
        var start = source.Peek(SniffedBytes).Span;
        if (GzipDecoder.Resembles(start))
            return new GzipDecoder(run, source, name);
        if (Bzip2Decoder.Resembles(start))
            return new Bzip2Decoder(run, source, name);
        if (XzDecoder.Resembles(start))
            return new XzDecoder(run, source, name);
        if (ZstdDecoder.Resembles(start))
            return new ZstdDecoder(run, source, name);
        if (OtherCompressor(start, name) is var (kind, command))
        {
            throw new InvalidInputException($"{name}: is {kind}, which is not supported; "
                + $"unpack it first, or pipe it in with '{command} FILE'");
        }
        // An archive may hold several files, which a pipe would join.
        if (OtherArchive(start) is var (archive, extractor))
        {
            throw new InvalidInputException(
                $"{name}: is {archive}, which is not supported; extract the graph with '{extractor} FILE'");
        }
        return null;
    }

    /// <summary>What the file is, and the command that writes its content to standard output.</summary>
    private static (string Kind, string Command)? OtherCompressor(ReadOnlySpan<byte> start, string name) => start switch
    {
        [0x04, 0x22, 0x4D, 0x18, ..] or [0x02, 0x21, 0x4C, 0x18, ..] => ("lz4 data", "lz4 -dc"),
        [0x1F, 0x9D, ..] => ("the .Z data of compress", "gzip -dc"),
        [(byte)'L', (byte)'Z', (byte)'I', (byte)'P', 0 or 1, ..] => ("lzip data", "lzip -dc"),
        [0x89, (byte)'L', (byte)'Z', (byte)'O', 0, ..] => ("lzop data", "lzop -dc"),
        [>= 0x22 and <= 0x27, 0xB5, 0x2F, 0xFD, ..] => ("zstd data from before version 0.8", "zstd -dc"),
        _ when IsLzma(start) => ("lzma data", "xz -dc"),
        [0x78, 0x01 or 0x5E or 0x9C or 0xDA, ..] when IsBinary(start) => ("zlib data", "pigz -dc <"),
        // It has no magic number.
        _ when name.EndsWith(".br", StringComparison.Ordinal) && IsBinary(start) => ("Brotli data", "brotli -dc"),
        _ => null,
    };

    /// <summary>What the file is, and the command that extracts its members.</summary>
    private static (string Kind, string Command)? OtherArchive(ReadOnlySpan<byte> start) => start switch
    {
        [(byte)'7', (byte)'z', 0xBC, 0xAF, 0x27, 0x1C, ..] => ("a 7z archive", "7z x"),
        [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, 0x07, ..] => ("a rar archive", "bsdtar -xf"),
        [(byte)'M', (byte)'S', (byte)'C', (byte)'F', 0, 0, ..] => ("a cabinet archive", "bsdtar -xf"),
        _ when start.StartsWith("!<arch>\n"u8) => ("an ar archive", "ar x"),
        _ when IsCpio(start) => ("a cpio archive", "bsdtar -xf"),
        _ => null,
    };

    private static bool IsBinary(ReadOnlySpan<byte> start) => start.ContainsAnyInRange((byte)0, (byte)'\b');

    /// <summary>
    /// It has no magic number, but a byte of settings, a round size of dictionary, a length that may be unknown, and a
    /// zero. Only the usual settings count with a known length, since other formats start with small numbers too.
    /// </summary>
    private static bool IsLzma(ReadOnlySpan<byte> start) =>
        start is [0x5D, 0, _, _, _, _, _, _, _, _, 0, 0, 0, 0, ..]
            or [_, 0, _, _, _, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, ..];

    /// <summary>A newer header is digits, as an edge list may be, but a zero byte ends the name after it.</summary>
    private static bool IsCpio(ReadOnlySpan<byte> start) =>
        start is [0xC7, 0x71, ..] ? IsBinary(start) : start.StartsWith("07070"u8) && start.Contains((byte)0);
}
