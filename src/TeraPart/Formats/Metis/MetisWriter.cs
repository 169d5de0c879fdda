using System.Text;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal static unsafe class MetisWriter
{
    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        long edges = scan.CountArcs() / 2;
        VertexWeights[] weights = graph.VertexWeights.AreUnit ? [] : [graph.VertexWeights, .. graph.FurtherWeights], columns = graph.Sizes.AreUnit ? weights : [graph.Sizes, .. weights];
        int format = (graph.Sizes.AreUnit ? 0 : 100) + (weights.Length > 0 ? 10 : 0) + (graph.HasEdgeWeights ? 1 : 0);
        output.Write(Encoding.ASCII.GetBytes($"{graph.VertexCount} {edges}{(format > 0 ? $" {format:000}" : "")}{(weights.Length > 1 ? $" {weights.Length}" : "")}\n"));
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (worker, begin, end, text) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                long lineStart = text.Count;
                foreach (var column in columns)
                    text.AddNumber((ulong)column[vertex], ' ');
                var arcs = scan.ArcsOf(worker, vertex);
                for (long i = 0; i < arcs.Count; i++)
                {
                    text.AddNumber(arcs.Targets[i] + 1UL, ' ');
                    if (graph.HasEdgeWeights)
                        text.AddNumber((ulong)arcs.Weights[i], ' ');
                }
                if (text.Count > lineStart)
                    text.Resize(text.Count - 1);
                text.Add((byte)'\n');
            }
        });
        return edges;
    }
}
