using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads any tool's partition: a block on each line in the order of the vertices, or an id and a block on each line in
/// any order. Scotch puts the number of lines first.
/// </summary>
internal sealed class PartitionReader(RunContext run, InputFile file, Graph graph, int? blockCount) : IDisposable
{
    private const int MostBlocks = 1 << 30;

    /// <summary>Few enough for the stack.</summary>
    private const int NamesPerPiece = 1024;

    private readonly NameTable _names = new(run);

    // A spare place at the end, since ids from 0 and ids from 1 can be told apart only afterwards.
    private readonly NativeArray<uint> _blocks = run.Memory.Allocate<uint>(graph.VertexCount + 1L);
    private readonly ulong _blockLimit = (ulong)(blockCount ?? Math.Min(graph.VertexCount + 1L, MostBlocks));

    /// <summary>A name may start like a comment, so a file with names has none.</summary>
    private readonly bool _graphHasNames = graph.Ids is { AreNames: true };
    private bool _hasIds;
    private long _rows;

    private static ReadOnlySpan<byte> Separators => " \t,;"u8;

    public static NativeArray<uint> Read(RunContext run, InputFile file, Graph graph, int? blockCount)
    {
        file.Unpack();
        file.DecodeText();
        using var reader = new PartitionReader(run, file, graph, blockCount);
        var firstRow = reader.ReadHead();
        reader.ReadRows(firstRow);
        return reader.CollectBlocks();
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

    /// <summary>Finds out whether the rows have ids, and returns the first that is no heading.</summary>
    private HeadLine ReadHead()
    {
        var rows = new TextHead(file).Lines.Where(line => !line.IsBlank && (_graphHasNames || !line.IsComment));
        HeadLine[] start = [.. rows.Take(2)];
        if (start.Length == 0)
            throw file.Error("the file holds no partition");
        _hasIds = start[^1].Bytes.Span.Trim(" \t\r,;"u8).ContainsAny(Separators);

        bool startsWithCount = _hasIds && start[0].Numbers?.Length == 1;
        bool startsWithTitle = !start[0].Text.Any(char.IsAsciiDigit);
        return startsWithCount || startsWithTitle ? start[^1] : start[0];
    }

    private void ReadRows(HeadLine first)
    {
        run.Team.Fill(_blocks, Graph.None);
        if (_hasIds && _graphHasNames)
            IndexNames(graph.Ids!);
        using var lines = new LineBlocks(run, file, first.Start, first.Number);
        lines.ForEach((_, block) => Parse(block, first.Number));
        if (_rows != graph.VertexCount)
        {
            throw file.Error($"the partition has {Words.Count(_rows, "line")}, but the graph has {graph.VertexCount} "
                + "vertices; it is cut short, or belongs to another graph");
        }
    }

    private NativeArray<uint> CollectBlocks()
    {
        bool countsFromOne = _hasIds && graph.Ids == null && _blocks[0] == Graph.None;
        long firstId = countsFromOne ? 1 : 0;
        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.For(blocks.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            var piece = blocks.Slice(begin, end - begin);
            _blocks.Slice(firstId + begin, piece.Length).CopyTo(piece);
            int missing = piece.IndexOf(Graph.None);
            if (missing >= 0)
            {
                throw file.Error($"vertex {begin + missing + 1} (counting from 1) has no block; "
                    + "a blank line or a comment may stand in its place");
            }
        });
        return blocks;
    }

    private void IndexNames(VertexIds ids) => run.Team.For(ids.Count, NamesPerPiece, (worker, begin, end) =>
    {
        Span<Mention> mentions = stackalloc Mention[(int)(end - begin)];
        for (long vertex = begin; vertex < end; vertex++)
        {
            long start = ids.NameStart(vertex);
            var name = ids.Text!.All.Part(start, ids.NameStart(vertex + 1) - start);
            mentions[(int)(vertex - begin)] = new Mention(AsField(name), (ulong)vertex);
        }
        _names.Intern(worker, mentions);
    });

    private unsafe void Parse(LineBlock block, long firstLine)
    {
        long rows = 0;
        byte* text = block.Start;
        for (long line = block.FirstLine; text < block.End; line++)
        {
            byte* end = Fields.EndOfLine(text);
            int length = new ReadOnlySpan<byte>(text, (int)(end - text)).TrimEnd(" \t\r"u8).Length;
            bool isComment = *text is (byte)'#' or (byte)'%' && !_graphHasNames;
            if (length > 0 && !isComment)
            {
                ParseRow(new Buffer<byte>(text, length), line, firstLine);
                rows++;
            }
            text = end + 1;
        }
        Interlocked.Add(ref _rows, rows);
    }

    private void ParseRow(Buffer<byte> row, long line, long firstLine)
    {
        // A name may hold separators, so the block is what follows the last.
        int separator = _hasIds ? row.Span.LastIndexOfAny(Separators) : -1;
        var id = row.Part(0, Math.Max(0, separator));
        int digits = row.From(separator + 1).Span.TrimStart(" \t"u8).Length;
        var number = AsField(row.From(row.Length - digits));
        if (!number.TryWhole(out ulong block) || block >= _blockLimit)
            throw WrongBlock(line, number);

        long vertex = _hasIds ? VertexOf(id.Span, line) : line - firstLine;
        // Surplus rows are only counted.
        if (vertex >= _blocks.Length)
            return;
        uint earlier = Interlocked.Exchange(ref _blocks[vertex], (uint)block);
        if (earlier != Graph.None)
            throw ListedTwice(line, id.Span);
    }

    private long VertexOf(ReadOnlySpan<byte> id, long line)
    {
        if (Find(id) is { } vertex && vertex <= graph.VertexCount)
            return (long)vertex;
        throw file.ErrorAtLine(line, $"the graph has no vertex '{Field.Show(id)}'");
    }

    private ulong? Find(ReadOnlySpan<byte> id)
    {
        var bare = id.Trim(" \t\""u8);
        if (_graphHasNames)
            return _names.OrderOf(id) ?? _names.OrderOf(bare);
        if (!ulong.TryParse(bare, out ulong number))
            return null;
        return graph.Ids?.Find(number) ?? number;
    }

    private static unsafe Field AsField(Buffer<byte> text) => new(text.Pointer, text.Pointer + text.Length);

    private InvalidInputException WrongBlock(long line, Field number)
    {
        long last = (blockCount ?? (long)graph.VertexCount) - 1;
        return file.ErrorAtLine(line, $"the block is '{number}', but it must be a whole number from 0 to {last}");
    }

    private InvalidInputException ListedTwice(long line, ReadOnlySpan<byte> id) =>
        file.ErrorAtLine(line, $"vertex '{Field.Show(id)}' is listed twice");

    public void Dispose()
    {
        _names.Dispose();
        _blocks.Dispose();
    }
}
