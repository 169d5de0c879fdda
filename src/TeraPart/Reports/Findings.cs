using TeraPart.Graphs;
using TeraPart.Partitions;

namespace TeraPart.Reports;

/// <summary>What deserves attention in a result, each with the flag that helps.</summary>
internal sealed class Findings(GraphTotals totals, Limits limits, PartitionQuality quality, BlockFacts facts)
{
    /// <summary>A block with less of its share leaves its processor idle for long.</summary>
    private const double LeastHarmlessShare = 0.75;

    /// <summary>Blocks that cut more than this share of what random ones would have found little structure.</summary>
    private const double MostOfRandomCut = 0.5;

    public List<(string Finding, string Remedy)> All()
    {
        (string, string)?[] found = [Advice.OnEdges(limits, quality, totals), OnLight(), OnPieces(), OnCut()];
        return [.. found.OfType<(string, string)>()];
    }

    private (string, string)? OnLight()
    {
        var light = quality.Lightest.MinBy(each => each.Share);
        if (light.Share >= LeastHarmlessShare || limits.MinEpsilon != null)
            return null;
        return ($"block {light.Block} is light, with {Math.Floor(100 * light.Share)}% of its share",
            "to keep every processor busy, add --min-epsilon 5%");
    }

    /// <summary>Where the graph has more components than blocks, pieces cannot be helped.</summary>
    private (string, string)? OnPieces()
    {
        int split = facts.Pieces.Count(pieces => pieces > 1);
        if (split == 0 || facts.Components > limits.Blocks || limits.Contiguous)
            return null;
        long most = facts.Pieces.Max();
        string finding = $"{split} of the {limits.Blocks} blocks {(split == 1 ? "is" : "are")} in pieces, "
            + $"and block {Array.IndexOf(facts.Pieces, most)} has {most}";
        return (finding, "if your solver needs connected blocks, add --contiguous");
    }

    private (string, string)? OnCut()
    {
        double share = 2.0 * quality.Cut / Math.Max(1, totals.ArcWeight);
        double random = 1 - 1.0 / limits.Blocks;
        if (share <= MostOfRandomCut * random)
            return null;
        return ($"{100 * share:F0}% of the edges are cut, and random blocks would cut {100 * random:F0}%",
            "if messages cost much, try fewer blocks, or --objective volume");
    }
}
