using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>Where the 2-byte offsets lie in a file: together for each stretch of so many vertices.</summary>
internal sealed record OffsetLayout(long StretchVertices, Func<long, long> PositionOfStretch);

/// <summary>
/// The records of a graph that lives on disk. Only the groups' positions and the degrees stay in memory, at just over
/// two bytes a vertex. Each reader sees the records through a <see cref="RecordWindow"/> of its own.
/// </summary>
internal sealed class PagedRecords : IDisposable
{
    /// <summary>Stands for this degree and all above, which a dictionary holds.</summary>
    private const ushort HubDegree = ushort.MaxValue;

    private const int LongestGroup = Graph.GroupSize * Graph.LongestRecord;
    private const long WindowsPerPiece = 8;

    private readonly NativeArray<ushort> _degrees;
    private readonly Dictionary<uint, long> _hubDegrees = [];
    private readonly Gate _gate = new();
    private readonly Graph _graph;
    private readonly OffsetLayout _offsets;

    /// <summary>The graph's group starts are positions in <paramref name="source"/>, which this takes over.</summary>
    public PagedRecords(RunContext run, Graph graph, IByteSource source, long recordBytes, OffsetLayout offsets)
    {
        _graph = graph;
        _offsets = offsets;
        Source = source;
        RecordBytes = recordBytes;
        WindowVertices = graph.RangeSize(run.Thresholds);
        _degrees = run.Memory.Allocate<ushort>(graph.VertexCount);

        using var windows = run.PerWorker(() => new RecordWindow(graph, this, run.Memory));
        run.Team.For(graph.VertexCount, WindowsPerPiece * WindowVertices, (worker, begin, end) =>
        {
            var window = windows[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                NoteDegree(vertex, window.ReadDegree(vertex));
        });
    }

    public IByteSource Source { get; }

    public long RecordBytes { get; }

    /// <summary>One range of a sweep.</summary>
    public int WindowVertices { get; }

    public long Degree(uint vertex) => _degrees[vertex] < HubDegree ? _degrees[vertex] : _hubDegrees[vertex];

    /// <summary>Fills the buffer with the offsets of the vertices from <paramref name="first"/> on.</summary>
    public void ReadOffsets(long first, Buffer<ushort> offsets)
    {
        long done = 0;
        while (done < offsets.Length)
        {
            long vertex = first + done;
            long leftInStretch = _offsets.StretchVertices - vertex % _offsets.StretchVertices;
            long length = Math.Min(offsets.Length - done, leftInStretch);
            Source.Read(PositionOfOffset(vertex), offsets.Part(done, length).As<byte>().Span);
            done += length;
        }
    }

    /// <summary>Starts reading the window of a vertex, so that the disk works while the workers do.</summary>
    public void ReadAhead(long vertex)
    {
        var starts = _graph.GroupStarts;
        long lastVertex = Math.Min(vertex + WindowVertices, _graph.VertexCount) - 1;
        long lastGroup = lastVertex / Graph.GroupSize;
        long first = vertex / Graph.GroupSize;
        while (first <= lastGroup)
        {
            long last = first;
            while (last < lastGroup && FollowsClosely(last + 1))
                last++;
            // Where a group ends is not stored, so the last is taken to be twice the average.
            long lastBytes = 2 * RecordBytes * Graph.GroupSize / _graph.VertexCount;
            Source.ReadAhead(starts[first], starts[last] - starts[first] + lastBytes);
            first = last + 1;
        }
        Source.ReadAhead(PositionOfOffset(vertex), WindowVertices * sizeof(ushort));
    }

    public void Park(Parking parking) => parking.Park(_degrees);

    private void NoteDegree(uint vertex, long degree)
    {
        _degrees[vertex] = (ushort)Math.Min(degree, HubDegree);
        if (degree < HubDegree)
            return;
        using (_gate.Enter())
            _hubDegrees[vertex] = degree;
    }

    private long PositionOfOffset(long vertex)
    {
        var (stretch, place) = Math.DivRem(vertex, _offsets.StretchVertices);
        return _offsets.PositionOfStretch(stretch) + place * sizeof(ushort);
    }

    /// <summary>Whether the group may lie right after the one before it.</summary>
    private bool FollowsClosely(long group) =>
        _graph.GroupStarts[group] - _graph.GroupStarts[group - 1] is >= 0 and <= LongestGroup;

    public void Dispose()
    {
        _degrees.Dispose();
        Source.Dispose();
    }
}
