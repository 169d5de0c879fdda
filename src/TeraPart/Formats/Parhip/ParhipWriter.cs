using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Writes ParHIP binary with 4-byte numbers wherever they fit, since 32-bit builds of other tools read only those.</summary>
internal static class ParhipWriter
{
    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        using var degrees = run.Memory.Allocate<uint>(graph.VertexCount);
        var arcsBefore = new long[graph.VertexCount / scan.Grain + 2];
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                arcsBefore[begin / scan.Grain + 1] += degrees[vertex] = (uint)scan.DegreeOf(worker, vertex);
        });
        for (int piece = 1; piece < arcsBefore.Length; piece++)
            arcsBefore[piece] += arcsBefore[piece - 1];

        var totals = (graph as Graph)?.Totals ?? default;
        int vertexWidth = graph.VertexWeights.AreUnit ? 0 : totals.HeaviestVertex <= int.MaxValue ? 4 : 8;
        int edgeWidth = !graph.HasEdgeWeights ? 0 : totals.ArcWeight / 2 <= int.MaxValue ? 4 : 8;
        var layout = ParhipLayout.Arrange(graph.VertexCount, arcsBefore[^1], 4, 4, vertexWidth, edgeWidth);
        if (layout.EdgeWeights.End > uint.MaxValue)
            layout = ParhipLayout.Arrange(graph.VertexCount, arcsBefore[^1], 8, 4, vertexWidth, edgeWidth);
        output.Write(MemoryMarshal.AsBytes([layout.Flags, graph.VertexCount, arcsBefore[^1], layout.Targets.Start])[..(int)layout.Offsets.PositionOf(1)]);

        void WriteSection(Section section, Action<int, uint, NativeList<byte>> addVertex) =>
            OrderedWriter.Write(run, output, section.Width == 0 ? 0 : graph.VertexCount, scan.Grain, (worker, begin, end, bytes) =>
            {
                for (uint vertex = (uint)begin; vertex < end; vertex++)
                    addVertex(worker, vertex, bytes);
            });

        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (_, begin, end, bytes) =>
        {
            for (long vertex = begin, arc = arcsBefore[begin / scan.Grain]; vertex < end; vertex++)
                Add(bytes, layout.Targets.PositionOf(arc += degrees[vertex]), layout.Offsets.Width);
        });
        WriteSection(layout.Targets, (worker, vertex, bytes) => bytes.AddRange(MemoryMarshal.AsBytes(scan.ArcsOf(worker, vertex).Targets.AsSpan())));
        WriteSection(layout.VertexWeights, (_, vertex, bytes) => Add(bytes, graph.VertexWeights[vertex], vertexWidth));
        WriteSection(layout.EdgeWeights, (worker, vertex, bytes) =>
        {
            foreach (long weight in scan.ArcsOf(worker, vertex).Weights.AsSpan())
                Add(bytes, weight, edgeWidth);
        });
        return arcsBefore[^1] / 2;
    }

    private static void Add(NativeList<byte> bytes, long value, int width) => bytes.AddRange(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in value))[..width]);
}
