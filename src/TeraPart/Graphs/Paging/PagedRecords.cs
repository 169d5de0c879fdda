using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>Where the 2-byte offsets lie in a file: together for each stretch of so many vertices.</summary>
internal sealed record OffsetLayout(long StretchVertices, Func<long, long> PositionOfStretch);

/// <summary>
/// The records of a graph that lives on disk. Only the groups' positions and the degrees stay in memory, at just over
/// two bytes a vertex. Each reader sees the records through a <see cref="RecordWindow"/> of its own.
/// </summary>
internal sealed unsafe class PagedRecords : IDisposable
{
    private readonly NativeArray<ushort> _degrees;
    private readonly Dictionary<uint, long> _hubDegrees = [];
    private readonly Graph _graph;
    private readonly OffsetLayout _offsets;

    /// <summary>The graph's group starts are positions in <paramref name="source"/>, which this takes over.</summary>
    public PagedRecords(RunContext run, Graph graph, IByteSource source, long recordBytes, OffsetLayout offsets)
    {
        (_graph, Source, RecordBytes, _offsets, WindowVertices) = (graph, source, recordBytes, offsets, graph.RangeSize(run.Thresholds));
        _degrees = run.Memory.Allocate<ushort>(graph.VertexCount);
        using var windows = run.PerWorker(() => new RecordWindow(graph, this, run.Memory));
        run.Team.For(graph.VertexCount, 8L * WindowVertices, (worker, begin, end) =>
        {
            var window = windows[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                long degree = window.ReadDegree(vertex);
                if ((_degrees[vertex] = (ushort)Math.Min(degree, ushort.MaxValue)) < ushort.MaxValue)
                    continue;
                lock (_hubDegrees)
                    _hubDegrees[vertex] = degree;
            }
        });
    }

    public IByteSource Source { get; }

    public long RecordBytes { get; }

    /// <summary>One range of a sweep.</summary>
    public int WindowVertices { get; }

    public long Degree(uint vertex) => _degrees[vertex] < ushort.MaxValue ? _degrees[vertex] : _hubDegrees[vertex];

    public void ReadOffsets(long first, long count, ushort* offsets)
    {
        for (long done = 0, length; done < count; done += length)
        {
            var (stretch, place) = Math.DivRem(first + done, _offsets.StretchVertices);
            length = Math.Min(count - done, _offsets.StretchVertices - place);
            Source.Read(_offsets.PositionOfStretch(stretch) + place * sizeof(ushort), new Span<byte>(offsets + done, (int)length * sizeof(ushort)));
        }
    }

    /// <summary>Starts reading the window of a vertex, so that the disk works while the workers do.</summary>
    public void ReadAhead(long vertex)
    {
        const int LongestGroup = Graph.GroupSize * Graph.LongestRecord;
        long group = vertex / Graph.GroupSize, end = (Math.Min(vertex + WindowVertices, _graph.VertexCount) - 1) / Graph.GroupSize + 1;
        for (long first = group; group < end; first = group)
        {
            for (group++; group < end && (ulong)(_graph.GroupStarts[group] - _graph.GroupStarts[group - 1]) <= LongestGroup;)
                group++;
            Source.ReadAhead(_graph.GroupStarts[first], _graph.GroupStarts[group - 1] - _graph.GroupStarts[first] + 2 * RecordBytes * Graph.GroupSize / _graph.VertexCount);
        }
        var (stretch, place) = Math.DivRem(vertex, _offsets.StretchVertices);
        Source.ReadAhead(_offsets.PositionOfStretch(stretch) + place * sizeof(ushort), WindowVertices * sizeof(ushort));
    }

    public void Park(Parking parking) => parking.Park(_degrees);

    public void Dispose()
    {
        _degrees.Dispose();
        Source.Dispose();
    }
}
