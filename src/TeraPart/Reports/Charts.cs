using System.Numerics;
using System.Text;
using TeraPart.Partitions;

namespace TeraPart.Reports;

/// <summary>The figures of a report, as SVG. None grows with the number of blocks.</summary>
internal static class Charts
{
    private const int Side = 440, MostBars = 300;

    /// <summary>Blocks from the fullest to the emptiest, each as a share of its own limit.</summary>
    public static string Weights(long[] weights, Constraint constraint)
    {
        const int Width = 860, Height = 190, Left = 48, Top = 12;
        var sorted = weights.Select((weight, block) => (Block: block, Weight: weight, Fill: weight / Math.Max(1.0, constraint.Limit(block)))).OrderByDescending(bar => bar.Fill).ToArray();
        double high = Math.Max(1, sorted[0].Fill) * 1.01, low = sorted[^1].Fill < 0.85 ? 0 : 0.8;
        double YOf(double fill) => Top + Height * (high - fill) / (high - low);
        int bars = Math.Min(sorted.Length, MostBars);
        double step = (double)Width / bars;

        var svg = new StringBuilder($"<svg viewBox='0 0 {Left + Width + 4} {Top + Height + 24}' role='img' aria-label='Block weights against the limit'>");
        for (int bar = 0; bar < bars; bar++)
        {
            var (block, weight, fill) = sorted[(long)bar * (sorted.Length - 1) / Math.Max(1, bars - 1)];
            svg.Put($"<rect class='{(weight > constraint.Limit(block) ? "over" : "bar")}' x='{Left + bar * step:F1}' y='{YOf(fill):F1}' width='{(step > 5 ? 0.85 * step : step + 0.3):F1}' height='{YOf(low) - YOf(fill):F1}'>");
            svg.Put($"<title>block {block}: {weight:N0} of {constraint.Limit(block):N0}</title></rect>");
        }
        foreach (double fill in new[] { low, (low + 1) / 2, 1 })
            svg.Put($"<line class='{(fill == 1 ? "limit" : "grid")}' x1='{Left}' x2='{Left + Width}' y1='{YOf(fill):F1}' y2='{YOf(fill):F1}'/><text x='{Left - 6}' y='{YOf(fill) + 4:F1}' text-anchor='end'>{(fill == 1 ? "limit" : $"{fill * 100:F0}%")}</text>");
        svg.Put($"<text x='{Left}' y='{Top + Height + 18}'>fullest: block {sorted[0].Block}, {sorted[0].Weight:N0}</text>");
        return svg.Put($"<text x='{Left + Width}' y='{Top + Height + 18}' text-anchor='end'>emptiest: block {sorted[^1].Block}, {sorted[^1].Weight:N0}</text></svg>").ToString();
    }

    /// <summary>Darker by the square root of the cut, so that small borders still show. It comes row by row, since it can take a megabyte.</summary>
    public static IEnumerable<string> HeatMap(BlockGraph blocks)
    {
        const int Margin = 44;
        double cell = (double)(Side - Margin) / blocks.Cuts.Length, most = LargestCut(blocks);
        var svg = new StringBuilder($"<svg viewBox='0 0 {Side + 2} {Side}' role='img' aria-label='Cut between blocks'><rect class='plot' x='{Margin}' y='{Margin / 2}' width='{Side - Margin}' height='{Side - Margin}'/>");
        foreach (var (row, cuts) in blocks.Cuts.Index())
        {
            foreach (var (column, cut) in cuts)
            {
                svg.Put($"<rect class='bar' x='{Margin + column * cell:F1}' y='{Margin / 2 + row * cell:F1}' width='{cell:F1}' height='{cell:F1}' opacity='{0.06 + 0.94 * Math.Sqrt(cut / most):F2}'>");
                svg.Put($"<title>{blocks.NameOf(row)}, {blocks.NameOf(column)}: {cut:N0}</title></rect>");
            }
            yield return svg.ToString();
            svg.Clear();
            if (row % ((blocks.Cuts.Length + 7) / 8) != 0)
                continue;
            svg.Put($"<text x='{Margin - 5}' y='{Margin / 2 + (row + 0.5) * cell + 4:F1}' text-anchor='end'>{row * blocks.BlocksPerGroup}</text>");
            svg.Put($"<text x='{Margin + (row + 0.5) * cell:F1}' y='{Margin / 2 - 6}' text-anchor='middle'>{row * blocks.BlocksPerGroup}</text>");
        }
        yield return svg.Put($"<text x='{Side}' y='{Side - 4}' text-anchor='end'>darkest: {blocks.Cuts.SelectMany(cuts => cuts.Values).DefaultIfEmpty().Max():N0}</text></svg>").ToString();
    }

    /// <summary>Only each group's strongest ties are drawn, or a social graph would be all ink.</summary>
    public static string Drawing(BlockGraph blocks)
    {
        const int TiesPerGroup = 5;
        double most = LargestCut(blocks), radius = Math.Clamp(70 / Math.Sqrt(blocks.Cuts.Length), 5, 16);
        (int From, int To, double Strength)[] ties =
        [
            .. blocks.Cuts.SelectMany((cuts, from) => cuts.OrderByDescending(tie => tie.Value).Take(TiesPerGroup).Select(tie => (Math.Min(from, tie.Key), Math.Max(from, tie.Key), Math.Sqrt(tie.Value / most)))).Distinct(),
        ];
        Vector2[] points = LayOut(blocks.Cuts.Length, ties);
        Vector2 least = points.Aggregate(Vector2.Min), extent = Vector2.Max(points.Aggregate(Vector2.Max) - least, new Vector2(1e-3f));
        points = Array.ConvertAll(points, point => new Vector2(20) + (point - least) / extent * (Side - 40));

        var svg = new StringBuilder($"<svg viewBox='0 0 {Side} {Side}' role='img' aria-label='The blocks as a graph'>");
        foreach (var (from, to, strength) in ties)
            svg.Put($"<line class='tie' x1='{points[from].X:F0}' y1='{points[from].Y:F0}' x2='{points[to].X:F0}' y2='{points[to].Y:F0}' stroke-width='{0.4 + radius / 2 * strength:F1}'/>");
        foreach (var (group, point) in points.Index())
        {
            svg.Put($"<circle cx='{point.X:F0}' cy='{point.Y:F0}' r='{radius:F0}' fill='hsl({300 * group / points.Length} 55% 42%)'><title>{blocks.NameOf(group)}: cut {blocks.Cuts[group].Values.Sum():N0}</title></circle>");
            if (radius >= 11)
                svg.Put($"<text class='label' x='{point.X:F0}' y='{point.Y + 4:F0}' text-anchor='middle'>{group}</text>");
        }
        return svg.Append("</svg>").ToString();
    }

    public static StringBuilder Put(this StringBuilder text, FormattableString markup) => text.Append(FormattableString.Invariant(markup));

    private static double LargestCut(BlockGraph blocks) => blocks.Cuts.SelectMany(cuts => cuts.Values).Append(1).Max();

    /// <summary>Springs and repulsion, from a circle, on which consecutive blocks are mostly neighbours already.</summary>
    private static Vector2[] LayOut(int count, (int From, int To, double Strength)[] ties)
    {
        const int Steps = 400;
        Vector2[] points = [.. Enumerable.Range(0, count).Select(index => MathF.Sqrt(count) * new Vector2(MathF.Cos(MathF.Tau * index / count), MathF.Sin(MathF.Tau * index / count)))];
        for (int step = 0; step < Steps; step++)
        {
            // A pull to the centre keeps loose groups in the picture.
            Vector2[] forces = Array.ConvertAll(points, point => points.Aggregate(-0.1f * point, (force, other) => force + (point - other) / (Vector2.DistanceSquared(point, other) + 0.01f)));
            foreach (var (from, to, strength) in ties)
            {
                var pull = (points[to] - points[from]) * Vector2.Distance(points[from], points[to]) * (float)(0.05 + 0.5 * strength);
                (forces[from], forces[to]) = (forces[from] + pull, forces[to] - pull);
            }
            for (int index = 0; index < count; index++)
                points[index] += forces[index] * Math.Min(0.1f, 2 * (1 - (float)step / Steps) / (forces[index].Length() + 1e-6f));
        }
        return points;
    }
}
