using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// A partition or pins as text: a block on each line in the order of the vertices, or an id and a block on each line in
/// any order. Scotch puts the number of lines first.
/// </summary>
internal sealed class PartitionText(RunContext run, InputFile file, Roster vertices, BlockRange range) : IDisposable
{
    private const uint Unlisted = Graph.None, Free = Graph.None - 1;

    private readonly VertexRows _rows = new(run, file, vertices);

    // A spare place at the end, since ids from 0 and ids from 1 can be told apart only afterwards.
    private readonly NativeArray<uint> _blocks = run.Memory.Allocate<uint>(vertices.OwnCount + 1L);

    private bool _hasIds;

    private bool MayLeaveOut => range.MayBeFree && _hasIds;

    /// <summary>A free vertex gets None.</summary>
    public static NativeArray<uint> Read(RunContext run, InputFile file, Roster vertices, BlockRange range)
    {
        file.DecodeText();
        using var text = new PartitionText(run, file, vertices, range);
        return text.Read();
    }

    private NativeArray<uint> Read()
    {
        var first = ReadHead();
        long rows = _hasIds && _rows.HasNameInQuotesToo() ? ReadRowsEitherWay(first) : ReadRows(first);
        if (rows != vertices.Count && !MayLeaveOut)
        {
            string subject = range.MayBeFree ? "file" : "partition";
            throw file.Error($"the {subject} has {Words.Count(rows, "line")}, but the graph has {vertices.Count} "
                + "vertices; it is cut short, or belongs to another graph");
        }
        if (MayLeaveOut && first != _rows.Start[0] && _rows.Start[0].Numbers is [long count] && count != rows)
        {
            throw file.ErrorAtLine(_rows.Start[0].Number, "a lone number here counts the rows that follow, "
                + $"but it is {count} and there are {rows}; the file may be cut short, or this row lacks its block");
        }
        return CollectBlocks();
    }

    /// <summary>Finds out whether the rows have ids, and returns the first that is no heading.</summary>
    private HeadLine ReadHead()
    {
        var start = _rows.Start;
        if (start.Length == 0)
            throw file.Error(range.MayBeFree ? "the file lists no vertex" : "the file holds no partition");
        _hasIds = start[^1].Bytes.Span.Trim(VertexRows.RowEnd).ContainsAny(VertexRows.Separators);
        if (vertices.Ids is { AreNames: true } && (_hasIds || start.Any(MayHaveName)))
        {
            _rows.IndexIds();
            _hasIds |= StartsWithName(start[^1]);
        }
        if (range.MayBeFree && !_hasIds && vertices.Ids is { AreConsecutive: false })
            throw file.ErrorAtLine(start[^1].Number, "the graph's vertices have ids, so each row must start with one");
        return IsHeading(start[0]) ? start[^1] : start[0];
    }

    private bool IsHeading(HeadLine row)
    {
        if (!row.Text.Any(char.IsAsciiDigit))
            return true;
        bool isCount = row.Numbers?.Length == 1;
        // How pandas heads an index and a column that have no names.
        bool isUnnamed = row.Bytes.Span.TrimEnd((byte)'\r') is [(byte)',' or (byte)';', (byte)'0'];
        return _hasIds && (isCount || isUnnamed) && !StartsWithName(row);
    }

    private static bool MayHaveName(HeadLine row) =>
        row.Bytes.Span.TrimEnd(VertexRows.RowEnd).ContainsAny(VertexRows.Separators);

    /// <summary>A name may look like padding, or like a number and a comment.</summary>
    private bool StartsWithName(HeadLine row)
    {
        var text = row.Bytes.Span.TrimEnd(VertexRows.RowEnd);
        int separator = text.LastIndexOfAny(VertexRows.Separators);
        return vertices.Ids is { AreNames: true } && separator > 0 && _rows.Find(text[..separator]) != null;
    }

    private long ReadRows(HeadLine first)
    {
        run.Team.Fill(_blocks, Unlisted);
        return _rows.ForEach(first, (row, line) => ParseRow(row, line, first.Number));
    }

    /// <summary>
    /// Release 0.1.0 did not quote names. Undoing quotes makes a name shorter, so of a file that lists every vertex,
    /// only one reading can meet each of them once.
    /// </summary>
    private long ReadRowsEitherWay(HeadLine first)
    {
        file.MakeSeekable();
        try
        {
            return ReadRows(first);
        }
        catch (InvalidInputException)
        {
            if (TryReadAsWritten(first))
                return vertices.Count;
            throw;
        }
    }

    private bool TryReadAsWritten(HeadLine first)
    {
        _rows.TakesNamesAsWritten = true;
        try
        {
            return ReadRows(first) == vertices.Count;
        }
        catch (InvalidInputException)
        {
            return false;
        }
    }

    private void ParseRow(Buffer<byte> row, long line, long firstLine)
    {
        var id = row;
        var number = _hasIds ? VertexRows.TakeLast(ref id) : VertexRows.AsValue(row);
        uint block = BlockOf(number, line);
        long vertex = _hasIds ? _rows.VertexOf(id.Span, line) : line - firstLine;

        // Surplus rows, and those of other ranks, are only counted.
        long place = vertex - vertices.First;
        if (place >= 0 && place < _blocks.Length && Interlocked.Exchange(ref _blocks[place], block) != Unlisted)
            throw _rows.ListedTwice(line, id.Span);
    }

    private uint BlockOf(Field number, long line)
    {
        Int128? block = null;
        if (number.TryWhole(out ulong whole))
            block = whole;
        else if (number.TryScientificWhole(out double value))
            block = (long)value;
        if (block is not { } known || !range.Holds(known))
            throw file.ErrorAtLine(line, range.Describe(number.ToString(), block));
        return known < 0 ? Free : (uint)known;
    }

    private NativeArray<uint> CollectBlocks()
    {
        long firstId = FirstId();
        var blocks = run.Memory.Allocate<uint>(vertices.Graph.VertexCount);
        run.Team.For(vertices.OwnCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            var piece = blocks.Slice(begin, end - begin);
            _blocks.Slice(firstId + begin, piece.Length).CopyTo(piece);
            int missing = MayLeaveOut ? -1 : piece.IndexOf(Unlisted);
            if (missing >= 0)
            {
                throw file.Error($"vertex {vertices.First + begin + missing + 1} (counting from 1) has no block; "
                    + "a blank line or a comment may stand in its place");
            }
            piece.Replace(Free, Graph.None);
        });
        return blocks;
    }

    /// <summary>Where the graph has no ids of its own, the rows show what they count from.</summary>
    private long FirstId()
    {
        if (!_hasIds || vertices.Ids != null)
            return 0;
        long last = vertices.Count;
        bool hasZero = IsListed(0);
        if (MayLeaveOut && hasZero == IsListed(last))
        {
            throw file.Error(hasZero
                ? $"it lists both vertex 0 and vertex {last}, but the graph has only {last} vertices"
                : $"its vertices may count from 0 or from 1; add the line '0 -1' or '{last} -1' to say which");
        }
        return hasZero ? 0 : 1;
    }

    private bool IsListed(long number)
    {
        long place = number - vertices.First;
        bool isListedHere = place >= 0 && place < _blocks.Length && _blocks[place] != Unlisted;
        return vertices.Ranks.Max(isListedHere ? 1 : 0) == 1;
    }

    public void Dispose()
    {
        _rows.Dispose();
        _blocks.Dispose();
    }
}
