using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>The lines of a METIS file that start in a rank's share of its bytes.</summary>
internal sealed class MetisRows : IRows
{
    /// <summary>How much is read at a time in search of a line's end.</summary>
    private const int ProbeBytes = 4096;

    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly MetisHeader _header;
    private readonly long _startByte, _endByte;
    private readonly long _firstLine;
    private readonly long _firstVertex;

    public MetisRows(RunContext run, Communicator ranks, InputFile file, MetisHeader header)
    {
        (_run, _file, _header) = (run, file, header);
        Checker = new RowChecker(run, header.AllVertices, firstId: 1);
        _startByte = StartByteOf(ranks.Rank, ranks);
        _endByte = StartByteOf(ranks.Rank + 1, ranks);

        var (lines, comments) = CountLines();
        long[] verticesByRank = ranks.Gather(lines - comments);
        long[] linesByRank = ranks.Gather(lines);
        _firstLine = header.Line + 1 + linesByRank[..ranks.Rank].Sum();
        _firstVertex = verticesByRank[..ranks.Rank].Sum();
        RequireAllVertices(found: verticesByRank.Sum());
        LacksLastLine = verticesByRank.Sum() < header.AllVertices;

        // The last rank makes up for a missing last line, and lines beyond the declared ones are no vertices.
        bool isLastRank = ranks.Rank == ranks.Size - 1;
        long endVertex = isLastRank
            ? header.AllVertices
            : Math.Min(_firstVertex + verticesByRank[ranks.Rank], header.AllVertices);
        Count = Math.Max(0, endVertex - _firstVertex);
    }

    public RowChecker Checker { get; }

    public long Count { get; }

    /// <summary>The same on all ranks.</summary>
    public bool LacksLastLine { get; }

    public bool HasEdgeWeights => _header.Layout.HasEdgeWeights;

    public int WeightCount => Math.Max(1, _header.Layout.WeightCount);

    public bool HasSizes => _header.Layout.HasSizes;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var numberLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        using var targetLists = _run.PerWorker(() => new NativeList<ulong>(_run.Memory));
        ForBlocks((worker, block) =>
        {
            ParseBlock(worker, block, numberLists[worker], targetLists[worker], visit);
            endPiece(worker);
        });
        Checker.IsDone = true;
    }

    private unsafe void ParseBlock(
        int worker, LineBlock block, NativeList<long> numbers, NativeList<ulong> targets, Action<int, Row> visit)
    {
        long vertex = block.FirstRecord;
        long line = block.FirstLine;
        for (byte* text = block.Start; text < block.End; line++)
        {
            if (*text == LineBlocks.Comment)
            {
                text = Fields.EndOfLine(text) + 1;
                continue;
            }
            if (!NumberLine.TryParse(ref text, numbers) && !NumberLine.TrySkipComment(ref text, numbers))
                throw _file.ErrorAtLine(line, NumberLine.Explain(text));
            if (vertex < Count)
                visit(worker, CheckedRow(worker, vertex, line, numbers.All, targets));
            else if (numbers.Count > 0)
                throw _header.TooManyLines(_file, line);
            vertex++;
        }

        bool lacksLastLine = block.IsLast && vertex < Count;
        if (lacksLastLine)
        {
            numbers.Clear();
            visit(worker, CheckedRow(worker, vertex, line, numbers.All, targets));
        }
    }

    /// <summary>The row's weights stay among the line's numbers, where the edge weights close ranks.</summary>
    private Row CheckedRow(int worker, long vertex, long line, Buffer<long> numbers, NativeList<ulong> targetList)
    {
        var layout = _header.Layout;
        if (layout.FaultOf(_firstVertex + vertex, numbers.Length) is { } lack)
            throw _file.ErrorAtLine(line, lack);

        int stride = layout.Stride;
        var arcs = numbers.From(layout.Leading);
        var targets = targetList.Resize(arcs.Length / stride);
        for (long i = 0; i < targets.Length; i++)
        {
            targets[i] = (ulong)arcs[i * stride] - 1;
            arcs[i] = arcs[(i + 1) * stride - 1];
        }
        var vertexWeights = numbers.Part(layout.Leading - layout.WeightCount, layout.WeightCount);
        var edgeWeights = layout.HasEdgeWeights ? arcs.Part(0, targets.Length) : default;
        if (Checker.Check(worker, (ulong)(_firstVertex + vertex), targets, edgeWeights) is { } fault)
        {
            bool listsZero = targets.Span.Contains(ulong.MaxValue);
            throw _file.ErrorAtLine(line, listsZero ? _header.Zero.Describe(_firstVertex + vertex) : fault);
        }
        return new Row((uint)vertex, vertexWeights, targets, edgeWeights) { Size = HasSizes ? numbers[0] : 1 };
    }

    private unsafe (long Lines, long Comments) CountLines()
    {
        long lines = 0;
        long comments = 0;
        ForBlocks((_, block) =>
        {
            var text = new ReadOnlySpan<byte>(block.Start, (int)(block.End - block.Start));
            Interlocked.Add(ref lines, text.Count((byte)'\n'));
            Interlocked.Add(ref comments, LineBlocks.CountComments(text));
        });
        return (lines, comments);
    }

    private void RequireAllVertices(long found)
    {
        // Many writers leave out the blank line of an isolated last vertex.
        int mayLack = _header.Layout.Leading == 0 ? 1 : 0;
        if (found + mayLack >= _header.AllVertices)
            return;
        throw _file.Error(
            $"the file ends after {found} vertices, but the header declares {_header.AllVertices}; "
            + "it may be cut short");
    }

    private void ForBlocks(Action<int, LineBlock> parse)
    {
        using var blocks = new LineBlocks(_run, _file, _startByte, _firstLine, Graph.GroupSize, _endByte);
        blocks.ForEach(parse);
    }

    private long StartByteOf(int rank, Communicator ranks)
    {
        long bodyBytes = _file.Length - _header.BodyStart;
        return LineStartFrom(_header.BodyStart + DistributedInput.ShareBefore(rank, ranks, bodyBytes));
    }

    /// <summary>The first start of a line at or after the position, or else the end of the file.</summary>
    private long LineStartFrom(long position)
    {
        Span<byte> bytes = stackalloc byte[ProbeBytes];
        for (long at = position - 1; ; at += bytes.Length)
        {
            int read = _file.Read(at, bytes);
            int newline = bytes[..read].IndexOf((byte)'\n');
            if (newline >= 0)
                return at + newline + 1;
            if (read < bytes.Length)
                return at + read;
        }
    }

    public void Dispose()
    {
    }
}
