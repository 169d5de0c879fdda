using System.IO.Hashing;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Writes .tpg from front to back, a segment at a time, so a generated graph need never be held whole.</summary>
internal static unsafe class TpgWriter
{
    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        VertexWeights[] weights = graph.VertexWeights.AreUnit ? [] : [graph.VertexWeights, .. graph.FurtherWeights], columns = graph.Sizes.AreUnit ? weights : [.. weights, graph.Sizes];
        var ids = graph.Ids switch { null => TpgIds.None, { AreNames: true } => TpgIds.Names, { Values: null } => TpgIds.Consecutive, _ => TpgIds.Numbers };
        int grain = Math.Min(Graph.GrainFor(graph.VertexCount, graph.ExpectedArcs, 32L * run.Thresholds.SweepArcs), TpgLayout.MostSegmentVertices);
        var footer = new TpgFooter(graph.VertexCount, grain, run.Thresholds.ChunkArcs, graph.HasEdgeWeights ? 1 : 0, weights.Length, columns.Length - weights.Length, ids, graph.Ids?.First ?? 0, default, 0, 0);
        var (segments, totals) = (new TpgSegment[footer.SegmentCount], new GraphTotals[footer.SegmentCount]);

        output.Write([.. TpgLayout.Magic, .. MemoryMarshal.AsBytes<long>([TpgLayout.Version])]);
        OrderedWriter.Write(run, output, graph.VertexCount, grain, (worker, begin, end, bytes) =>
        {
            using var part = scan.CompressRange(worker, begin, end);
            AddRaw(bytes, part.GroupStarts.Pointer, TpgLayout.GroupsOf(end - begin) * sizeof(long));
            foreach (var column in columns)
            {
                for (uint vertex = (uint)begin; vertex < end; vertex++)
                    bytes.AddRange(MemoryMarshal.AsBytes([column[vertex]]));
            }
            if (graph.Ids?.Values is { } values)
                AddRaw(bytes, values.Pointer + begin, (end - begin) * sizeof(ulong));
            AddRaw(bytes, part.OffsetsInGroup.Pointer, (end - begin) * sizeof(ushort));
            long nameBytes = ids == TpgIds.Names ? graph.Ids!.NameStart(end) - graph.Ids.NameStart(begin) : 0;
            if (nameBytes > 0)
                AddRaw(bytes, graph.Ids!.Text!.Pointer + graph.Ids.NameStart(begin), nameBytes);
            AddRaw(bytes, part.Bytes.Pointer, part.Bytes.UsedBytes);
            segments[begin / grain] = new TpgSegment(bytes.Count, part.Bytes.UsedBytes, nameBytes, part.ArcCount, XxHash3.HashToUInt64(bytes.AsSpan()));
            totals[begin / grain] = part.Totals;
        });

        // So far each position holds its segment's length.
        long position = TpgLayout.HeaderBytes;
        foreach (ref var segment in segments.AsSpan())
            (segment.Position, position) = (position, position + segment.Position);
        var index = MemoryMarshal.AsBytes(segments.AsSpan());
        footer = footer with { Totals = totals.Aggregate(default(GraphTotals), (sum, part) => sum.Plus(part)), IndexChecksum = XxHash3.HashToUInt64(index) };
        output.Write(index);
        output.Write(MemoryMarshal.AsBytes([footer with { Checksum = footer.ExpectedChecksum }]));
        return footer.Totals.Arcs / 2;
    }

    private static void AddRaw(NativeList<byte> bytes, void* source, long count) => bytes.AddRange(new ReadOnlySpan<byte>(source, checked((int)count)));
}
