using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal static class MetisWriter
{
    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        long edges = scan.CountArcs() / 2;
        VertexWeights[] weights = graph.VertexWeights.AreUnit ? [] : [graph.VertexWeights, .. graph.FurtherWeights];
        var layout = new MetisLine(HasSizes: !graph.Sizes.AreUnit, weights.Length, graph.HasEdgeWeights);
        VertexWeights[] columns = layout.HasSizes ? [graph.Sizes, .. weights] : weights;

        output.Write(Encoding.ASCII.GetBytes(HeaderOf(graph.VertexCount, edges, layout)));
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (worker, begin, end, text) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                long lineStart = text.Count;
                foreach (var column in columns)
                    text.AddNumber((ulong)column[vertex], ' ');
                AddArcs(text, scan.ArcsOf(worker, vertex).All, layout.HasEdgeWeights);
                EndLine(text, lineStart);
            }
        });
        return edges;
    }

    private static string HeaderOf(uint vertices, long edges, MetisLine layout)
    {
        string format = layout.Format > 0 ? $" {layout.Format:000}" : "";
        string constraints = layout.WeightCount > 1 ? $" {layout.WeightCount}" : "";
        return $"{vertices} {edges}{format}{constraints}\n";
    }

    private static void AddArcs(NativeList<byte> text, Arcs arcs, bool withWeights)
    {
        for (long i = 0; i < arcs.Count; i++)
        {
            text.AddNumber(arcs.Targets[i] + 1UL, ' ');
            if (withWeights)
                text.AddNumber((ulong)arcs.Weights[i], ' ');
        }
    }

    /// <summary>The newline takes the place of the blank after the last number, if there is one.</summary>
    private static void EndLine(NativeList<byte> text, long lineStart)
    {
        if (text.Count > lineStart)
            text.Resize(text.Count - 1);
        text.Add((byte)'\n');
    }
}
