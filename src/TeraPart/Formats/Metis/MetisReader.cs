using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Reads METIS text in one parallel pass, straight into the compressed store.</summary>
internal sealed unsafe class MetisReader : IDisposable
{
    private const long MostStreamedEdges = 1L << 37;

    private readonly InputFile _file;
    private readonly MetisLine _layout;

    /// <summary>The sizes and the weights, in the order of a line.</summary>
    private readonly VertexWeights[] _columns;
    private readonly MetisHeader _header;
    private readonly AdjacencyLoader _loader;
    private readonly PerWorker<NativeList<long>> _numbers;
    private readonly PerWorker<NativeList<uint>> _targets;

    /// <summary>The first vertex after each stretch of comments, with its line, to find any vertex's line again.</summary>
    private readonly SortedList<uint, long> _lineOfVertex = [];

    private MetisReader(RunContext run, InputFile file, MetisHeader header, bool symmetrize, IVertexSink? sink = null)
    {
        (_file, _header, _layout) = (file, header, header.Layout);
        _columns = [.. Enumerable.Range(0, _layout.Leading).Select(_ => new VertexWeights(run.Memory, header.Vertices, long.MaxValue))];
        // The header may be wrong, so the bound comes from the file's size where that is known.
        long mostArcs = file.KnownLength / 2 + 1 ?? 8 * Math.Min(header.Edges, MostStreamedEdges) + (1 << 28);
        var shape = new AdjacencyShape(header.Vertices, mostArcs, _layout.HasEdgeWeights, _layout.WeightCount > 0 ? _columns[^_layout.WeightCount] : VertexWeights.Unit, FirstId: 1);
        _loader = new AdjacencyLoader(run, shape, symmetrize, ErrorAtVertex, sink);
        _numbers = run.PerWorker(() => new NativeList<long>(run.Memory));
        _targets = run.PerWorker(() => new NativeList<uint>(run.Memory));
        _lineOfVertex[0] = header.Line + 1;
    }

    public static LoadedGraph Read(RunContext run, InputFile file, MetisHeader header, ReadOptions options)
    {
        run.Budget.RequireLeast(header.Vertices, header.Layout.Leading);
        using var reader = new MetisReader(run, file, header, options.Symmetrize);
        try
        {
            using var blocks = new LineBlocks(run, file, header.BodyStart, header.Line + 1, Graph.GroupSize);
            blocks.ForEach(reader.Parse);
        }
        catch (InvalidDataException)
        {
            throw file.ErrorAtLine(header.Line, $"the header declares {header.Edges} edges, but there are far more; correct the header");
        }
        var loaded = reader._loader.Finish(file, GraphFormat.Metis);
        reader.AttachColumns(run, loaded.Graph);

        reader.CheckEdgeCount(run, loaded.Graph.EdgeCount, options.Symmetrize);
        return loaded;
    }

    /// <summary>Hands on each vertex as soon as its line has arrived, and keeps no edge.</summary>
    public static void Stream(RunContext run, InputFile file, MetisHeader header, IVertexSink sink)
    {
        using var reader = new MetisReader(run, file, header, symmetrize: false, sink);
        ArrivingLines.ForEach(run, file, header.BodyStart, header.Line + 1, block => reader.Parse(0, block));
        reader.CheckEdgeCount(run, reader._loader.FinishSink(file), symmetrize: false);
    }

    private void CheckEdgeCount(RunContext run, long edges, bool symmetrize)
    {
        string mismatch = $"{edges} edges were found, but the header declares {_header.Edges}";
        if (edges != _header.Edges && !symmetrize)
            throw _file.ErrorAtLine(_header.Line, $"{mismatch}; {(2 * edges == _header.Edges ? "each edge counts once, though it is listed at both ends" : "correct the header")}");
        if (edges != _header.Edges)
            run.Note($"{_file.Name}: {mismatch}");
    }

    private void AttachColumns(RunContext run, Graph graph)
    {
        Array.ForEach(_columns, column => column.MarkUsed(graph.VertexCount));
        graph.Sizes = _layout.HasSizes ? _columns[0] : VertexWeights.Unit;
        graph.FurtherWeights = _columns[^Math.Max(0, _layout.WeightCount - 1)..];
        if (graph.FurtherWeights.Any(weights => weights.Sum(run.Team, graph.VertexCount) >= GraphTotals.MostWeight))
            throw _file.Error(AdjacencyLoader.WeightsTooLarge);
    }

    private void Parse(int worker, LineBlock block)
    {
        var numbers = _numbers[worker];
        long vertex = block.FirstRecord, line = block.FirstLine;
        NoteLine(vertex, line);
        for (byte* text = block.Start; text < block.End; line++)
        {
            if (*text == LineBlocks.Comment)
            {
                text += new Span<byte>(text, (int)(block.End - text)).IndexOf((byte)'\n') + 1;
                NoteLine(vertex, line + 1);
                continue;
            }
            if (!NumberLine.TryParse(ref text, numbers))
                throw _file.ErrorAtLine(line, NumberLine.Explain(text));
            if (vertex < _header.Vertices)
                AddVertex(worker, (uint)vertex, numbers.Pointer, numbers.Count);
            else if (numbers.Count > 0)
                throw _file.ErrorAtLine(line, $"the header declares {_header.Vertices} vertices, but there are more lines; a blank line counts as a vertex");
            vertex++;
        }
        if (block.IsLast && vertex < _header.Vertices)
        {
            // Many writers leave out the blank line of an isolated last vertex.
            if (vertex + 1 < _header.Vertices || _layout.Leading > 0)
                throw _file.ErrorAtLine(line, $"the file ends after {vertex} vertices, but the header declares {_header.Vertices}; it may be cut short");
            AddVertex(worker, (uint)vertex, numbers.Pointer, 0);
        }
        _loader.Flush(worker);
    }

    private void AddVertex(int worker, uint vertex, long* numbers, long count)
    {
        int leading = _layout.Leading, stride = _layout.Stride;
        if (count < leading || ((count - leading) & (stride - 1)) != 0)
            throw ErrorAtVertex(vertex, _layout.FaultOf(vertex, count)!);
        for (int column = 0; column < leading; column++)
            _columns[column].Set(vertex, numbers[column]);
        long weight = _layout.WeightCount > 0 ? numbers[leading - _layout.WeightCount] : 1, degree = (count - leading) >> (stride - 1);
        uint* targets = _targets[worker].Resize(degree);
        long* arc = numbers + leading;
        for (long i = 0; i < degree; i++, arc += stride)
        {
            if ((ulong)(*arc - 1) >= _header.Vertices)
                throw ErrorAtVertex(vertex, _loader.DescribeOutOfRange(vertex, (ulong)*arc));
            targets[i] = (uint)(*arc - 1);
            numbers[i] = arc[stride - 1];
        }
        _loader.Add(worker, vertex, weight, targets, _layout.HasEdgeWeights ? numbers : null, degree);
    }

    private void NoteLine(long vertex, long line)
    {
        if (vertex >= _header.Vertices || line == _header.Line + 1 + vertex)
            return;
        lock (_lineOfVertex)
            _lineOfVertex[(uint)vertex] = Math.Max(line, _lineOfVertex.GetValueOrDefault((uint)vertex));
    }

    private InvalidInputException ErrorAtVertex(uint vertex, string cause)
    {
        lock (_lineOfVertex)
        {
            var (earlier, line) = _lineOfVertex.Last(entry => entry.Key <= vertex);
            return _file.ErrorAtLine(line + (vertex - earlier), cause);
        }
    }

    public void Dispose()
    {
        _loader.Dispose();
        _numbers.Dispose();
        _targets.Dispose();
    }
}
