using System.Diagnostics;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Writes .tpg from front to back, a segment at a time, so a generated graph need never be held whole.
/// </summary>
internal sealed class TpgWriter
{
    /// <summary>A segment has the arcs of so many ranges of a sweep, which keeps the index small.</summary>
    private const long RangesPerSegment = 32;

    private readonly IAdjacency _graph;
    private readonly AdjacencyScan _scan;
    private readonly int _segmentVertices;

    /// <summary>The weights and the sizes, in the order of the file.</summary>
    private readonly VertexWeights[] _columns;

    /// <summary>It lacks the totals and the checksums.</summary>
    private readonly TpgFooter _footer;

    /// <summary>They lack their positions until all are written.</summary>
    private readonly TpgSegment[] _segments;
    private readonly GraphTotals[] _totals;

    private TpgWriter(IAdjacency graph, AdjacencyScan scan, Thresholds thresholds)
    {
        (_graph, _scan) = (graph, scan);
        int grain = Graph.GrainFor(graph.VertexCount, graph.ExpectedArcs, RangesPerSegment * thresholds.SweepArcs);
        _segmentVertices = Math.Min(grain, TpgLayout.MostSegmentVertices);
        VertexWeights[] weights = graph.VertexWeights.AreUnit ? [] : [graph.VertexWeights, .. graph.FurtherWeights];
        _columns = graph.Sizes.AreUnit ? weights : [.. weights, graph.Sizes];
        _footer = new TpgFooter
        {
            Vertices = graph.VertexCount,
            SegmentVertices = _segmentVertices,
            ChunkArcs = thresholds.ChunkArcs,
            Traits = (graph.HasEdgeWeights ? TpgTraits.EdgeWeights : 0)
                | (graph.Origins != null ? TpgTraits.Origins : 0)
                | (graph.Ids is { HaveKinds: true } ? TpgTraits.Kinds : 0),
            WeightCount = weights.Length,
            HasSizes = graph.Sizes.AreUnit ? 0 : 1,
            Ids = KindOf(graph.Ids),
            FirstId = graph.Ids?.First ?? 0,
        };
        _segments = new TpgSegment[_footer.SegmentCount];
        _totals = new GraphTotals[_footer.SegmentCount];
    }

    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        var writer = new TpgWriter(graph, scan, run.Thresholds);
        output.Write([.. TpgLayout.Magic, .. MemoryMarshal.AsBytes<long>([writer._footer.Version])]);
        OrderedWriter.Write(run, output, graph.VertexCount, writer._segmentVertices, writer.FormatSegment);
        var totals = writer._totals.Aggregate(default(GraphTotals), (sum, part) => sum.Plus(part));
        writer.WriteIndexAndFooter(output, totals);
        return totals.Arcs / 2;
    }

    private static TpgIds KindOf(VertexIds? ids) => ids switch
    {
        null => TpgIds.None,
        { AreNames: true } => TpgIds.Names,
        { Values: null } => TpgIds.Consecutive,
        _ => TpgIds.Numbers,
    };

    private void FormatSegment(int worker, long begin, long end, NativeList<byte> bytes)
    {
        using var part = _scan.CompressRange(worker, begin, end);
        var records = part.Bytes.Slice(0, part.Bytes.UsedBytes);
        var names = NamesOf(begin, end);
        AddTable(bytes, part, begin, end);
        bytes.AddRange(names);
        bytes.AddRange(records);

        long number = begin / _segmentVertices;
        ulong checksum = XxHash3.HashToUInt64(bytes.AsSpan());
        _segments[number] = new TpgSegment(Position: 0, records.Length, names.Length, part.ArcCount, checksum);
        _totals[number] = part.Totals;
    }

    private void AddTable(NativeList<byte> bytes, Graph part, long begin, long end)
    {
        long count = end - begin;
        bytes.AddRange(MemoryMarshal.AsBytes(part.GroupStarts.Slice(0, TpgLayout.GroupsOf(count))));
        foreach (var column in _columns)
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                bytes.AddRange(MemoryMarshal.AsBytes([column[vertex]]));
        }
        if (_graph.Ids?.Values is { } ids)
            bytes.AddRange(MemoryMarshal.AsBytes(ids.Slice(begin, count)));
        if (_graph.Origins is { } origins)
            bytes.AddRange(MemoryMarshal.AsBytes(origins.Slice(begin, count)));
        bytes.AddRange(MemoryMarshal.AsBytes(part.OffsetsInGroup.Slice(0, count)));
        Debug.Assert(bytes.Count == _footer.TableBytes(count));
    }

    private ReadOnlySpan<byte> NamesOf(long begin, long end)
    {
        if (_graph.Ids is not { Text: { } text } ids)
            return [];
        long start = ids.NameStart(begin);
        return text.Slice(start, ids.NameStart(end) - start);
    }

    private void WriteIndexAndFooter(OutputFile output, GraphTotals totals)
    {
        long position = TpgLayout.HeaderBytes;
        for (int number = 0; number < _segments.Length; number++)
        {
            _segments[number].Position = position;
            position += _footer.BytesOf(number, _segments[number]);
        }
        var index = MemoryMarshal.AsBytes(_segments.AsSpan());
        var footer = _footer with { Totals = totals, IndexChecksum = XxHash3.HashToUInt64(index) };
        footer.Checksum = footer.ExpectedChecksum;
        output.Write(index);
        output.Write(MemoryMarshal.AsBytes([footer]));
    }
}
