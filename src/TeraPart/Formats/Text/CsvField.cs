using System.Buffers;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>
/// A name in a CSV file that a spreadsheet may open. One that would run there as a formula gets an apostrophe before
/// it, which marks it as text. So does one that only looks as if it had got one, so that the mark can be taken off.
/// </summary>
internal static class CsvField
{
    private const byte TextMark = (byte)'\'';

    private static readonly SearchValues<byte> NumberLetters = SearchValues.Create("0123456789."u8);

    public static bool IsFormula(ReadOnlySpan<byte> name)
    {
        bool isNumber = name is [(byte)'-' or (byte)'+', _, ..] && !name[1..].ContainsAnyExcept(NumberLetters);
        return name is [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@' or (byte)'\t' or (byte)'\r', ..] && !isNumber;
    }

    public static ReadOnlySpan<byte> WithoutMark(ReadOnlySpan<byte> field) =>
        field is [TextMark, ..] && NeedsMark(field) ? field[1..] : field;

    public static void AddCsv(this NativeList<byte> text, ReadOnlySpan<byte> name, char separator)
    {
        if (NeedsMark(name))
            text.AddQuoted(name, mark: [TextMark]);
        else if (QuotedName.NeedsQuotes(name) || name.ContainsAny(",;"u8))
            text.AddQuoted(name);
        else
            text.AddRange(name);
        text.Add((byte)separator);
    }

    private static bool NeedsMark(ReadOnlySpan<byte> name) => IsFormula(name.TrimStart(TextMark));
}
