using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Finds what separates the fields of an edge list.</summary>
internal static class DelimiterChoice
{
    private const byte Tab = (byte)'\t';

    /// <summary>
    /// The one that gives the most rows two numbers, or else two fields. Names may hold blanks, so those come last.
    /// </summary>
    public static byte Of(RunContext run, InputFile file, HeadLine[] lines)
    {
        byte best = Fields.Blanks;
        var bestScore = (Whole: -1, Numeric: 0, SplitsMost: false);
        foreach (byte delimiter in "\t;,| "u8)
        {
            var score = ScoreOf(delimiter, lines);
            if (score.CompareTo(bestScore) > 0)
            {
                best = delimiter;
                bestScore = score;
            }
        }

        bool separatesNames = bestScore is { Numeric: 0, SplitsMost: true };
        if (separatesNames && best is not (Tab or Fields.Blanks))
        {
            HeadLine[] splitLines = [.. lines.Where(line => Fields.Of(line, best).Length >= 2)];
            return AmongNames(run, file, splitLines, best);
        }

        // Where tabs and blanks come to the same, blanks are safer: later rows may use either.
        static bool SplitsAlike(HeadLine line) => Fields.Of(line, Tab).Length == line.Words.Length;
        bool blanksWouldDo = best == Tab && bestScore.Whole > 0 && Array.TrueForAll(lines, SplitsAlike);
        return blanksWouldDo ? Fields.Blanks : best;
    }

    /// <summary>The rows that start with two whole numbers, and with any two. Fewer than half count as none.</summary>
    private static (int Whole, int Numeric, bool SplitsMost) ScoreOf(byte delimiter, HeadLine[] lines)
    {
        string[][] rows = [.. RowsBy(delimiter, lines).Where(row => row.Length >= 2)];
        bool IsMost(int count) => 2 * count >= lines.Length;
        int CountPairs(Func<string, bool> test)
        {
            int count = rows.Count(row => test(row[0]) && test(row[1]));
            return IsMost(count) ? count : 0;
        }

        // A title may hold blanks too, so a few more rows do not outweigh a real delimiter.
        return (CountPairs(IsWhole), CountPairs(LooksNumeric), IsMost(rows.Length));
    }

    /// <summary>
    /// A separator within a later column can pass for the delimiter. Under the true one, names recur at both ends.
    /// </summary>
    private static byte AmongNames(RunContext run, InputFile file, HeadLine[] lines, byte likeliest)
    {
        bool HasItOnlyInLaterColumns(string[] row) =>
            row.Length > 2 && !(row[0] + row[1]).Contains((char)likeliest, StringComparison.Ordinal);

        bool isSettled = NamesRecur(RowsBy(likeliest, lines));
        bool hasRival = false;
        foreach (byte rival in ";,| "u8)
        {
            string[][] rows = RowsBy(rival, lines);
            if (rival == likeliest || !Array.TrueForAll(rows, HasItOnlyInLaterColumns))
                continue;
            bool hasNetworkXAttributes = rows[0][2].StartsWith('{');
            if (hasNetworkXAttributes || (!isSettled && NamesRecur(rows)))
                return rival;
            hasRival = true;
        }
        if (hasRival && !isSettled)
            NoteChoice(run, file, lines[^1], likeliest);
        return likeliest;
    }

    private static string[][] RowsBy(byte delimiter, HeadLine[] lines) =>
        Array.ConvertAll(lines, line => Fields.Of(line, delimiter));

    private static bool NamesRecur(string[][] rows)
    {
        var sources = rows.Select(row => row[0]);
        var targets = rows.Select(row => row[1]);
        return sources.Intersect(targets).Any();
    }

    private static void NoteChoice(RunContext run, InputFile file, HeadLine example, byte delimiter)
    {
        string ends = string.Join("' and '", Fields.Of(example, delimiter).Take(2).Select(Field.Show));
        run.Note($"{file.Name}: fields are taken as separated by '{(char)delimiter}', "
            + $"so line {example.Number} joins '{ends}'; quote a field that holds it");
    }
}
