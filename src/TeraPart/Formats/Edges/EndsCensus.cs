using TeraPart.Collections;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>How many different ids stand at each end of the edges, and how many rows have the same at both.</summary>
internal sealed record EndsCensus(long Vertices, long Sources, long Targets, long Loops)
{
    /// <summary>The ids that stand at both.</summary>
    public long Shared => Sources + Targets - Vertices;

    public static EndsCensus Take(RunContext run, EdgeSpool spool, IdNumbering numbering)
    {
        uint vertices = numbering.Ids.Count;
        using var sources = new RankedSet(run.Memory, vertices);
        using var targets = new RankedSet(run.Memory, vertices);

        // A table of the vertices may have more.
        using var ends = new RankedSet(run.Memory, vertices);
        long loops = 0;
        spool.ForEach((_, edges) =>
        {
            numbering.Translate(edges);
            long loopsHere = 0;
            foreach (var edge in edges)
            {
                sources.Add((long)edge.Source);
                targets.Add((long)edge.Target);
                ends.Add((long)edge.Source);
                ends.Add((long)edge.Target);
                loopsHere += edge.Source == edge.Target ? 1 : 0;
            }
            Interlocked.Add(ref loops, loopsHere);
        });
        return new EndsCensus(ends.Rank(run.Team), sources.Rank(run.Team), targets.Rank(run.Team), loops);
    }
}
