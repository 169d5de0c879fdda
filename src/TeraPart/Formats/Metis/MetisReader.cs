using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Reads METIS text in one parallel pass, straight into the compressed store.</summary>
internal sealed class MetisReader : IDisposable
{
    private readonly InputFile _file;
    private readonly MetisHeader _header;
    private readonly MetisLine _layout;
    private readonly VertexLines _lines;

    /// <summary>The sizes and the weights, in the order of a line.</summary>
    private readonly VertexWeights[] _columns;
    private readonly AdjacencyLoader _loader;
    private readonly PerWorker<NativeList<long>> _numbers;
    private readonly PerWorker<NativeList<uint>> _targets;
    private bool _lacksLastLine;

    private MetisReader(
        RunContext run, InputFile file, MetisHeader header, bool symmetrize, RepeatRule repeats, IVertexSink? sink)
    {
        (_file, _header, _layout) = (file, header, header.Layout);
        _lines = new VertexLines(header);
        _columns = new VertexWeights[_layout.Leading];
        for (int column = 0; column < _columns.Length; column++)
            _columns[column] = new VertexWeights(run.Memory, header.Vertices, long.MaxValue);

        var weights = _layout.WeightCount > 0 ? _columns[^_layout.WeightCount] : VertexWeights.Unit;
        long mostArcs = MostArcsOf(file, header);
        var shape = new AdjacencyShape(header.Vertices, mostArcs, _layout.HasEdgeWeights, weights, FirstId: 1)
        {
            Repeats = repeats,
        };
        _loader = new AdjacencyLoader(run, shape, symmetrize, ErrorAtVertex, sink);
        _numbers = run.PerWorker(() => new NativeList<long>(run.Memory));
        _targets = run.PerWorker(() => new NativeList<uint>(run.Memory));
    }

    public static LoadedGraph Read(RunContext run, InputFile file, MetisHeader header, ReadOptions options)
    {
        run.Budget.RequireLeast(header.Vertices, header.Layout.Leading);
        if (!options.TakesRepeats)
            return Read(run, file, header, options.Symmetrize, RepeatRule.RefuseBoth);
        file.MakeSeekable();
        return RepeatMerger.LoadLeniently(rule => Read(run, file, header, symmetrize: false, rule));
    }

    private static LoadedGraph Read(
        RunContext run, InputFile file, MetisHeader header, bool symmetrize, RepeatRule repeats)
    {
        using var reader = new MetisReader(run, file, header, symmetrize, repeats, sink: null);
        try
        {
            using var blocks = new LineBlocks(run, file, header.BodyStart, header.Line + 1, Graph.GroupSize);
            blocks.ForEach(reader.Parse);
        }
        catch (InvalidDataException)
        {
            throw file.ErrorAtLine(
                header.Line, $"the header declares {header.Edges} edges, but there are far more; correct the header");
        }
        var loaded = reader._loader.Finish(file, GraphFormat.Metis);
        reader.AttachColumns(run, loaded.Graph);
        reader.CheckEdgeCount(run, loaded.Graph.EdgeCount, symmetrize);
        reader.NoteMissingLine(run);
        return loaded;
    }

    /// <summary>Hands on each vertex as soon as its line has arrived, and keeps no edge.</summary>
    public static void Stream(RunContext run, InputFile file, MetisHeader header, IVertexSink sink)
    {
        using var reader = new MetisReader(run, file, header, symmetrize: false, RepeatRule.RefuseBoth, sink);
        ArrivingLines.ForEach(run, file, header.BodyStart, header.Line + 1, block => reader.Parse(0, block));
        long edges = reader._loader.FinishSink(file);
        reader.CheckEdgeCount(run, edges, symmetrize: false);
        reader.NoteMissingLine(run);
    }

    /// <summary>The header may be wrong, so the bound comes from the file's size where that is known.</summary>
    private static long MostArcsOf(InputFile file, MetisHeader header)
    {
        // A digit and a separator.
        const int LeastBytesPerArc = 2;
        if (file.KnownLength is { } bytes)
            return bytes / LeastBytesPerArc + 1;

        // The bound costs only address space, so it allows for a header that declares far too few.
        const long MostBelievedEdges = 1L << 37;
        const long ArcsPerDeclaredEdge = 8;
        const long SpareArcs = 1 << 28;
        return ArcsPerDeclaredEdge * Math.Min(header.Edges, MostBelievedEdges) + SpareArcs;
    }

    private unsafe void Parse(int worker, LineBlock block)
    {
        var numbers = _numbers[worker];
        long vertex = block.FirstRecord;
        long line = block.FirstLine;
        _lines.Note(vertex, line);
        for (byte* text = block.Start; text < block.End; line++)
        {
            if (*text == LineBlocks.Comment)
            {
                var rest = new ReadOnlySpan<byte>(text, (int)(block.End - text));
                text += rest.IndexOf((byte)'\n') + 1;
                _lines.Note(vertex, line + 1);
                continue;
            }
            if (!NumberLine.TryParse(ref text, numbers) && !NumberLine.TrySkipComment(ref text, numbers))
                throw _file.ErrorAtLine(line, NumberLine.Explain(text));
            if (vertex < _header.Vertices)
                AddVertex(worker, (uint)vertex, numbers.All);
            else if (numbers.Count > 0)
                throw _header.TooManyLines(_file, line);
            vertex++;
        }
        if (block.IsLast && vertex < _header.Vertices)
            AddUnlistedVertex(worker, (uint)vertex, line);
        _loader.Flush(worker);
    }

    /// <summary>Many writers leave out the blank line of an isolated last vertex. No other may be missing.</summary>
    private void AddUnlistedVertex(int worker, uint vertex, long line)
    {
        if (vertex + 1 < _header.Vertices || _layout.Leading > 0)
        {
            throw _file.ErrorAtLine(line, $"the file ends after {vertex} vertices, "
                + $"but the header declares {_header.Vertices}; it may be cut short");
        }
        _lacksLastLine = true;
        AddVertex(worker, vertex, _numbers[worker].Resize(0));
    }

    private void AddVertex(int worker, uint vertex, Buffer<long> numbers)
    {
        if (!_layout.IsComplete(numbers.Length))
            throw ErrorAtVertex(vertex, _layout.FaultOf(vertex, numbers.Length)!);
        int leading = _layout.Leading;
        for (int column = 0; column < leading; column++)
            _columns[column].Set(vertex, numbers[column]);
        long weight = _layout.WeightCount > 0 ? numbers[leading - _layout.WeightCount] : 1;
        var targets = _targets[worker].Resize(_layout.DegreeOf(numbers.Length));
        _loader.Add(worker, vertex, weight, SplitArcs(vertex, numbers, targets));
    }

    /// <summary>Copies a line's neighbours to the targets, and moves its edge weights to its front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Arcs SplitArcs(uint vertex, Buffer<long> numbers, Buffer<uint> targets)
    {
        uint vertices = _header.Vertices;
        long stride = _layout.Stride;
        long arc = _layout.Leading;
        for (long i = 0; i < targets.Length; i++)
        {
            ulong target = (ulong)numbers[arc] - 1;
            if (target >= vertices)
                throw OutOfRange(vertex, numbers[arc]);
            targets[i] = (uint)target;
            arc += stride;
            // Without edge weights this moves the neighbour, which does no harm and saves a branch.
            numbers[i] = numbers[arc - 1];
        }
        return new Arcs(targets, _layout.HasEdgeWeights ? numbers : default);
    }

    private void AttachColumns(RunContext run, Graph graph)
    {
        foreach (var column in _columns)
            column.MarkUsed(graph.VertexCount);
        int furtherWeights = Math.Max(0, _layout.WeightCount - 1);
        graph.Sizes = _layout.HasSizes ? _columns[0] : VertexWeights.Unit;
        graph.FurtherWeights = _columns[^furtherWeights..];
        if (AdjacencyLoader.HasTooHeavyFurtherWeights(run.Team, graph))
            throw _file.Error(AdjacencyLoader.WeightsTooLarge);
    }

    private void CheckEdgeCount(RunContext run, long edges, bool symmetrize)
    {
        long listed = _loader.ListedArcs;
        if (listed > 2 * edges && (listed == 2 * _header.Edges || edges == _header.Edges))
        {
            run.Note($"{_file.Name}: {Words.Count(listed - 2 * edges, "listed neighbour")} made a self loop or a "
                + "repeat; loops are dropped, and repeats merged");
            return;
        }
        if (edges == _header.Edges)
            return;
        string mismatch = $"{edges} edges were found, but the header declares {_header.Edges}";
        if (symmetrize)
        {
            run.Note($"{_file.Name}: {mismatch}");
            return;
        }
        bool declaresArcs = 2 * edges == _header.Edges;
        string advice = declaresArcs ? "each edge counts once, though it is listed at both ends" : "correct the header";
        throw _file.ErrorAtLine(_header.Line, $"{mismatch}; {advice}");
    }

    private void NoteMissingLine(RunContext run)
    {
        if (_lacksLastLine)
            _header.NoteMissingLastLine(run, _file);
    }

    private InvalidInputException OutOfRange(uint vertex, long listed) =>
        ErrorAtVertex(vertex, listed == 0 ? _header.Zero.Describe(vertex) : _loader.DescribeOutOfRange(vertex, listed));

    private InvalidInputException ErrorAtVertex(uint vertex, string cause) =>
        _file.ErrorAtLine(_lines.LineOf(vertex), cause);

    public void Dispose()
    {
        _loader.Dispose();
        _numbers.Dispose();
        _targets.Dispose();
    }
}
