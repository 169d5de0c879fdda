using System.Text;
using TeraPart.Partitions;

namespace TeraPart.Reports;

/// <summary>Bars for the blocks from the fullest to the emptiest, each as a share of its own limit.</summary>
internal sealed class WeightChart
{
    /// <summary>Widths are in percent and heights in pixels, so that the text keeps its size on any screen.</summary>
    private const int Width = 100, Height = 150;
    private const int Top = 12;

    /// <summary>Of more blocks an even sample is shown, so that the figure does not grow with their number.</summary>
    private const int MostBars = 300;

    private const double Headroom = 1.01;

    private readonly StringBuilder _svg;
    private readonly Bar[] _sorted;
    private readonly double _axisEnd;

    private WeightChart(long[] weights, Constraint constraint)
    {
        var bars = weights.Select((weight, block) => new Bar(block, weight, constraint.Limit(block)));
        _sorted = [.. bars.OrderByDescending(bar => bar.Fill)];
        _axisEnd = Math.Max(1, _sorted[0].Fill) * Headroom;
        _svg = new StringBuilder()
            .Put($"<svg class='chart' height='{Top + Height + 40}' role='img' aria-label='Weights against the limit'>");
    }

    public static string Draw(long[] weights, Constraint constraint)
    {
        var chart = new WeightChart(weights, constraint);
        chart.AddBars();
        chart.AddAxis();
        chart.AddCaptions();
        return chart._svg.Append("</svg>").ToString();
    }

    private void AddBars()
    {
        int count = Math.Min(_sorted.Length, MostBars);
        double step = (double)Width / count;
        // Wide bars stand apart. Narrow ones overlap, so that no seams show.
        double width = step > 1 ? 0.85 * step : step + 0.05;
        for (int index = 0; index < count; index++)
        {
            long rank = (long)index * (_sorted.Length - 1) / Math.Max(1, count - 1);
            var bar = _sorted[rank];
            string style = bar.Weight > bar.Limit ? "over" : "bar";
            double x = index * step;
            double y = YOf(bar.Fill);
            double height = YOf(0) - y;
            _svg.Put($"<rect class='{style}' x='{x:F2}%' y='{y:F1}' width='{width:F2}%' height='{height:F1}'>");
            _svg.Put($"<title>block {bar.Block}: {bar.Weight:N0} of {bar.Limit:N0}</title></rect>");
        }
    }

    private void AddAxis()
    {
        AddLine(0, "grid", "0%");
        AddLine(0.5, "grid", "50%");
        AddLine(1, "limit", "limit");
    }

    private void AddLine(double fill, string style, string label)
    {
        double y = YOf(fill);
        _svg.Put($"<line class='{style}' x1='0' x2='{Width}%' y1='{y:F1}' y2='{y:F1}'/>");
        _svg.Put($"<text x='-6' y='{y + 4:F1}' text-anchor='end'>{label}</text>");
    }

    private void AddCaptions()
    {
        const int Baseline = Top + Height + 18;
        var fullest = _sorted[0];
        var emptiest = _sorted[^1];
        _svg.Put($"<text y='{Baseline}'>");
        _svg.Put($"fullest: block {fullest.Block}, {fullest.Weight:N0}</text>");
        _svg.Put($"<text x='{Width}%' y='{Baseline + 16}' text-anchor='end'>");
        _svg.Put($"emptiest: block {emptiest.Block}, {emptiest.Weight:N0}</text>");
    }

    private double YOf(double fill) => Top + Height * (_axisEnd - fill) / _axisEnd;

    private readonly record struct Bar(int Block, long Weight, long Limit)
    {
        public double Fill => Weight / Math.Max(1.0, Limit);
    }
}
