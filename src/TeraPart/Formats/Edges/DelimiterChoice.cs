using TeraPart.Runs;
using static TeraPart.Formats.CellKinds;

namespace TeraPart.Formats;

/// <summary>Finds what separates the fields of an edge list.</summary>
internal sealed class DelimiterChoice(RunContext run, InputFile file, Func<byte, HeadRow[]> rowsBy)
{
    /// <summary>The one that gives the most rows two numbers, or else two fields.</summary>
    public byte Make()
    {
        var scores = Dialect.Delimiters.ToArray().Select(each => (Delimiter: each, Score: ScoreOf(rowsBy(each))));
        var (best, score) = scores.MaxBy(each => each.Score);
        if (score is { Numeric: 0, SplitsMost: true } && best is not (Dialect.Tab or Dialect.Blanks))
            return AmongNames(best);

        // Among numbers alone, blanks are safer than tabs: later rows may use either.
        bool IsPlain(HeadRow row) => row.Cells.Length == row.Width && row.Cells.All(cell => RealOf(cell) != null);
        bool blanksWouldDo = best == Dialect.Tab && score.Whole > 0 && rowsBy(best).Skip(1).All(IsPlain)
            && rowsBy(best)[0].Cells.Length == rowsBy(Dialect.Blanks)[0].Cells.Length;
        return blanksWouldDo ? Dialect.Blanks : best;
    }

    /// <summary>The shares of rows that start with two whole numbers, and with any two; 0 below half.</summary>
    private static (double Whole, double Numeric, bool SplitsMost) ScoreOf(HeadRow[] rows)
    {
        double Share(Func<string, bool> test)
        {
            int count = rows.Count(row => row.Cells is [var one, var two, ..] && test(one) && test(two));
            return count > 0 && 2 * count >= rows.Length ? (double)count / rows.Length : 0;
        }

        // A title may hold blanks too, so a few more rows do not outweigh a real delimiter.
        return (Share(IsWhole), Share(LooksNumeric), Share(_ => true) > 0);
    }

    /// <summary>
    /// A separator within a later column can pass for the delimiter. Under the true one, names recur at both ends.
    /// </summary>
    private byte AmongNames(byte likeliest)
    {
        static bool NamesRecur(HeadRow[] rows) =>
            rows.Select(row => row.Cells[0]).Intersect(rows.Select(row => row.Cells[1])).Any();
        bool HasItOnlyInLaterColumns(HeadRow row) =>
            row.Cells is [var one, var two, _, ..] && !(one + two).Contains((char)likeliest, StringComparison.Ordinal);

        HeadRow[] split = Array.FindAll(rowsBy(likeliest), row => row.Cells.Length >= 2);
        bool isSettled = NamesRecur(split), hasRival = false;
        foreach (byte rival in ";,| "u8)
        {
            HeadRow[] rows = [.. rowsBy(rival).IntersectBy(split.Select(row => row.Line), row => row.Line)];
            if (rival == likeliest || rows.Length == 0 || !Array.TrueForAll(rows, HasItOnlyInLaterColumns))
                continue;
            bool hasNetworkXAttributes = rows[0].Cells[2].StartsWith('{');
            if (hasNetworkXAttributes || (!isSettled && NamesRecur(rows)))
                return rival;
            hasRival = true;
        }
        if (hasRival && !isSettled)
        {
            string ends = string.Join("' and '", split[^1].Cells.Take(2).Select(Field.Show));
            run.Warn($"{file.Name}: fields are taken as separated by '{(char)likeliest}', "
                + $"so line {split[^1].Line} joins '{ends}'", "quote a field that holds it");
        }
        return likeliest;
    }
}
