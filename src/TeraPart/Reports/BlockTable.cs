using System.Text;

namespace TeraPart.Reports;

/// <summary>A row for each block. Of very many, only those at either end of some column.</summary>
internal static class BlockTable
{
    private const int MostRows = 1024, RowsAtEachEnd = 20;

    public static void Add(StringBuilder page, BlockFacts facts, BlockGraph groups)
    {
        var all = Enumerable.Range(0, groups.BlockCount);
        IEnumerable<int> Extremes(BlockColumn column)
        {
            int[] sorted = [.. all.OrderBy(block => column.Values[block])];
            return [.. sorted[..RowsAtEachEnd], .. sorted[^RowsAtEachEnd..]];
        }

        bool showsAll = groups.BlockCount <= MostRows;
        page.Append("<h2>The blocks</h2><p>Edges is the sum of the degrees. ")
            .Append("Cut is the weight of the edges that leave the block. ")
            .Append("Volume counts each vertex once for each other block next to it. The largest values are bold.");
        if (!showsAll)
            page.Put($" Only the {RowsAtEachEnd} blocks at either end of each column are listed.");
        page.Append("</p><div class='scrolls' tabindex='0'><table id='blocks'><thead><tr><th>Block");
        page.AppendJoin("", facts.Columns.Select(column => $"<th>{column.Title}")).Append("<tbody>");

        long[] largest = Array.ConvertAll(facts.Columns, column => column.Values.Max());
        bool[] varies = Array.ConvertAll(facts.Columns, column => column.Values.Min() < column.Values.Max());
        foreach (int block in showsAll ? all : facts.Columns.SelectMany(Extremes).Distinct().Order())
        {
            page.Put($"<tr><td>{Markup.Swatch(Palette.Css(block / groups.BlocksPerGroup))}{block}");
            foreach (var (index, column) in facts.Columns.Index())
            {
                bool standsOut = varies[index] && column.Values[block] == largest[index];
                page.Append(standsOut ? "<td class='most'>" : "<td>").Put($"{column.Values[block]:N0}");
            }
        }
        page.Append("</table></div>");
    }
}
