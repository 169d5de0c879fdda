using System.Text;

namespace TeraPart.Reports;

/// <summary>A square for each pair of adjacent groups of blocks, as dark as their cut is large.</summary>
internal sealed class HeatMap(BlockGraph blocks)
{
    private const int Side = 440;
    private const int Left = 44;
    private const int Top = Left / 2;
    private const int PlotSide = Side - Left;
    private const int MostLabels = 8;

    private readonly double _cell = (double)PlotSide / blocks.Cuts.Length;

    /// <summary>It comes row by row, since it can take a megabyte.</summary>
    public IEnumerable<string> Draw()
    {
        var svg = Markup.StartSvg(Side + 2, Top + PlotSide + 2, "Cut between blocks");
        svg.Put($"<rect class='plot' x='{Left}' y='{Top}' width='{PlotSide}' height='{PlotSide}'/>");
        int rowsPerLabel = (blocks.Cuts.Length + MostLabels - 1) / MostLabels;
        for (int row = 0; row < blocks.Cuts.Length; row++)
        {
            AddCells(svg, row);
            if (row % rowsPerLabel == 0)
                AddLabels(svg, row);
            yield return svg.ToString();
            svg.Clear();
        }
        yield return "</svg>";
    }

    private void AddCells(StringBuilder svg, int row)
    {
        double y = Top + row * _cell;
        foreach (var (column, cut) in blocks.Cuts[row])
        {
            double x = Left + column * _cell;
            // Even the smallest cut leaves a trace.
            double opacity = 0.06 + 0.94 * blocks.StrengthOf(cut);
            svg.Put($"<rect class='bar' x='{x:F1}' y='{y:F1}' width='{_cell:F1}' height='{_cell:F1}' ");
            svg.Put($"opacity='{opacity:F2}'>");
            svg.Put($"<title>{blocks.NameOf(row)}, {blocks.NameOf(column)}: {cut:N0}</title></rect>");
        }
    }

    /// <summary>Beside the group's row, and above its column.</summary>
    private void AddLabels(StringBuilder svg, int group)
    {
        int firstBlock = group * blocks.BlocksPerGroup;
        double middle = (group + 0.5) * _cell;
        svg.Put($"<text x='{Left - 5}' y='{Top + middle + 4:F1}' text-anchor='end'>{firstBlock}</text>");
        svg.Put($"<text x='{Left + middle:F1}' y='{Top - 6}' text-anchor='middle'>{firstBlock}</text>");
    }
}
