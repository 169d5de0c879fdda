using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>The lines of a METIS file that start in a rank's share of its bytes.</summary>
internal sealed unsafe class MetisRows : IRows
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly long _start, _end, _firstLine, _first;

    public MetisRows(RunContext run, Communicator ranks, InputFile file, MetisHeader header)
    {
        (_run, _file, Header, Checker) = (run, file, header, new RowChecker(run, header.AllVertices, firstId: 1));
        long StartOf(int rank) => LineStartFrom(header.BodyStart + (long)((Int128)(file.Length - header.BodyStart) * rank / ranks.Size));
        (_start, _end) = (StartOf(ranks.Rank), StartOf(ranks.Rank + 1));

        long lines = 0, comments = 0;
        ForBlocks((_, block) =>
        {
            var text = new ReadOnlySpan<byte>(block.Start, (int)(block.End - block.Start));
            Interlocked.Add(ref lines, text.Count((byte)'\n'));
            Interlocked.Add(ref comments, text.Count("\n%"u8) + (text is [LineBlocks.Comment, ..] ? 1 : 0));
        });
        long[] records = ranks.Gather(lines - comments);
        (_firstLine, _first) = (header.Line + 1 + ranks.Gather(lines)[..ranks.Rank].Sum(), records[..ranks.Rank].Sum());
        // Many writers leave out the blank line of an isolated last vertex.
        if (records.Sum() + (header.Layout.Leading == 0 ? 1 : 0) < header.AllVertices)
            throw file.Error($"the file ends after {records.Sum()} vertices, but the header declares {header.AllVertices}; it may be cut short");
        Count = Math.Max(0, (ranks.Rank == ranks.Size - 1 ? header.AllVertices : Math.Min(_first + records[ranks.Rank], header.AllVertices)) - _first);
    }

    public MetisHeader Header { get; }

    public RowChecker Checker { get; }

    public long Count { get; }

    public bool HasEdgeWeights => Header.Layout.HasEdgeWeights;

    public int WeightCount => Math.Max(1, Header.Layout.WeightCount);

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var numberLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        using var targetLists = _run.PerWorker(() => new NativeList<ulong>(_run.Memory));
        ForBlocks((worker, block) =>
        {
            var numbers = numberLists[worker];
            long vertex = block.FirstRecord, line = block.FirstLine;
            for (byte* text = block.Start; text < block.End; line++)
            {
                if (*text == LineBlocks.Comment)
                    text = Fields.EndOfLine(text) + 1;
                else if (!NumberLine.TryParse(ref text, numbers))
                    throw _file.ErrorAtLine(line, NumberLine.Explain(text));
                else if (vertex++ < Count)
                    Visit(worker, vertex - 1, line, numbers, targetLists[worker], visit);
                else if (numbers.Count > 0)
                    throw _file.ErrorAtLine(line, $"the header declares {Header.AllVertices} vertices, but there are more lines; a blank line counts as a vertex");
            }
            numbers.Clear();
            if (block.IsLast && vertex < Count)
                Visit(worker, vertex, line, numbers, targetLists[worker], visit);
            endPiece(worker);
        });
        Checker.IsDone = true;
    }

    private void Visit(int worker, long vertex, long line, NativeList<long> numbers, NativeList<ulong> targetList, Action<int, Row> visit)
    {
        var layout = Header.Layout;
        if (layout.FaultOf(_first + vertex, numbers.Count) is { } lack)
            throw _file.ErrorAtLine(line, lack);
        long unit = 1, degree = (numbers.Count - layout.Leading) / layout.Stride;
        long* arcs = numbers.Pointer + layout.Leading;
        ulong* targets = targetList.Resize(degree);
        for (long i = 0; i < degree; i++)
            (targets[i], arcs[i]) = ((ulong)arcs[i * layout.Stride] - 1, arcs[(i + 1) * layout.Stride - 1]);
        var row = new Row((uint)vertex, layout.WeightCount > 0 ? arcs - layout.WeightCount : &unit, targets, layout.HasEdgeWeights ? arcs : null, degree);
        if (Checker.Check(worker, (ulong)(_first + vertex), targets, row.Weights, degree) is { } fault)
            throw _file.ErrorAtLine(line, fault);
        visit(worker, row);
    }

    private void ForBlocks(Action<int, LineBlock> parse)
    {
        using var blocks = new LineBlocks(_run, _file, _start, _firstLine, Graph.GroupSize, _end);
        blocks.ForEach(parse);
    }

    private long LineStartFrom(long position)
    {
        Span<byte> bytes = stackalloc byte[4096];
        for (long at = position - 1; ; at += bytes.Length)
        {
            int read = _file.Read(at, bytes), newline = bytes[..read].IndexOf((byte)'\n');
            if (newline >= 0 || read < bytes.Length)
                return at + (newline >= 0 ? newline + 1 : read);
        }
    }

    public void Dispose()
    {
    }
}
