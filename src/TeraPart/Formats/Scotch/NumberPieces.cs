using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// A text of whole numbers in which line ends mean nothing, cut into pieces that can be parsed in any order. A word
/// belongs to the piece in which it starts. The file must be able to seek.
/// </summary>
internal sealed class NumberPieces(RunContext run, InputFile file, long start)
{
    /// <summary>A piece is read with so many bytes more, for the end of its last word.</summary>
    private const int LongestWord = 64;

    private readonly int _pieceBytes = run.Thresholds.ReadBytes;

    public long Count => (file.Length - start) / _pieceBytes + 1;

    private static ReadOnlySpan<byte> Blanks => " \t\r\n"u8;

    /// <summary>Stops before a word that is no number, and then says what is wrong with it.</summary>
    public unsafe (long Newlines, string? Fault) Parse(long piece, NativeList<byte> scratch, NativeList<long> numbers)
    {
        var text = Read(piece, scratch, out bool endsInWord);
        long newlines = text.Span.Count((byte)'\n');

        // The piece becomes one line.
        text.Span.Replace((byte)'\n', (byte)' ');
        text.Pointer[text.Length] = (byte)'\n';
        byte* at = text.Pointer;
        if (!NumberLine.TryParse(ref at, numbers))
        {
            // The digits that start the word have been taken for a number.
            bool tookDigits = numbers.Count > CountWords(text.Slice(0, at - text.Pointer));
            numbers.Resize(numbers.Count - (tookDigits ? 1 : 0));
            return (newlines, NumberLine.Explain(at));
        }
        if (!endsInWord)
            return (newlines, null);
        numbers.Resize(numbers.Count - 1);
        return (newlines, $"a number has more than {LongestWord} digits, which is the limit");
    }

    /// <summary>The words from a piece on, each with the line ends before it. Slow, and meant for messages.</summary>
    public IEnumerable<(string Word, long Newlines)> WordsFrom(long firstPiece)
    {
        using var scratch = new NativeList<byte>(run.Memory);
        long newlines = 0;
        for (long piece = firstPiece; piece < Count; piece++)
        {
            string[] lines = System.Text.Encoding.Latin1.GetString(Read(piece, scratch, out _).Span).Split('\n');
            foreach (var (index, line) in lines.Index())
            {
                foreach (string word in line.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries))
                    yield return (word, newlines + index);
            }
            newlines += lines.Length - 1;
        }
    }

    private static int CountWords(ReadOnlySpan<byte> text)
    {
        int count = 0;
        foreach (var word in text.SplitAny(Blanks))
            count += text[word].IsEmpty ? 0 : 1;
        return count;
    }

    /// <summary>The piece's words and the blanks among them, with a spare byte after them.</summary>
    private Buffer<byte> Read(long piece, NativeList<byte> scratch, out bool endsInWord)
    {
        // The byte before the piece shows whether it starts within a word.
        int before = piece == 0 ? 0 : 1;
        int wanted = before + _pieceBytes + LongestWord;
        var bytes = scratch.Resize(wanted + 1);
        int length = file.Read(start + piece * _pieceBytes - before, bytes.Slice(0, wanted));
        ReadOnlySpan<byte> text = bytes.Slice(0, length);

        int first = before == 0 ? 0 : EndOfWordAt(text, 0);
        int ownEnd = Math.Min(before + _pieceBytes, length);
        int end = ownEnd == 0 ? 0 : EndOfWordAt(text, ownEnd - 1);
        endsInWord = end == wanted && first < end;
        return bytes.Part(first, end - first);
    }

    /// <summary>Just after the position, if a blank stands there.</summary>
    private static int EndOfWordAt(ReadOnlySpan<byte> text, int position)
    {
        int blank = text[position..].IndexOfAny(Blanks);
        return blank < 0 ? text.Length : position + Math.Max(1, blank);
    }
}
