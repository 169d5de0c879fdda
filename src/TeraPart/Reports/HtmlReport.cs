using System.Text;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Reports;

/// <summary>One page about a partition, without scripts and without the network.</summary>
/// <param name="output">Null on the ranks that only help to count.</param>
internal sealed class HtmlReport(OutputFile? output, string name, string commandLine)
{
    /// <summary>What the report takes for each vertex, beyond a plain run.</summary>
    public const int FurtherBytesPerVertex = 4;

    // These keep the page from growing with the number of blocks or of weights.
    private const int MostGroups = 96;
    private const int MostWeightCharts = 8;

    /// <summary>Keeps the gauges finite where the clock has not moved.</summary>
    private const double LeastSeconds = 1e-9;

    /// <summary>Null for a partition that is only judged.</summary>
    public long? Seed { get; init; }

    /// <summary>Which graph of its mesh the graph is, if it has one.</summary>
    public MeshGraph MeshGraph { get; init; }

    /// <param name="ranks">If the graph is one rank's part. Then all ranks make this call.</param>
    /// <param name="sketch">What is then drawn in its place, if anything.</param>
    public void Write(
        RunContext run,
        Graph graph,
        NativeArray<uint> blocks,
        Limits limits,
        PartitionQuality quality,
        Ranks? ranks = null,
        Sketch? sketch = null)
    {
        sketch ??= ranks == null ? new Sketch(graph, blocks, IsCoarse: false) : null;
        ranks ??= new Ranks(graph);
        run.Clock.Enter(Phase.Writing);
        var page = new StringBuilder();
        var encoder = Encoding.UTF8.GetEncoder();
        void Flush()
        {
            // Piece by piece, since a large string would stay in memory for long.
            foreach (var piece in page.GetChunks())
            {
                byte[] bytes = new byte[encoder.GetByteCount(piece.Span, flush: false)];
                encoder.GetBytes(piece.Span, bytes, flush: false);
                output?.Write(bytes);
            }
            page.Clear();
        }

        var facts = new BlockFacts(run, graph, ranks, blocks, limits.Blocks);
        var groups = new BlockGraph(run, graph, blocks, limits.Blocks, MostGroups, ranks);
        var findings = new Findings(ranks.Totals, limits, quality, facts).All();
        AddHeader(page, Markup.Text(name), quality, [.. run.Warnings, .. findings]);
        AddKeyFigures(page, ranks, limits, quality, facts);
        AddPicture(page, run, sketch, groups);
        Flush();
        using (var problem = Problem.Of(run, graph, limits, ranks))
            AddWeights(page, run, problem, blocks, limits, quality);
        BlockTable.Add(page, facts, groups);
        Flush();

        string unit = groups.BlocksPerGroup == 1 ? "blocks" : $"groups of {groups.BlocksPerGroup} consecutive blocks";
        page.Put($"<div class='pair'><section><h2>Cut between blocks</h2><p>Edge weight between {unit}: ");
        page.Put($"<span class='scale'></span> from little to {groups.LargestCut:N0}.</p>");
        foreach (string row in new HeatMap(groups).Draw())
        {
            page.Append(row);
            Flush();
        }
        page.Put($"</section><section><h2>The blocks as a graph</h2><p>The strongest ties of the {unit}. ");
        page.Append("A thicker line is a larger cut.</p>");
        page.Append(BlockDrawing.Draw(groups)).Append("</section></div>");

        AddCosts(page, run.Clock);
        string seed = Seed == null ? "" : FormattableString.Invariant($"seed {Seed}, ");
        page.Put($"<h2>How this was made</h2><pre>{Markup.Text(commandLine)}</pre>");
        string each = ranks.Count == 1 ? "" : $" on each of {ranks.Count} ranks; time and memory are the first's";
        page.Put($"<p>terapart {Product.Version}, {seed}{Words.Count(run.Team.Size, "thread")}{each}</p></html>\n");
        Flush();
    }

    private static void AddHeader(
        StringBuilder page, string title, PartitionQuality quality, List<(string Finding, string Remedy)> findings)
    {
        page.Append("<!doctype html><html lang='en'><meta charset='utf-8'>");
        page.Append("<meta name='viewport' content='width=device-width'>");
        page.Put($"<title>{title}</title><style>{ReportStyle.Css}</style>");
        var (style, verdict) = (quality.IsFeasible, findings.Count) switch
        {
            (false, _) => ("failed", "Not feasible"),
            (_, 0) => ("", "Every limit holds, and nothing stands out"),
            (_, 1) => ("doubtful", "Every limit holds, but one thing deserves attention"),
            (_, var count) => ("doubtful", $"Every limit holds, but {count} things deserve attention"),
        };
        page.Put($"<header class='{style}'><h1>{verdict}</h1><p>{title}</p><ul>");
        if (quality.Shortfall != null)
            page.Put($"<li><b>{Sentence(quality.Shortfall)}</b>");
        foreach (var (finding, remedy) in findings)
            page.Put($"<li><b>{Sentence(finding)}</b> {Sentence(remedy)}");
        page.Append("</ul></header>");
    }

    /// <summary>A flag is set as code, which keeps a line from breaking at its hyphens.</summary>
    private static string Sentence(string words) => string.Join(' ', $"{char.ToUpperInvariant(words[0])}{words[1..]}"
        .Split(' ')
        .Select(word => word is ['-', '-', ..] ? $"<code>{Markup.Text(word)}</code>" : Markup.Text(word))) + ".";

    private void AddPicture(StringBuilder page, RunContext run, Sketch? sketch, BlockGraph groups)
    {
        if (sketch is not var (graph, blocks, _))
        {
            page.Append("<h2>The graph</h2><p>It does not shrink far enough for one rank to draw it.</p>");
            return;
        }

        // Pixels, or a layout and its text. Much of that lies on the managed heap.
        const long BytesForDrawing = 16 << 20;
        long room = run.Budget.AffordableBytes(besides: BytesForDrawing);
        bool hasRoom = room > 0;
        if (hasRoom)
            run.Memory.ChargeManaged(BytesForDrawing);
        bool canCoarsen = room > GraphPicture.BytesPerVertex * graph.VertexCount + run.Budget.MergeReserve;
        var (picture, legend) =
            hasRoom && graph.Mesh is { Coordinates: not null } mesh
                ? new MeshPicture(run, mesh).Draw(MeshGraph, blocks, groups.BlocksPerGroup)
            : canCoarsen ? new GraphPicture(run, groups).Draw(sketch)
            : ("", "Memory was too short to draw it.");
        string colors = groups.BlocksPerGroup == 1
            ? "The table below has each block's colour."
            : $"A colour stands for {groups.BlocksPerGroup} consecutive blocks.";
        page.Put($"<h2>The graph</h2><p>{legend} {colors}</p><figure>{picture}</figure>");
    }

    private static void AddKeyFigures(
        StringBuilder page, Ranks ranks, Limits limits, PartitionQuality quality, BlockFacts facts)
    {
        void Figure(string label, FormattableString value) =>
            page.Put($"<div><dt>{label}</dt><dd>").Put(value).Append("</dd></div>");

        // The arcs count each edge twice.
        double percentCut = 100.0 * 2 * quality.Cut / Math.Max(1, ranks.Totals.ArcWeight);
        page.Append("<dl>");
        Figure("Blocks", $"{limits.Blocks:N0}");
        Figure("Cut", $"{quality.Cut:N0}");
        Figure("Share of edges cut", $"{percentCut:F2}%");
        if (limits.Machine is { } machine && quality.LevelCuts is { } cuts)
        {
            Figure($"Cost on {machine.Name}", $"{cuts.Cost:#,0.##}");
            foreach (var (level, cut) in cuts.ByLevel.Index())
                Figure($"Cut at level {level + 1}{(level == 0 ? ", the top" : "")}", $"{cut:N0}");
        }
        if (quality.Movement is { } movement)
        {
            Figure("Moved", $"{movement.Moved:N0}");
            Figure("Share moved", $"{100 * movement.Share:F2}%");
            Figure($"Most sent, by block {movement.MostSent.Block}", $"{movement.MostSent.Size:N0}");
            Figure($"Most received, by block {movement.MostReceived.Block}", $"{movement.MostReceived.Size:N0}");
        }
        Figure("Imbalance", $"{100 * quality.Imbalance:F2}%");
        Figure("Vertices", $"{ranks.VertexCount:N0}");
        Figure("Edges", $"{ranks.Totals.Arcs / 2:N0}");
        Figure("Volume", $"{facts.Volume:N0}");
        page.Append("</dl>");
    }

    /// <summary>The limits that are broken come first.</summary>
    private static void AddWeights(
        StringBuilder page,
        RunContext run,
        Problem problem,
        NativeArray<uint> blocks,
        Limits limits,
        PartitionQuality quality)
    {
        bool IsBroken(int index) => quality.Loads[index].Weight > quality.Loads[index].Limit;

        var brokenFirst = problem.Constraints.Index().OrderByDescending(entry => IsBroken(entry.Index));
        string atMost = limits.Shares == null ? "" : "at most ";
        foreach (var (index, constraint) in brokenFirst.Take(MostWeightCharts))
        {
            using var census = new BlockCensus(run, problem.Graph.WeightsOf(index), blocks, limits.Blocks);
            problem.Ranks.Sum(census.Weights.All.Span);
            page.Put($"<h2>Block {constraint.Name} against the limit</h2>");
            page.Append("<p>From the fullest block to the emptiest. ");
            page.Put($"The limit is {atMost}{constraint.LargestLimit:N0}. ");
            page.Put($"{Markup.Swatch("var(--bar)")}within it {Markup.Swatch("var(--bad)")}beyond it</p>");
            page.Append(WeightChart.Draw(census.Weights.Slice(0, limits.Blocks).ToArray(), constraint));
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
        page.Append("<div class='scrolls' tabindex='0'><table><thead><tr>");
        page.Append("<th>Phase<th>Level<th>Seconds<th><th>Memory<th><tbody>");
        foreach (var ((phase, level), (seconds, bytes)) in clock.Steps)
        {
            page.Put($"<tr><td>{PhaseClock.NameOf(phase)}<td>{level}<td>{seconds:F3}");
            Gauge(100 * seconds / longest);
            page.Put($"<td>{Words.Size(bytes)}");
            Gauge(100 * bytes / largest);
        }
        page.Append("</table></div>");
    }
}
