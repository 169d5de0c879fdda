using TeraPart.Graphs;
using TeraPart.Memory;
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

    /// <summary>Blocks that know the graph keep at least so many times the edges inside that random ones do.</summary>
    private const double LeastSkill = 1.5;

    private const double MostOfRandomCut = 0.9;

    private const int SampledVertices = 2000, SampledNeighbors = 4, FewestTellingArcs = 1000;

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

    /// <summary>Numbers that have shifted still match. They show only in blocks that are blind to the edges.</summary>
    public static void CheckTies(RunContext run, string name, NativeArray<uint> blocks, Roster vertices)
    {
        var ranks = vertices.Ranks;
        var rng = new Rng(0);
        uint AnyVertex() => (uint)(rng.Next() % ranks.Own.Count);
        using var reader = new NeighborReader(vertices.Graph, run.Memory);
        var (arcs, inside, insideByChance) = (0L, 0L, 0L);
        for (int sample = 0; sample < Math.Min(SampledVertices, ranks.Own.Count); sample++)
        {
            uint vertex = AnyVertex();
            foreach (uint neighbor in reader.Targets.Slice(0, Math.Min(reader.First(vertex), SampledNeighbors)))
            {
                uint stranger = AnyVertex();
                if (blocks[vertex] == Graph.None || blocks[neighbor] == Graph.None || blocks[stranger] == Graph.None)
                    continue;
                arcs++;
                inside += blocks[neighbor] == blocks[vertex] ? 1 : 0;
                insideByChance += blocks[stranger] == blocks[vertex] ? 1 : 0;
            }
        }
        (arcs, inside, insideByChance) = (ranks.Sum(arcs), ranks.Sum(inside), ranks.Sum(insideByChance));

        // The first test tells for many blocks, and the second for few.
        bool isSkilled = inside >= LeastSkill * insideByChance
            || arcs - inside <= MostOfRandomCut * (arcs - insideByChance);
        if (arcs < FewestTellingArcs || isSkilled)
            return;
        run.Warn(
            $"{name}: its blocks cut about as many edges as random ones would",
            "if the vertices have been renumbered, or it belongs to another graph, leave out --from");
    }
}
