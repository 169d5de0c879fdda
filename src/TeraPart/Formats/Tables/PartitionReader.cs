using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads any tool's partition: a block on each line in the order of the vertices, or an id and a block on each line in
/// any order. Scotch puts the number of lines first. Pins are laid out alike, but a vertex may be free.
/// </summary>
internal sealed class PartitionReader : IDisposable
{
    private const int MostBlocks = 1 << 30;
    private const uint Unlisted = Graph.None, Free = Graph.None - 1;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly Graph _graph;
    private readonly VertexRows _rows;
    private readonly int? _blockCount;
    private readonly bool _mayBeFree;

    // A spare place at the end, since ids from 0 and ids from 1 can be told apart only afterwards.
    private readonly NativeArray<uint> _blocks;

    private bool _hasIds;

    private PartitionReader(RunContext run, InputFile file, Graph graph, int? blockCount, bool mayBeFree)
    {
        (_run, _file, _graph) = (run, file, graph);
        (_blockCount, _mayBeFree) = (blockCount, mayBeFree);
        file.Unpack();
        file.DecodeText();
        _rows = new VertexRows(run, file, graph);
        _blocks = run.Memory.Allocate<uint>(graph.VertexCount + 1L);
        run.Team.Fill(_blocks, Unlisted);
    }

    private bool MayLeaveOut => _mayBeFree && _hasIds;

    public static NativeArray<uint> Read(RunContext run, InputFile file, Graph graph, int? blockCount)
    {
        using var reader = new PartitionReader(run, file, graph, blockCount, mayBeFree: false);
        return reader.Read();
    }

    /// <summary>A free vertex gets None.</summary>
    public static NativeArray<uint> ReadPins(RunContext run, InputFile file, Graph graph, int blockCount)
    {
        using var reader = new PartitionReader(run, file, graph, blockCount, mayBeFree: true);
        return reader.Read();
    }

    /// <summary>The largest block, plus 1.</summary>
    public static int BlockCountOf(WorkerTeam team, NativeArray<uint> blocks)
    {
        long largest = 0;
        team.For(blocks.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            foreach (uint block in blocks.Slice(begin, end - begin))
                Atomic.Max(ref largest, block);
        });
        return (int)largest + 1;
    }

    private NativeArray<uint> Read()
    {
        var first = ReadHead();
        if (_hasIds)
            _rows.IndexIds();
        long rows = _rows.ForEach(first, (row, line) => ParseRow(row, line, first.Number));
        if (rows != _graph.VertexCount && !MayLeaveOut)
        {
            string subject = _mayBeFree ? "file" : "partition";
            throw _file.Error($"the {subject} has {Words.Count(rows, "line")}, but the graph has {_graph.VertexCount} "
                + "vertices; it is cut short, or belongs to another graph");
        }
        if (MayLeaveOut && first != _rows.Start[0] && _rows.Start[0].Numbers is [long count] && count != rows)
        {
            throw _file.ErrorAtLine(_rows.Start[0].Number, "a lone number here counts the rows that follow, "
                + $"but it is {count} and there are {rows}; the file may be cut short, or this row lacks its block");
        }
        return CollectBlocks();
    }

    /// <summary>Finds out whether the rows have ids, and returns the first that is no heading.</summary>
    private HeadLine ReadHead()
    {
        var start = _rows.Start;
        if (start.Length == 0)
            throw _file.Error(_mayBeFree ? "the file lists no vertex" : "the file holds no partition");
        _hasIds = start[^1].Bytes.Span.Trim(VertexRows.RowEnd).ContainsAny(VertexRows.Separators);
        bool startsWithCount = _hasIds && start[0].Numbers?.Length == 1;
        bool startsWithTitle = !start[0].Text.Any(char.IsAsciiDigit);
        if (_mayBeFree && !_hasIds && _graph.Ids is { AreConsecutive: false })
            throw _file.ErrorAtLine(start[^1].Number, "the graph's vertices have ids, so each row must start with one");
        return startsWithCount || startsWithTitle ? start[^1] : start[0];
    }

    private void ParseRow(Buffer<byte> row, long line, long firstLine)
    {
        var id = row;
        var number = _hasIds ? VertexRows.TakeLast(ref id) : VertexRows.AsValue(row);
        uint block = BlockOf(number, line);
        long vertex = _hasIds ? _rows.VertexOf(id.Span, line) : line - firstLine;

        // Surplus rows are only counted.
        if (vertex < _blocks.Length && Interlocked.Exchange(ref _blocks[vertex], block) != Unlisted)
            throw _rows.ListedTwice(line, id.Span);
    }

    private uint BlockOf(Field number, long line)
    {
        long blocks = _blockCount ?? Math.Min(_graph.VertexCount + 1L, MostBlocks);
        if (number.TryWhole(out ulong block) && block < (ulong)blocks)
            return (uint)block;
        if (number.TryScientificWhole(out double value) && value >= (_mayBeFree ? -1 : 0) && value < blocks)
            return value < 0 ? Free : (uint)value;

        long last = (_blockCount ?? (long)_graph.VertexCount) - 1;
        string orFree = _mayBeFree ? ", or -1 for a free vertex" : "";
        string allowed = $"a whole number from 0 to {last}{orFree}";
        throw _file.ErrorAtLine(line, $"the block is '{number}', but it must be {allowed}");
    }

    private NativeArray<uint> CollectBlocks()
    {
        long firstId = FirstId();
        var blocks = _run.Memory.Allocate<uint>(_graph.VertexCount);
        _run.Team.For(blocks.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            var piece = blocks.Slice(begin, end - begin);
            _blocks.Slice(firstId + begin, piece.Length).CopyTo(piece);
            int missing = MayLeaveOut ? -1 : piece.IndexOf(Unlisted);
            if (missing >= 0)
            {
                throw _file.Error($"vertex {begin + missing + 1} (counting from 1) has no block; "
                    + "a blank line or a comment may stand in its place");
            }
            piece.Replace(Free, Graph.None);
        });
        return blocks;
    }

    /// <summary>Where the graph has no ids of its own, the rows show what they count from.</summary>
    private long FirstId()
    {
        if (!_hasIds || _graph.Ids != null)
            return 0;
        uint last = _graph.VertexCount;
        bool hasZero = _blocks[0] != Unlisted;
        if (MayLeaveOut && hasZero == (_blocks[last] != Unlisted))
        {
            throw _file.Error(hasZero
                ? $"it lists both vertex 0 and vertex {last}, but the graph has only {last} vertices"
                : $"its vertices may count from 0 or from 1; add the line '0 -1' or '{last} -1' to say which");
        }
        return hasZero ? 0 : 1;
    }

    public void Dispose()
    {
        _rows.Dispose();
        _blocks.Dispose();
    }
}
