using System.Net;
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
    private const int MostGroups = 96, MostWeightCharts = 8;

    private const string Style = """
        :root { color-scheme: light dark; --ink: light-dark(#1d2530, #e4e8ee); --soft: light-dark(#5b6675, #9aa5b4); --line: light-dark(#dde2e8, #39424e); --bar: light-dark(#2563a8, #6aa7e8); --bad: #d1373b; --good: #1f8a4c }
        body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); max-width: 940px; margin: 24px auto; padding: 0 16px }
        h1 { font-size: 24px; margin: 0 } h2 { font-size: 17px; margin: 28px 0 2px } p { margin: 2px 0 8px; color: var(--soft); overflow-wrap: anywhere }
        header { border-left: 6px solid var(--good); padding: 4px 14px } header.failed { border-color: var(--bad) }
        dl { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 18px 0 } dt { color: var(--soft); font-size: 13px } dd { margin: 0; font-size: 21px }
        .pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); gap: 0 28px }
        svg { width: 100%; font-size: 12px } text { fill: var(--soft) } .label { fill: #fff; pointer-events: none }
        .bar { fill: var(--bar) } .over { fill: var(--bad) } .plot { fill: none; stroke: var(--line) } .grid { stroke: var(--line) } .tie { stroke: var(--soft); opacity: .55 }
        .limit { stroke: var(--bad); stroke-dasharray: 6 4; stroke-width: 1.5 }
        table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; font-size: 13px } td, th { padding: 2px 8px; text-align: right; white-space: nowrap }
        th { border-bottom: 1px solid var(--line) } td:first-child, th:first-child { text-align: left } td.gauge { width: 30% } .gauge div { height: 10px; background: var(--bar) }
        """;

    /// <summary>What the report takes for each vertex, beyond a plain run.</summary>
    public const int FurtherBytesPerVertex = 4;

    public static void Write(RunContext run, string name, Graph graph, NativeArray<uint> blocks, PartitionOptions options, PartitionQuality quality, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        string title = WebUtility.HtmlEncode(name);
        var page = new StringBuilder($"<!doctype html><html lang='en'><meta charset='utf-8'><meta name='viewport' content='width=device-width'><title>{title}</title><style>{Style}</style>");
        page.Put($"<header class='{(quality.IsFeasible ? "" : "failed")}'><h1>{(quality.IsFeasible ? "Feasible: every limit holds" : "Not feasible")}</h1>");
        page.Put($"<p>{title}{(quality.IsFeasible ? "" : $": {WebUtility.HtmlEncode(quality.Shortfall)}")}</p></header><dl>");
        void Figure(string label, FormattableString value) => page.Put($"<div><dt>{label}</dt><dd>").Put(value).Append("</dd></div>");
        Figure("Blocks", $"{options.Blocks:N0}");
        Figure("Cut", $"{quality.Cut:N0}");
        Figure("Share of edges cut", $"{200.0 * quality.Cut / Math.Max(1, graph.Totals.ArcWeight):F2}%");
        Figure("Imbalance", $"{100 * quality.Imbalance:F2}%");
        Figure("Vertices", $"{graph.VertexCount:N0}");
        Figure("Edges", $"{graph.EdgeCount:N0}");
        if (quality.Communication is { } communication)
            Figure("Volume", $"{communication.Volume:N0}");
        page.Append("</dl>");

        AddWeights(page, run, graph, blocks, options, quality);
        var groups = new BlockGraph(run, graph, blocks, options.Blocks, MostGroups);
        string unit = groups.BlocksPerGroup == 1 ? "blocks" : $"groups of {groups.BlocksPerGroup} consecutive blocks";
        page.Put($"<div class='pair'><section><h2>Cut between blocks</h2><p>Edge weight between {unit}.</p>");
        foreach (string part in Charts.HeatMap(groups).Prepend(page.ToString()))
            output.Write(Encoding.UTF8.GetBytes(part));
        page.Clear().Put($"</section><section><h2>The blocks as a graph</h2><p>The strongest ties of the {unit}.</p>{Charts.Drawing(groups)}</section></div>");
        AddCosts(page, run.Clock);
        output.Write(Encoding.UTF8.GetBytes(page.Append("</html>\n").ToString()));
    }

    private static void AddWeights(StringBuilder page, RunContext run, Graph graph, NativeArray<uint> blocks, PartitionOptions options, PartitionQuality quality)
    {
        using var problem = Problem.Of(run, graph, options);
        foreach (var (index, constraint) in problem.Constraints.Index().OrderByDescending(entry => quality.Loads[entry.Index].Weight > quality.Loads[entry.Index].Limit).Take(MostWeightCharts))
        {
            using var census = new BlockCensus(run, problem.Graph.WeightsOf(index), blocks, options.Blocks);
            page.Put($"<h2>Block {constraint.Name} against the limit</h2><p>From the fullest block to the emptiest. The limit is {(options.TargetWeights == null ? "" : "at most ")}{constraint.LargestLimit:N0}.</p>");
            page.Append(Charts.Weights(census.Weights.Slice(0, options.Blocks).ToArray(), constraint));
        }
    }

    private static void AddCosts(StringBuilder page, PhaseClock clock)
    {
        clock.Lap();
        var (longest, largest) = (Math.Max(1e-9, clock.Steps.Values.Max(step => step.Seconds)), Math.Max(1.0, clock.Steps.Values.Max(step => step.PeakBytes)));
        page.Put($"<h2>Time and memory</h2><p>{clock.Steps.Values.Sum(step => step.Seconds):F2} s in all. Level 0 is the input. Memory is the peak of the graph's and the algorithms' data.</p>");
        page.Append("<table><tr><th>Phase<th>Level<th>Seconds<th><th>Memory<th>");
        foreach (var ((phase, level), (seconds, bytes)) in clock.Steps)
        {
            page.Put($"<tr><td>{PhaseClock.NameOf(phase)}<td>{level}<td>{seconds:F3}<td class='gauge'><div style='width:{100 * seconds / longest:F1}%'></div>");
            page.Put($"<td>{Words.Size(bytes)}<td class='gauge'><div style='width:{100 * bytes / largest:F1}%'></div>");
        }
        page.Append("</table>");
    }
}
