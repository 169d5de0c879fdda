using System.Text;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Reports;

/// <summary>One page about a partition, without scripts and without the network.</summary>
internal static class HtmlReport
{
    /// <summary>What the report takes for each vertex, beyond a plain run.</summary>
    public const int FurtherBytesPerVertex = 4;

    // These keep the page from growing with the number of blocks or of weights.
    private const int MostGroups = 96;
    private const int MostWeightCharts = 8;

    /// <summary>Keeps the gauges finite where the clock has not moved.</summary>
    private const double LeastSeconds = 1e-9;

    public static void Write(
        RunContext run,
        string name,
        Graph graph,
        NativeArray<uint> blocks,
        PartitionOptions options,
        PartitionQuality quality,
        OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        var page = new StringBuilder();
        void Flush()
        {
            output.Write(Encoding.UTF8.GetBytes(page.ToString()));
            page.Clear();
        }

        AddHeader(page, Markup.Text(name), quality);
        AddKeyFigures(page, graph, options, quality);
        AddWeights(page, run, graph, blocks, options, quality);

        var groups = new BlockGraph(run, graph, blocks, options.Blocks, MostGroups);
        string unit = groups.BlocksPerGroup == 1 ? "blocks" : $"groups of {groups.BlocksPerGroup} consecutive blocks";
        page.Put($"<div class='pair'><section><h2>Cut between blocks</h2><p>Edge weight between {unit}.</p>");
        foreach (string row in new HeatMap(groups).Draw())
        {
            page.Append(row);
            Flush();
        }
        page.Put($"</section><section><h2>The blocks as a graph</h2><p>The strongest ties of the {unit}.</p>");
        page.Append(BlockDrawing.Draw(groups)).Append("</section></div>");

        AddCosts(page, run.Clock);
        page.Append("</html>\n");
        Flush();
    }

    private static void AddHeader(StringBuilder page, string title, PartitionQuality quality)
    {
        page.Append("<!doctype html><html lang='en'><meta charset='utf-8'>");
        page.Append("<meta name='viewport' content='width=device-width'>");
        page.Put($"<title>{title}</title><style>{ReportStyle.Css}</style>");
        if (quality.IsFeasible)
        {
            page.Put($"<header class=''><h1>Feasible: every limit holds</h1><p>{title}</p></header>");
        }
        else
        {
            string shortfall = Markup.Text(quality.Shortfall!);
            page.Put($"<header class='failed'><h1>Not feasible</h1><p>{title}: {shortfall}</p></header>");
        }
    }

    private static void AddKeyFigures(
        StringBuilder page, Graph graph, PartitionOptions options, PartitionQuality quality)
    {
        void Figure(string label, FormattableString value) =>
            page.Put($"<div><dt>{label}</dt><dd>").Put(value).Append("</dd></div>");

        // The arcs count each edge twice.
        double percentCut = 100.0 * 2 * quality.Cut / Math.Max(1, graph.Totals.ArcWeight);
        page.Append("<dl>");
        Figure("Blocks", $"{options.Blocks:N0}");
        Figure("Cut", $"{quality.Cut:N0}");
        Figure("Share of edges cut", $"{percentCut:F2}%");
        Figure("Imbalance", $"{100 * quality.Imbalance:F2}%");
        Figure("Vertices", $"{graph.VertexCount:N0}");
        Figure("Edges", $"{graph.EdgeCount:N0}");
        if (quality.Communication is { } communication)
            Figure("Volume", $"{communication.Volume:N0}");
        page.Append("</dl>");
    }

    /// <summary>The limits that are broken come first.</summary>
    private static void AddWeights(
        StringBuilder page,
        RunContext run,
        Graph graph,
        NativeArray<uint> blocks,
        PartitionOptions options,
        PartitionQuality quality)
    {
        bool IsBroken(int index) => quality.Loads[index].Weight > quality.Loads[index].Limit;

        using var problem = Problem.Of(run, graph, options);
        var brokenFirst = problem.Constraints.Index().OrderByDescending(entry => IsBroken(entry.Index));
        string atMost = options.TargetWeights == null ? "" : "at most ";
        foreach (var (index, constraint) in brokenFirst.Take(MostWeightCharts))
        {
            using var census = new BlockCensus(run, problem.Graph.WeightsOf(index), blocks, options.Blocks);
            page.Put($"<h2>Block {constraint.Name} against the limit</h2>");
            page.Append("<p>From the fullest block to the emptiest. ");
            page.Put($"The limit is {atMost}{constraint.LargestLimit:N0}.</p>");
            page.Append(WeightChart.Draw(census.Weights.Slice(0, options.Blocks).ToArray(), constraint));
        }
    }

    private static void AddCosts(StringBuilder page, PhaseClock clock)
    {
        void Gauge(double percent) => page.Put($"<td class='gauge'><div style='width:{percent:F1}%'></div>");

        clock.Lap();
        var steps = clock.Steps.Values;
        double longest = Math.Max(LeastSeconds, steps.Max(step => step.Seconds));
        double largest = Math.Max(1.0, steps.Max(step => step.PeakBytes));
        page.Put($"<h2>Time and memory</h2><p>{steps.Sum(step => step.Seconds):F2} s in all. ");
        page.Append("Level 0 is the input. Memory is the peak of the graph's and the algorithms' data.</p>");
        page.Append("<table><tr><th>Phase<th>Level<th>Seconds<th><th>Memory<th>");
        foreach (var ((phase, level), (seconds, bytes)) in clock.Steps)
        {
            page.Put($"<tr><td>{PhaseClock.NameOf(phase)}<td>{level}<td>{seconds:F3}");
            Gauge(100 * seconds / longest);
            page.Put($"<td>{Words.Size(bytes)}");
            Gauge(100 * bytes / largest);
        }
        page.Append("</table>");
    }
}
