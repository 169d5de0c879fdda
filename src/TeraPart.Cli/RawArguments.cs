using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>Brings back the bytes of arguments that are not UTF-8, for which .NET has put U+FFFD.</summary>
internal static class RawArguments
{
    private const string CommandLine = "/proc/self/cmdline";

    /// <summary>The bytes come back as <see cref="RawText"/> has them.</summary>
    public static string[] Restore(string[] args)
    {
        if (!Array.Exists(args, RawPath.MayBeChanged) || !File.Exists(CommandLine))
            return args;

        // A zero ends each word, and the program's own come first.
        string[] words = RawText.Decode(File.ReadAllBytes(CommandLine)).Split('\0')[..^1];
        return words[^args.Length..];
    }
}
