using System.Diagnostics;
using System.IO.Hashing;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads segments side by side, straight into their places in the store. Nothing is decoded: checksums vouch for the
/// content. Records that do not fit are only checked, and stay where they lie.
/// </summary>
internal sealed class TpgReader
{
    // A worker takes neighbouring segments, so that two seldom wait for one huge page. It still gets several turns,
    // which evens out the work.
    private const int MostSegmentsPerTurn = 32, LeastTurnsPerWorker = 4;

    private readonly InputFile _file;
    private readonly TpgLayout _layout;
    private readonly int _firstSegment;

    /// <summary>The bytes of names in the segments before the first that is read.</summary>
    private readonly long _skippedNames;

    /// <summary>The bytes before each segment that is read, counted from the first, and lastly those of all.</summary>
    private readonly (long Records, long Names)[] _before;
    private readonly bool _isPaged;

    /// <summary>The weights and the sizes, in the order of the file.</summary>
    private readonly VertexWeights[] _columns;

    private TpgReader(RunContext run, InputFile file, TpgLayout layout, bool mayPage, int firstSegment, int endSegment)
    {
        (_file, _layout, _firstSegment) = (file, layout, firstSegment);
        _skippedNames = layout.Segments[..firstSegment].Sum(segment => segment.NameBytes);
        _before = SumBytes(layout.Segments.AsSpan(firstSegment..endSegment));

        uint vertices = (uint)(layout.FirstOf(endSegment) - layout.FirstOf(firstSegment));
        int columns = layout.Footer.Columns + (layout.Footer.HasOrigins ? 1 : 0);
        run.Budget.RequireLeast(vertices, columns);
        long columnBytes = sizeof(long) * (long)vertices * columns;
        _isPaged = mayPage && RecordBytes > run.Budget.RoomForEdges(vertices) - columnBytes;

        _columns = NewColumns(run.Memory, vertices);
        Store = NewStore(run.Memory, vertices);
    }

    /// <summary>The caller takes it over.</summary>
    private Graph Store { get; }

    private long RecordBytes => _before[^1].Records;

    public static LoadedGraph Read(RunContext run, InputFile file, bool mayPage)
    {
        file.MakeSeekable();
        var layout = new TpgLayout(file);
        return new LoadedGraph(Read(run, file, layout, mayPage, 0, layout.Segments.Length), GraphFormat.Tpg);
    }

    /// <summary>
    /// Some segments alone. Their vertices count from 0, and so their targets are too low by as much, modulo 2^32.
    /// </summary>
    public static Graph Read(
        RunContext run, InputFile file, TpgLayout layout, bool mayPage, int firstSegment, int endSegment)
    {
        Debug.Assert(!mayPage || firstSegment == 0, "Paging finds a vertex's segment from the start of the file.");
        var reader = new TpgReader(run, file, layout, mayPage, firstSegment, endSegment);
        using var buffers = run.PerWorker(() => new NativeList<long>(run.Memory));
        int count = endSegment - firstSegment;
        int grain = Math.Clamp(count / (LeastTurnsPerWorker * run.Team.Size), 1, MostSegmentsPerTurn);
        run.Team.For(count, grain, (worker, begin, end) =>
        {
            for (long segment = begin; segment < end; segment++)
                reader.ReadSegment(segment, buffers[worker]);
        });
        if (reader._isPaged)
        {
            var offsets = new OffsetLayout(layout.Footer.SegmentVertices, layout.OffsetsOf);
            reader.Store.PageOut(run, file.AsSource(), reader.RecordBytes, offsets);
        }
        return reader.Store;
    }

    private static (long Records, long Names)[] SumBytes(ReadOnlySpan<TpgSegment> segments)
    {
        var before = new (long Records, long Names)[segments.Length + 1];
        for (int i = 0; i < segments.Length; i++)
            before[i + 1] = (before[i].Records + segments[i].RecordBytes, before[i].Names + segments[i].NameBytes);
        return before;
    }

    private VertexWeights[] NewColumns(MemoryLedger memory, uint vertices)
    {
        var footer = _layout.Footer;
        var columns = new VertexWeights[footer.Columns];
        for (int column = 0; column < columns.Length; column++)
        {
            // The footer tells the largest value of the first weight only.
            bool isFirstWeight = column == 0 && footer.WeightCount > 0;
            long heaviest = isFirstWeight ? footer.Totals.HeaviestVertex : long.MaxValue;
            columns[column] = new VertexWeights(memory, vertices, heaviest);
        }
        return columns;
    }

    private Graph NewStore(MemoryLedger memory, uint vertices)
    {
        var footer = _layout.Footer;
        long heldBytes = _isPaged ? 0 : RecordBytes;
        var weights = footer.WeightCount > 0 ? _columns[0] : VertexWeights.Unit;
        var store = new Graph(memory, vertices, heldBytes, footer.HasEdgeWeights, weights, (int)footer.ChunkArcs)
        {
            Totals = footer.Totals,
            FurtherWeights = [.. _columns.Take((int)footer.WeightCount).Skip(1)],
            Sizes = footer.HasSizes == 1 ? _columns[^1] : VertexWeights.Unit,
            Ids = NewIds(memory, vertices),
            Origins = footer.HasOrigins ? memory.Allocate<uint>(vertices) : null,
        };
        store.Bytes.PlaceForSharing(denseFrom: 0);
        store.Bytes.MarkUsed(store.Bytes.Length);
        store.MarkUsed(vertices);
        foreach (var column in _columns)
            column.MarkUsed(vertices);
        return store;
    }

    private VertexIds? NewIds(MemoryLedger memory, uint vertices)
    {
        ulong firstId = _layout.Footer.FirstId + (ulong)_layout.FirstOf(_firstSegment);
        return _layout.Footer.Ids switch
        {
            TpgIds.Consecutive => VertexIds.Consecutive(vertices, firstId),
            TpgIds.Numbers => new VertexIds(memory.Allocate<ulong>(vertices), text: null),
            TpgIds.Names => new VertexIds(memory.Allocate<ulong>(vertices), memory.Allocate<byte>(_before[^1].Names))
            {
                HaveKinds = _layout.Footer.Traits.HasFlag(TpgTraits.Kinds),
            },
            _ => null,
        };
    }

    /// <summary><paramref name="number"/> counts from the first segment that is read.</summary>
    private void ReadSegment(long number, NativeList<long> scratch)
    {
        long numberInFile = _firstSegment + number;
        var segment = _layout.Segments[numberInFile];
        var before = _before[number];
        long first = _layout.FirstOf(number);
        long count = _layout.SizeOf(numberInFile);
        long recordsInFile = segment.Position + _layout.Footer.TableBytes(count) + segment.NameBytes;
        var cursor = new Cursor(_file, segment.Position, scratch);

        ReadGroupStarts(cursor, first, count, recordsStart: _isPaged ? recordsInFile : before.Records);
        foreach (var column in _columns)
            ReadColumn(cursor, column, first, scratch.Resize(count));
        if (Store.Ids?.Values is { } ids)
            cursor.Read(ids.All.Part(first, count));
        if (Store.Origins is { } origins)
            cursor.Read(origins.All.Part(first, count));
        if (_isPaged)
            cursor.Skip(count * sizeof(ushort));
        else
            cursor.Read(Store.OffsetsInGroup.All.Part(first, count));
        if (Store.Ids?.Text is { } names)
        {
            cursor.Read(names.All.Part(before.Names, segment.NameBytes));
            foreach (ref ulong nameEnd in Store.Ids.Values!.Slice(first, count))
                nameEnd -= (ulong)_skippedNames;
        }
        Debug.Assert(cursor.Position == recordsInFile);
        if (_isPaged)
            cursor.Skip(segment.RecordBytes);
        else
            cursor.Read(Store.Bytes.All.Part(before.Records, segment.RecordBytes));

        if (cursor.Checksum != segment.Checksum)
        {
            throw _file.Error($"bytes {segment.Position} to {cursor.Position - 1} of this .tpg file, "
                + $"with {count} vertices from {_layout.FirstOf(numberInFile)} on, are damaged: "
                + "their checksum is wrong; convert the graph again");
        }
    }

    /// <summary>In the file, they count from the segment's first record.</summary>
    private void ReadGroupStarts(Cursor cursor, long first, long count, long recordsStart)
    {
        var groupStarts = Store.GroupStarts.All.Part(first / Graph.GroupSize, TpgLayout.GroupsOf(count));
        cursor.Read(groupStarts);
        foreach (ref long start in groupStarts.Span)
            start += recordsStart;
    }

    private static void ReadColumn(Cursor cursor, VertexWeights column, long first, Buffer<long> values)
    {
        cursor.Read(values);
        for (long i = 0; i < values.Length; i++)
            column.Set((uint)(first + i), values[i]);
    }

    /// <summary>Reads a segment from front to back, and sums what passes.</summary>
    private sealed class Cursor(InputFile file, long start, NativeList<long> scratch)
    {
        /// <summary>A piece is still in the cache when it is summed.</summary>
        private const int PieceBytes = 256 << 10;

        private readonly XxHash3 _hash = new();

        public long Position { get; private set; } = start;

        public ulong Checksum => _hash.GetCurrentHashAsUInt64();

        public void Read<T>(Buffer<T> destination) where T : unmanaged
        {
            var bytes = destination.As<byte>();
            for (long done = 0; done < bytes.Length; done += PieceBytes)
                ReadPiece(bytes.Slice(done, Math.Min(PieceBytes, bytes.Length - done)));
        }

        /// <summary>Sums the bytes without keeping them.</summary>
        public void Skip(long bytes)
        {
            var piece = scratch.Resize(PieceBytes / sizeof(long)).As<byte>();
            for (long done = 0; done < bytes; done += PieceBytes)
                ReadPiece(piece.Slice(0, Math.Min(PieceBytes, bytes - done)));
        }

        private void ReadPiece(Span<byte> piece)
        {
            file.ReadExactly(Position, piece);
            _hash.Append(piece);
            Position += piece.Length;
        }
    }
}
