using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>Notes on a result that meets its limits, and may still not be what its user needs.</summary>
internal static class Advice
{
    private const double MostHarmlessShares = 2;

    public static void Give(RunContext run, Limits limits, PartitionQuality quality, GraphTotals totals)
    {
        if (OnEdges(limits, quality, totals) is { } advice)
            run.Note($"{advice.Finding}; {advice.Remedy}");
    }

    /// <summary>Null unless a block has far more than its share of the edges.</summary>
    public static (string Finding, string Remedy)? OnEdges(Limits limits, PartitionQuality quality, GraphTotals totals)
    {
        if (limits.EdgeEpsilon != null || quality.DegreeSum is not { } most)
            return null;
        if (most.Weight <= MostHarmlessShares * most.Target)
            return null;
        string hint = totals.MaxDegree > most.Target ? ", and lower k, since one vertex has more than a share" : "";
        string finding = $"block {most.Block} has {100.0 * most.Weight / totals.Arcs:G3}% of the edges, "
            + $"which is {1 + most.Imbalance:F1} times its share";
        return (finding, $"if your work follows the edges, add --balance-edges 10%{hint}");
    }
}
