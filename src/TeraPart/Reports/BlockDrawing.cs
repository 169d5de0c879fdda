using System.Numerics;

namespace TeraPart.Reports;

/// <summary>The groups of blocks as circles, joined by lines as thick as their cut is large.</summary>
internal static class BlockDrawing
{
    private const int Side = 440;
    private const int Margin = 20;

    /// <summary>Only each group's strongest ties are drawn, or a social graph would be all ink.</summary>
    private const int TiesPerGroup = 5;

    /// <summary>A smaller circle cannot hold its number.</summary>
    private const int LeastLabelledRadius = 11;

    public static string Draw(BlockGraph blocks)
    {
        Tie[] ties = StrongestTies(blocks);
        int[] TiedTo(int group) =>
            [.. ties.Where(tie => tie.From == group || tie.To == group).Select(tie => tie.From + tie.To - group)];
        var layout = StressLayout.Of([.. Enumerable.Range(0, blocks.Cuts.Length).Select(TiedTo)], (_, _) => false);
        Vector2[] points = Array.ConvertAll(layout, point => new Vector2(Margin) + point * (Side - 2 * Margin));
        // The circles together cover about the same area, however many they are.
        double radius = Math.Clamp(70 / Math.Sqrt(points.Length), 5, 16);

        var svg = Markup.StartSvg(Side, Side, "The blocks as a graph");
        foreach (var tie in ties)
        {
            var from = points[tie.From];
            var to = points[tie.To];
            double thickness = 0.4 + radius / 2 * tie.Strength;
            svg.Put($"<line class='tie' x1='{from.X:F0}' y1='{from.Y:F0}' x2='{to.X:F0}' y2='{to.Y:F0}' ");
            svg.Put($"stroke-width='{thickness:F1}'/>");
        }
        foreach (var (group, point) in points.Index())
        {
            svg.Put($"<circle cx='{point.X:F0}' cy='{point.Y:F0}' r='{radius:F0}' fill='{Palette.Css(group)}'>");
            svg.Put($"<title>{blocks.NameOf(group)}: cut {blocks.Cuts[group].Values.Sum():N0}</title></circle>");
            if (radius >= LeastLabelledRadius)
            {
                svg.Put($"<text class='label' x='{point.X:F0}' y='{point.Y + 4:F0}' text-anchor='middle'>");
                svg.Put($"{group}</text>");
            }
        }
        return svg.Append("</svg>").ToString();
    }

    /// <summary>A tie that both of its ends choose comes once.</summary>
    private static Tie[] StrongestTies(BlockGraph blocks)
    {
        List<Tie> ties = [];
        foreach (var (group, cuts) in blocks.Cuts.Index())
        {
            foreach (var (other, cut) in cuts.OrderByDescending(entry => entry.Value).Take(TiesPerGroup))
                ties.Add(new Tie(Math.Min(group, other), Math.Max(group, other), blocks.StrengthOf(cut)));
        }
        return [.. ties.Distinct()];
    }

    /// <param name="Strength">From 0 to 1.</param>
    private readonly record struct Tie(int From, int To, double Strength);
}
