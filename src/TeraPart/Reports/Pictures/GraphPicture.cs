using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Reports;

/// <summary>A partitioned graph to draw.</summary>
/// <param name="IsCoarse">Whether its vertices are clusters of another's.</param>
internal sealed record Sketch(Graph Graph, NativeArray<uint> Blocks, bool IsCoarse);

/// <summary>Any graph as dots in its blocks' colours. A dot is a cluster of vertices that lie in one group.</summary>
internal sealed class GraphPicture(RunContext run, BlockGraph groups)
{
    /// <summary>What coarsening takes for each vertex.</summary>
    public const long BytesPerVertex = 48;

    private const int MostDots = 1200, LinesPerDot = 4;
    private const int Side = 800, Margin = 14;

    /// <summary>A level that keeps more of its vertices is the last.</summary>
    private const double Stalled = 0.95;

    public (string Picture, string Legend) Draw(Sketch sketch)
    {
        var (graph, blocks, isCoarse) = sketch;
        using var inGroups = run.NewShared<uint>(graph.VertexCount);
        run.Team.ForEach(graph.VertexCount, vertex => inGroups[vertex] = blocks[vertex] / (uint)groups.BlocksPerGroup);
        using var overlay = new Overlay(run, [inGroups]);
        var input = graph.With([], VertexWeights.Unit);
        var coarse = Coarsen(input, overlay);
        using var made = coarse == input ? null : coarse;

        uint[] dots = Heaviest(coarse);
        string picture = Draw(coarse, dots, Array.ConvertAll(dots, vertex => overlay.First![vertex]));
        double shown = 100.0 * dots.Sum(coarse.Weight) / Math.Max(1, coarse.TotalWeight);
        string dot = coarse == input && !isCoarse ? "a vertex" : "a cluster of vertices, as large as it is heavy";
        string part = dots.Length < coarse.VertexCount ? $" The dots hold {Math.Floor(shown)}% of the weight." : "";
        return (picture, $"A dot is {dot}. Lines are its heaviest edges, and dark where they are cut.{part}");
    }

    private Graph Coarsen(Graph input, Overlay overlay)
    {
        var graph = input;
        // The clusters may grow fourfold on each level, so that the last is not far below the number of dots.
        const int Growth = 4;
        long finalLimit = Math.Max(2, Growth * (input.TotalWeight / MostDots));
        for (ulong level = 0; graph.VertexCount > MostDots; level++)
        {
            var fine = graph;
            long limit = Math.Min(finalLimit, Math.Max(2, 2 * Growth * (fine.TotalWeight / fine.VertexCount)));
            using (var labels = LabelPropagationClusterer.Cluster(run, fine, limit, default, level))
            {
                overlay.Split(labels, new Ranks(fine));
                using var contraction = new Contraction(run, fine, labels);
                overlay.Contract(contraction);
                graph = contraction.Build(EdgeSampler.KeepAll);
            }
            bool hasStalled = graph.VertexCount > Stalled * fine.VertexCount;
            if (fine != input)
                fine.Dispose();
            if (hasStalled)
                break;
        }
        return graph;
    }

    /// <summary>A hash settles ties, so that no end of the numbering is favoured.</summary>
    private static uint[] Heaviest(Graph graph)
    {
        var kept = new PriorityQueue<uint, (long, ulong)>();
        for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            kept.Enqueue(vertex, (graph.Weight(vertex), Rng.Hash(0, vertex)));
            if (kept.Count > MostDots)
                kept.Dequeue();
        }
        return [.. kept.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private string Draw(Graph graph, uint[] dots, uint[] colors)
    {
        var lines = HeaviestEdges(graph, dots);
        var ends = lines.Concat(lines.Select(line => (From: line.To, To: line.From))).ToLookup(l => l.From, l => l.To);
        int[][] neighbors = [.. Enumerable.Range(0, dots.Length).Select(dot => ends[dot].ToArray())];
        var layout = StressLayout.Of(neighbors, (one, other) => colors[one] != colors[other]);
        Vector2 At(int dot) => new Vector2(Margin) + layout[dot] * (Side - 2 * Margin);

        var svg = Markup.StartSvg(Side, Side, "The graph in the colours of its blocks");
        foreach (var kind in lines.GroupBy(line => colors[line.From] != colors[line.To]))
        {
            svg.Put($"<path class='{(kind.Key ? "crossing" : "inner")}' d='");
            foreach (var (from, to) in kind)
                svg.Put($"M{At(from).X:F0} {At(from).Y:F0}L{At(to).X:F0} {At(to).Y:F0}");
            svg.Append("'/>");
        }
        double typicalWeight = Math.Max(1, dots.Average(graph.Weight));
        double typicalRadius = Math.Min(Margin, Side / 5 / Math.Sqrt(dots.Length));
        foreach (var (dot, vertex) in dots.Index())
        {
            double radius = Math.Clamp(typicalRadius * Math.Sqrt(graph.Weight(vertex) / typicalWeight), 2, Margin);
            svg.Put($"<circle cx='{At(dot).X:F0}' cy='{At(dot).Y:F0}' r='{radius:F1}' ");
            svg.Put($"fill='{Palette.Css(colors[dot])}'><title>{groups.NameOf((int)colors[dot])}</title></circle>");
        }
        return svg.Append("</svg>").ToString();
    }

    /// <summary>Each once, between the places of its ends among the dots.</summary>
    private (int From, int To)[] HeaviestEdges(Graph graph, uint[] dots)
    {
        var placeOf = dots.Index().ToDictionary(dot => dot.Item, dot => dot.Index);
        using var reader = new NeighborReader(graph, run.Memory);
        HashSet<(int, int)> edges = [];
        List<(long Weight, int Place)> arcs = [];
        foreach (var (place, vertex) in dots.Index())
        {
            arcs.Clear();
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                for (int i = 0; i < count; i++)
                {
                    if (placeOf.TryGetValue(reader.Targets[i], out int other))
                        arcs.Add((reader.Weights[i], other));
                }
            }
            arcs.Sort();
            foreach (var (_, other) in arcs.TakeLast(LinesPerDot))
                edges.Add((Math.Min(place, other), Math.Max(place, other)));
        }
        return [.. edges];
    }
}
