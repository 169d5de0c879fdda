using System.IO.Hashing;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads segments side by side, straight into their places in the store. Nothing is decoded: checksums vouch for the content.
/// Records that do not fit are only checked, and stay where they lie.
/// </summary>
internal sealed unsafe class TpgReader
{
    private readonly InputFile _file;
    private readonly TpgLayout _layout;
    private readonly VertexWeights[] _columns;
    private readonly (long Records, long Names)[] _before;
    private readonly bool _isPaged;
    private readonly int _firstSegment;
    private readonly long _skippedNames;

    private TpgReader(RunContext run, InputFile file, TpgLayout layout, bool mayPage, int firstSegment, int endSegment)
    {
        var (footer, memory, vertices) = (layout.Footer, run.Memory, (uint)(layout.FirstOf(endSegment) - layout.FirstOf(firstSegment)));
        (_file, _layout, _before) = (file, layout, new (long, long)[endSegment - firstSegment + 1]);
        (_firstSegment, _skippedNames) = (firstSegment, layout.Segments[..firstSegment].Sum(segment => segment.NameBytes));
        foreach (var (number, segment) in layout.Segments[firstSegment..endSegment].Index())
            _before[number + 1] = (_before[number].Records + segment.RecordBytes, _before[number].Names + segment.NameBytes);
        run.Budget.RequireLeast(vertices, footer.Columns);
        _isPaged = mayPage && _before[^1].Records > run.Budget.RoomForEdges(vertices) - sizeof(long) * (long)vertices * footer.Columns;

        _columns = [.. Enumerable.Range(0, footer.Columns).Select(column => new VertexWeights(memory, vertices, column == 0 && footer.WeightCount > 0 ? footer.Totals.HeaviestVertex : long.MaxValue))];
        Store = new Graph(memory, vertices, _isPaged ? 0 : _before[^1].Records, footer.HasEdgeWeights == 1, footer.WeightCount > 0 ? _columns[0] : VertexWeights.Unit, (int)footer.ChunkArcs)
        {
            Totals = footer.Totals,
            FurtherWeights = [.. _columns.Take((int)footer.WeightCount).Skip(1)],
            Sizes = footer.HasSizes == 1 ? _columns[^1] : VertexWeights.Unit,
            Ids = footer.ListsIds ? new VertexIds(memory.Allocate<ulong>(vertices), footer.Ids == TpgIds.Names ? memory.Allocate<byte>(_before[^1].Names) : null)
                : footer.Ids == TpgIds.Consecutive ? VertexIds.Consecutive(vertices, footer.FirstId + (ulong)layout.FirstOf(firstSegment)) : null,
        };
        Store.Bytes.PreferHugePages(0);
        Store.Bytes.MarkUsed(Store.Bytes.Length);
        Store.MarkUsed(vertices);
        Array.ForEach(_columns, column => column.MarkUsed(vertices));
    }

    /// <summary>The caller takes it over.</summary>
    private Graph Store { get; }

    public static LoadedGraph Read(RunContext run, InputFile file, bool mayPage)
    {
        file.MakeSeekable();
        var layout = new TpgLayout(file);
        return new LoadedGraph(Read(run, file, layout, mayPage, 0, layout.Segments.Length), GraphFormat.Tpg);
    }

    /// <summary>Some segments alone. Their vertices count from 0, and so their targets are too low by as much, modulo 2^32.</summary>
    public static Graph Read(RunContext run, InputFile file, TpgLayout layout, bool mayPage, int firstSegment, int endSegment)
    {
        var reader = new TpgReader(run, file, layout, mayPage, firstSegment, endSegment);
        using var buffers = run.PerWorker(() => new NativeList<long>(run.Memory));
        // A worker takes neighbouring segments, so that two seldom wait for one huge page.
        int count = endSegment - firstSegment;
        run.Team.For(count, Math.Clamp(count / (4 * run.Team.Size), 1, 32), (worker, begin, end) =>
        {
            for (long segment = begin; segment < end; segment++)
                reader.ReadSegment(segment, buffers[worker]);
        });
        if (reader._isPaged)
            reader.Store.PageOut(run, file.AsSource(), reader._before[^1].Records, new OffsetLayout(reader._layout.Footer.SegmentVertices, reader._layout.OffsetsOf));
        return reader.Store;
    }

    private void ReadSegment(long number, NativeList<long> buffer)
    {
        var (segment, first, count) = (_layout.Segments[_firstSegment + number], _layout.FirstOf(number), _layout.SizeOf(_firstSegment + number));
        var checksum = new XxHash3();
        long position = segment.Position;
        void Read(void* destination, long bytes)
        {
            // In pieces that are still in the cache when they are summed.
            const int Piece = 256 << 10;
            for (long done = 0; done < bytes; done += Piece)
            {
                byte* place = destination == null ? (byte*)buffer.Resize(Piece / sizeof(long)).Pointer : (byte*)destination + done;
                _file.ReadExactly(position + done, place, Math.Min(Piece, bytes - done));
                checksum.Append(new ReadOnlySpan<byte>(place, (int)Math.Min(Piece, bytes - done)));
            }
            position += bytes;
        }

        var groupStarts = Store.GroupStarts.Slice(first / Graph.GroupSize, TpgLayout.GroupsOf(count));
        Read(Store.GroupStarts.Pointer + first / Graph.GroupSize, groupStarts.Length * sizeof(long));
        foreach (ref long start in groupStarts)
            start += _isPaged ? segment.Position + _layout.Footer.TableBytes(count) + segment.NameBytes : _before[number].Records;
        foreach (var column in _columns)
        {
            Read(buffer.Resize(count), count * sizeof(long));
            for (long i = 0; i < count; i++)
                column.Set((uint)(first + i), buffer[i]);
        }
        if (Store.Ids?.Values is { } values)
            Read(values.Pointer + first, count * sizeof(ulong));
        Read(_isPaged ? null : Store.OffsetsInGroup.Pointer + first, count * sizeof(ushort));
        if (Store.Ids?.Text is { } names)
        {
            Read(names.Pointer + _before[number].Names, segment.NameBytes);
            foreach (ref ulong end in Store.Ids.Values!.Slice(first, count))
                end -= (ulong)_skippedNames;
        }
        Read(_isPaged ? null : Store.Bytes.Pointer + _before[number].Records, segment.RecordBytes);
        if (checksum.GetCurrentHashAsUInt64() != segment.Checksum)
            throw _file.Error($"bytes {segment.Position} to {position - 1} of this .tpg file, with {count} vertices from {_layout.FirstOf(_firstSegment + number)} on, are damaged: their checksum is wrong; convert the graph again");
    }
}
