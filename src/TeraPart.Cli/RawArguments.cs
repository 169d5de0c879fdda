using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace TeraPart.Cli;

/// <summary>
/// On Linux a file's name may be any bytes. .NET puts U+FFFD for those that are not UTF-8, and would then read or
/// write a file of another name.
/// </summary>
internal static class RawArguments
{
    private const string CommandLine = "/proc/self/cmdline";

    public static void RequireUtf8(string[] args)
    {
        bool mayBeChanged = Array.Exists(args, word => word.Contains('\uFFFD', StringComparison.Ordinal));
        if (!mayBeChanged || !File.Exists(CommandLine))
            return;
        ReadOnlySpan<byte> line = File.ReadAllBytes(CommandLine);
        bool isProgram = true;
        foreach (var word in line.Split((byte)0))
        {
            if (!isProgram && !Utf8.IsValid(line[word]))
            {
                throw new InvalidInputException(
                    $"'{SpelledOut(line[word])}' is not UTF-8, as every argument and file name must be; rename it, or "
                    + "let the shell open the file: '- < FILE' for an input, and '-o - > FILE' for the output");
            }
            isProgram = false;
        }
    }

    private static string SpelledOut(ReadOnlySpan<byte> word)
    {
        var shown = new StringBuilder();
        while (!word.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(word, out var letter, out int length) == OperationStatus.Done)
            {
                shown.Append(letter.ToString());
                word = word[length..];
                continue;
            }
            shown.Append(CultureInfo.InvariantCulture, $@"\x{word[0]:X2}");
            word = word[1..];
        }
        return shown.ToString();
    }
}
