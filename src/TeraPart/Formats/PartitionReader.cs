using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads any tool's partition: a block on each line in the order of the vertices, or an id and a block on each line in
/// any order. Scotch puts the number of lines first.
/// </summary>
internal sealed unsafe class PartitionReader(RunContext run, InputFile file, Graph graph, int? blockCount) : IDisposable
{
    private readonly NameTable _names = new(run);

    // A spare place at the end, since ids from 0 and ids from 1 can be told apart only afterwards.
    private readonly NativeArray<uint> _blocks = run.Memory.Allocate<uint>(graph.VertexCount + 1L);
    private bool _hasIds;
    private long _rows;

    public static NativeArray<uint> Read(RunContext run, InputFile file, Graph graph, int? blockCount)
    {
        file.Unpack();
        file.DecodeText();
        using var reader = new PartitionReader(run, file, graph, blockCount);
        return reader.Read([.. new TextHead(file).Lines.Where(line => !line.IsBlank && (graph.Ids is { AreNames: true } || !line.IsComment)).Take(2)]);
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

    private NativeArray<uint> Read(HeadLine[] start)
    {
        if (start.Length == 0)
            throw file.Error("the file holds no partition");
        _hasIds = start[^1].Bytes.Span.Trim(" \t\r,;"u8).IndexOfAny(" \t,;"u8) >= 0;
        bool hasHeading = start.Length > 1 && (_hasIds && start[0].Numbers?.Length == 1 || !start[0].Text.Any(char.IsAsciiDigit));
        run.Team.Fill(_blocks, Graph.None);
        if (_hasIds && graph.Ids is { Text: not null } ids)
            IndexNames(ids);
        using (var lines = new LineBlocks(run, file, start[hasHeading ? 1 : 0].Start, start[hasHeading ? 1 : 0].Number))
        {
            long first = start[hasHeading ? 1 : 0].Number;
            lines.ForEach((_, block) => Parse(block, first));
        }
        if (_rows != graph.VertexCount)
            throw file.Error($"the partition has {Words.Count(_rows, "line")}, but the graph has {graph.VertexCount} vertices; it is cut short, or belongs to another graph");

        long shift = _hasIds && graph.Ids == null && _blocks[0] == Graph.None ? 1 : 0;
        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.For(blocks.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            _blocks.Slice(begin + shift, end - begin).CopyTo(blocks.Slice(begin, end - begin));
            if (blocks.Slice(begin, end - begin).IndexOf(Graph.None) is >= 0 and int missing)
                throw file.Error($"vertex {begin + missing + 1} (counting from 1) has no block; a blank line or a comment may stand in its place");
        });
        return blocks;
    }

    private void IndexNames(VertexIds ids) => run.Team.For(ids.Count, 1024, (worker, begin, end) =>
    {
        Span<Mention> mentions = stackalloc Mention[(int)(end - begin)];
        for (long vertex = begin; vertex < end; vertex++)
            mentions[(int)(vertex - begin)] = new Mention(new Field(ids.Text!.Pointer + ids.NameStart(vertex), ids.Text.Pointer + ids.NameStart(vertex + 1)), (ulong)vertex);
        _names.Intern(worker, mentions);
    });

    private void Parse(LineBlock block, long firstLine)
    {
        long line = block.FirstLine, rows = 0;
        for (byte* text = block.Start, end; text < block.End; text = end + 1, line++)
        {
            var row = new ReadOnlySpan<byte>(text, (int)((end = Fields.EndOfLine(text)) - text)).TrimEnd(" \t\r"u8);
            if (row.IsEmpty || (row[0] is (byte)'#' or (byte)'%' && graph.Ids is not { AreNames: true }))
                continue;
            int split = _hasIds ? row.LastIndexOfAny(" \t,;"u8) : -1;
            var number = new Field(text + split + 1 + (row[(split + 1)..].Length - row[(split + 1)..].TrimStart(" \t"u8).Length), text + row.Length);
            if (!number.TryWhole(out ulong label) || label >= (ulong)(blockCount ?? (long)Math.Min(graph.VertexCount + 1L, 1 << 30)))
                throw file.ErrorAtLine(line, $"the block is '{number}', but it must be a whole number from 0 to {(blockCount ?? (long)graph.VertexCount) - 1}");
            long vertex = _hasIds ? VertexOf(new Field(text, text + Math.Max(0, split)), line) : line - firstLine;
            if (vertex < _blocks.Length && Interlocked.Exchange(ref _blocks[vertex], (uint)label) != Graph.None)
                throw file.ErrorAtLine(line, $"vertex '{Field.Show(row[..split])}' is listed twice");
            rows++;
        }
        Interlocked.Add(ref _rows, rows);
    }

    private long VertexOf(Field id, long line)
    {
        ulong? vertex = graph.Ids is { AreNames: true } ? _names.OrderOf(id.Bytes) ?? _names.OrderOf(id.Bytes.Trim(" \t\""u8))
            : !ulong.TryParse(id.Bytes.Trim(" \t\""u8), out ulong number) ? null
            : graph.Ids?.Find(number) ?? number;
        return vertex <= graph.VertexCount ? (long)vertex : throw file.ErrorAtLine(line, $"the graph has no vertex '{id}'");
    }

    public void Dispose()
    {
        _names.Dispose();
        _blocks.Dispose();
    }
}
