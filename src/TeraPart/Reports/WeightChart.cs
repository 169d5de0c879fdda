using System.Text;
using TeraPart.Partitions;

namespace TeraPart.Reports;

/// <summary>Bars for the blocks from the fullest to the emptiest, each as a share of its own limit.</summary>
internal sealed class WeightChart
{
    private const int Width = 860;
    private const int Height = 190;
    private const int Left = 48;
    private const int Top = 12;

    /// <summary>Of more blocks an even sample is shown, so that the figure does not grow with their number.</summary>
    private const int MostBars = 300;

    /// <summary>If every block is nearly full, the axis starts high, so that their differences show.</summary>
    private const double NearlyFull = 0.85;
    private const double RaisedAxisStart = 0.8;
    private const double Headroom = 1.01;

    private readonly StringBuilder _svg;
    private readonly Bar[] _sorted;
    private readonly double _axisStart;
    private readonly double _axisEnd;

    private WeightChart(long[] weights, Constraint constraint)
    {
        var bars = weights.Select((weight, block) => new Bar(block, weight, constraint.Limit(block)));
        _sorted = [.. bars.OrderByDescending(bar => bar.Fill)];
        _axisStart = _sorted[^1].Fill < NearlyFull ? 0 : RaisedAxisStart;
        _axisEnd = Math.Max(1, _sorted[0].Fill) * Headroom;
        _svg = Markup.StartSvg(Left + Width + 4, Top + Height + 24, "Block weights against the limit");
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
        double width = step > 5 ? 0.85 * step : step + 0.3;
        for (int index = 0; index < count; index++)
        {
            long rank = (long)index * (_sorted.Length - 1) / Math.Max(1, count - 1);
            var bar = _sorted[rank];
            string style = bar.Weight > bar.Limit ? "over" : "bar";
            double x = Left + index * step;
            double y = YOf(bar.Fill);
            double height = YOf(_axisStart) - y;
            _svg.Put($"<rect class='{style}' x='{x:F1}' y='{y:F1}' width='{width:F1}' height='{height:F1}'>");
            _svg.Put($"<title>block {bar.Block}: {bar.Weight:N0} of {bar.Limit:N0}</title></rect>");
        }
    }

    private void AddAxis()
    {
        double halfway = (_axisStart + 1) / 2;
        AddLine(_axisStart, "grid", $"{_axisStart * 100:F0}%");
        AddLine(halfway, "grid", $"{halfway * 100:F0}%");
        AddLine(1, "limit", "limit");
    }

    private void AddLine(double fill, string style, string label)
    {
        double y = YOf(fill);
        _svg.Put($"<line class='{style}' x1='{Left}' x2='{Left + Width}' y1='{y:F1}' y2='{y:F1}'/>");
        _svg.Put($"<text x='{Left - 6}' y='{y + 4:F1}' text-anchor='end'>{label}</text>");
    }

    private void AddCaptions()
    {
        const int Baseline = Top + Height + 18;
        var fullest = _sorted[0];
        var emptiest = _sorted[^1];
        _svg.Put($"<text x='{Left}' y='{Baseline}'>");
        _svg.Put($"fullest: block {fullest.Block}, {fullest.Weight:N0}</text>");
        _svg.Put($"<text x='{Left + Width}' y='{Baseline}' text-anchor='end'>");
        _svg.Put($"emptiest: block {emptiest.Block}, {emptiest.Weight:N0}</text>");
    }

    private double YOf(double fill) => Top + Height * (_axisEnd - fill) / (_axisEnd - _axisStart);

    private readonly record struct Bar(int Block, long Weight, long Limit)
    {
        public double Fill => Weight / Math.Max(1.0, Limit);
    }
}
