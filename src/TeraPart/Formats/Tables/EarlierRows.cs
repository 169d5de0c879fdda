using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Judges whether the partition from before a change can belong to the graph as it is now.</summary>
internal static class EarlierRows
{
    /// <summary>Of the rows or of the vertices, whichever are fewer, this share must be in both.</summary>
    private const double LeastMatches = 0.1;

    /// <summary>
    /// Rows without ids show nothing of their graph but its size, which may have changed by this factor.
    /// </summary>
    private const double MostGrowth = 10;

    public static void CheckIds(RunContext run, InputFile file, long known, long strangers, Roster vertices)
    {
        long rows = known + strangers;
        if (known < LeastMatches * Math.Min(rows, vertices.Count))
        {
            throw file.Error($"only {known} of its {Words.Count(rows, "id")} are among the graph's {vertices.Count}; "
                + "it belongs to another graph, or its ids are spelled otherwise");
        }
        if (strangers > 0)
            run.Note($"{file.Name}: the graph no longer has {strangers} of its {Words.Count(rows, "id")}");
    }

    public static void CheckPositions(RunContext run, string name, long rows, Roster vertices)
    {
        if (rows == vertices.Count)
            return;
        string finding = $"{name}: it has {Words.Count(rows, "row")} without ids for {vertices.Count} vertices";
        if (vertices.Ids is { AreConsecutive: false })
            throw new InvalidInputException($"{finding}, so it cannot say which is which; start each row with its id");
        if (MostGrowth * Math.Min(rows, vertices.Count) < Math.Max(rows, vertices.Count))
            throw new InvalidInputException($"{finding}; it is cut short, or belongs to another graph");
        string guess = rows < vertices.Count
            ? $"the last {vertices.Count - rows} are taken as new"
            : $"its last {rows - vertices.Count} are taken as gone";
        run.Warn($"{finding}, so {guess}", "if the numbers have shifted, give each vertex a row, and a new one -1");
    }
}
