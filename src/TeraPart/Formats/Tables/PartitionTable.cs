using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// A partition or pins in a table: a block on each line in the order of the vertices, or an id and a block on each line
/// in any order. Scotch puts the number of lines first.
/// </summary>
internal sealed class PartitionTable(RunContext run, InputFile file, Roster vertices, BlockRange range,
    VertexTable table)
    : IDisposable
{
    private const uint Unlisted = Graph.None, Free = Graph.None - 1;

    // A spare place at the end, since ids from 0 and ids from 1 can be told apart only afterwards.
    private readonly NativeArray<uint> _blocks = run.Memory.Allocate<uint>(vertices.OwnCount + 1L);

    private readonly bool _hasIds = table.Layout.Width > 1;

    private bool MayLeaveOut => range.MayBeFree && _hasIds;

    private bool ArePins => range.MayBeFree && !range.IsEarlier;

    /// <summary>A free or new vertex gets None.</summary>
    public static NativeArray<uint> Read(RunContext run, InputFile file, Roster vertices, BlockRange range)
    {
        using var typed = ITypedTable.TryOpen(run, file);
        if (typed == null)
            file.DecodeText();
        return VertexTable.Read(run, file, typed, vertices, table =>
        {
            using var text = new PartitionTable(run, file, vertices, range, table);
            return text.Read();
        });
    }

    private NativeArray<uint> Read()
    {
        var layout = table.Layout;
        if (layout.FirstLine is not { } first)
            throw file.Error(ArePins ? "the file lists no vertex" : "the file holds no partition");
        if (ArePins && !_hasIds && vertices.Ids is { AreConsecutive: false })
            throw file.ErrorAtLine(first, "the graph's vertices have ids, so each row must start with one");

        run.Team.Fill(_blocks, Unlisted);
        int? id = _hasIds ? layout.IdColumn : null;
        int[] column = [BlockColumn(layout.ValueColumns(id), first)];
        var (known, strangers) = table.ForEach(id, column, "block", SetBlock, skipsStrangers: range.IsEarlier);
        long rows = known + strangers;
        if (range.IsEarlier && _hasIds)
            EarlierRows.CheckIds(run, file, known, strangers, vertices);
        else if (range.IsEarlier)
            EarlierRows.CheckPositions(run, file.Name, rows, vertices);
        else if (rows != vertices.Count && !MayLeaveOut)
        {
            string subject = range.MayBeFree ? "file" : "partition";
            throw file.Error($"the {subject} has {Words.Count(rows, "line")}, but the graph has {vertices.Count} "
                + "vertices; it is cut short, or belongs to another graph");
        }
        if (MayLeaveOut && layout.Heading is { Cells: [var lone] } top && long.TryParse(lone, out long count)
            && count != rows)
        {
            throw file.ErrorAtLine(top.Line, "a lone number here counts the rows that follow, "
                + $"but it is {count} and there are {rows}; the file may be cut short, or this row lacks its block");
        }
        return CollectBlocks(rows);
    }

    private int BlockColumn(int[] numeric, long first)
    {
        bool IsTitled(int column) => ColumnTitles.Stem(table.Layout.Titles.ElementAtOrDefault(column) ?? "")
            is "block" or "part" or "partition" or "pin";
        return (numeric.Length > 1 ? Array.FindAll(numeric, IsTitled) : numeric) is [var only]
            ? only
            : throw file.ErrorAtLine(first, "several columns may hold the blocks; give one the title 'block'");
    }

    private void SetBlock(long vertex, ReadOnlySpan<Field> values, long line)
    {
        uint block = BlockOf(values[0], line);

        // Surplus rows, and those of other ranks, are only counted.
        long place = vertex - vertices.First;
        if (place >= 0 && place < _blocks.Length && Interlocked.Exchange(ref _blocks[place], block) != Unlisted)
            throw table.ListedTwice(vertex, line);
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

    private NativeArray<uint> CollectBlocks(long rows)
    {
        long firstId = FirstId();
        var blocks = run.Memory.Allocate<uint>(vertices.Graph.VertexCount);
        run.Team.For(vertices.OwnCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            var piece = blocks.Slice(begin, end - begin);
            _blocks.Slice(firstId + begin, piece.Length).CopyTo(piece);
            int missing = MayLeaveOut ? -1 : piece.IndexOf(Unlisted);
            if (missing >= 0 && vertices.First + begin + missing < rows)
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
        if (ArePins && hasZero == IsListed(last))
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

    public void Dispose() => _blocks.Dispose();
}
