using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Writes ParHIP binary with 4-byte numbers wherever they fit, since 32-bit builds of other tools read only those.
/// KaHIP reads only version 3, with 8-byte numbers and no weights.
/// </summary>
internal sealed class ParhipWriter(RunContext run, IAdjacency graph, AdjacencyScan scan, OutputFile output)
{
    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output, bool isVersion3)
    {
        using var scan = new AdjacencyScan(run, graph);
        using var degrees = run.Memory.Allocate<uint>(graph.VertexCount);
        var writer = new ParhipWriter(run, graph, scan, output);
        long[] arcsBeforePiece = writer.CountArcs(degrees);
        long arcs = arcsBeforePiece[^1];
        var layout = isVersion3
            ? ParhipLayout.Arrange(graph.VertexCount, arcs, ParhipTraits.Version3)
            : writer.NarrowestLayout(arcs);
        var flags = isVersion3 ? ParhipTraits.Version3 : layout.Flags;

        output.Write(MemoryMarshal.AsBytes([(long)flags, graph.VertexCount, arcs]));
        writer.WriteOffsets(layout, degrees, arcsBeforePiece);
        writer.WriteTargets(layout.Targets.Width);
        if (layout.VertexWeights.IsPresent)
            writer.WriteVertexWeights(layout.VertexWeights.Width);
        if (layout.EdgeWeights.IsPresent)
            writer.WriteEdgeWeights(layout.EdgeWeights.Width);
        return arcs / 2;
    }

    /// <summary>Fills in the degrees. Returns the arcs before each piece of the scan, and lastly all of them.</summary>
    private long[] CountArcs(NativeArray<uint> degrees)
    {
        var arcsBefore = new long[graph.VertexCount / scan.Grain + 2];
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                degrees[vertex] = (uint)scan.DegreeOf(worker, vertex);
                arcs += degrees[vertex];
            }
            arcsBefore[begin / scan.Grain + 1] = arcs;
        });
        for (int piece = 1; piece < arcsBefore.Length; piece++)
            arcsBefore[piece] += arcsBefore[piece - 1];
        return arcsBefore;
    }

    private ParhipLayout NarrowestLayout(long arcs)
    {
        var totals = (graph as Graph)?.Totals ?? default;
        int vertexWidth = graph.VertexWeights.AreUnit ? 0 : WidthOf(totals.HeaviestVertex);
        int edgeWidth = graph.HasEdgeWeights ? WidthOf(totals.ArcWeight / 2) : 0;

        ParhipLayout WithOffsetsOf(int width) =>
            ParhipLayout.Arrange(graph.VertexCount, arcs, width, sizeof(uint), vertexWidth, edgeWidth);

        var narrow = WithOffsetsOf(sizeof(uint));
        return narrow.FileBytes <= uint.MaxValue ? narrow : WithOffsetsOf(sizeof(long));
    }

    private static int WidthOf(long weight) => weight <= int.MaxValue ? sizeof(int) : sizeof(long);

    /// <summary>Where the first vertex's neighbours start, and then where those of each vertex end.</summary>
    private void WriteOffsets(ParhipLayout layout, NativeArray<uint> degrees, long[] arcsBeforePiece)
    {
        var targets = layout.Targets;
        int width = layout.Offsets.Width;
        output.Write(MemoryMarshal.AsBytes([targets.Start])[..width]);
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (_, begin, end, bytes) =>
        {
            long arcs = arcsBeforePiece[begin / scan.Grain];
            for (long vertex = begin; vertex < end; vertex++)
            {
                arcs += degrees[vertex];
                Add(bytes, targets.PositionOf(arcs), width);
            }
        });
    }

    private void WriteTargets(int width) => WriteEachVertex((worker, vertex, bytes) =>
    {
        var targets = scan.ArcsOf(worker, vertex).Targets.AsSpan();
        if (width == sizeof(uint))
        {
            bytes.AddRange(MemoryMarshal.AsBytes(targets));
            return;
        }
        foreach (uint target in targets)
            Add(bytes, target, width);
    });

    private void WriteVertexWeights(int width) =>
        WriteEachVertex((_, vertex, bytes) => Add(bytes, graph.VertexWeights[vertex], width));

    private void WriteEdgeWeights(int width) => WriteEachVertex((worker, vertex, bytes) =>
    {
        foreach (long weight in scan.ArcsOf(worker, vertex).Weights.AsSpan())
            Add(bytes, weight, width);
    });

    private void WriteEachVertex(Action<int, uint, NativeList<byte>> addVertex) =>
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (worker, begin, end, bytes) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                addVertex(worker, vertex, bytes);
        });

    private static void Add(NativeList<byte> bytes, long value, int width) =>
        bytes.AddRange(MemoryMarshal.AsBytes(new ReadOnlySpan<long>(in value))[..width]);
}
