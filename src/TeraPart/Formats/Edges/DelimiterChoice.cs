using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Finds what separates the fields of an edge list.</summary>
internal static class DelimiterChoice
{
    /// <summary>The one that gives the most rows two numbers, or else two fields. Names may hold blanks, so those come last.</summary>
    public static byte Of(RunContext run, InputFile file, HeadLine[] lines)
    {
        var (best, bestScore) = (Fields.Blanks, (Whole: -1, Numeric: 0, Split: 0));
        foreach (byte delimiter in "\t;,| "u8)
        {
            string[][] rows = [.. lines.Select(line => Fields.Of(line, delimiter)).Where(row => row.Length >= 2)];
            int Count(Func<string, bool> test) => rows.Count(row => test(row[0]) && test(row[1])) is var count && 2 * count >= lines.Length ? count : 0;
            // A title may hold blanks too, so a few more rows do not outweigh a real delimiter.
            var score = (Count(IsWhole), Count(LooksNumeric), 2 * rows.Length >= lines.Length ? 1 : 0);
            if (score.CompareTo(bestScore) > 0)
                (best, bestScore) = (delimiter, score);
        }
        if (bestScore is { Numeric: 0, Split: 1 } && best is not ((byte)'\t' or Fields.Blanks))
            return AmongNames(run, file, [.. lines.Where(line => Fields.Of(line, best).Length >= 2)], best);
        bool SplitsAlike(HeadLine line) => Fields.Of(line, best).Length == line.Words.Length;
        return best == '\t' && bestScore.Whole > 0 && Array.TrueForAll(lines, SplitsAlike) ? Fields.Blanks : best;
    }

    /// <summary>A separator within a later column can pass for the delimiter. Under the true one, names recur at both ends.</summary>
    private static byte AmongNames(RunContext run, InputFile file, HeadLine[] lines, byte likeliest)
    {
        string[][] RowsBy(byte delimiter) => Array.ConvertAll(lines, line => Fields.Of(line, delimiter));
        static bool NamesRecur(string[][] rows) => rows.Select(row => row[0]).Intersect(rows.Select(row => row[1])).Any();
        bool isSettled = NamesRecur(RowsBy(likeliest)), hasRival = false;
        foreach (byte rival in ";,| "u8)
        {
            string[][] rows = RowsBy(rival);
            if (rival == likeliest || !Array.TrueForAll(rows, row => row.Length > 2 && !(row[0] + row[1]).Contains((char)likeliest, StringComparison.Ordinal)))
                continue;
            if (rows[0][2].StartsWith('{') || (!isSettled && NamesRecur(rows)))
                return rival;
            hasRival = true;
        }
        if (hasRival && !isSettled)
            run.Note($"{file.Name}: fields are taken as separated by '{(char)likeliest}', so line {lines[^1].Number} joins '{string.Join("' and '", Fields.Of(lines[^1], likeliest).Take(2).Select(Field.Show))}'; quote a field that holds it");
        return likeliest;
    }
}
