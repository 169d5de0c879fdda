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
        bool hasVertexWeights = !graph.VertexWeights.AreUnit;
        string format = hasVertexWeights || graph.HasEdgeWeights ? $" 0{(hasVertexWeights ? 1 : 0)}{(graph.HasEdgeWeights ? 1 : 0)}" : "";
        output.Write(Encoding.ASCII.GetBytes($"{graph.VertexCount} {edges}{format}\n"));
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (worker, begin, end, text) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                long lineStart = text.Count;
                if (hasVertexWeights)
                    text.AddNumber((ulong)graph.VertexWeights[vertex], ' ');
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
