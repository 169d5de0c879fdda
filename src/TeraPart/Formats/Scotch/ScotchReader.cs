using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Reads a Scotch graph in one parallel pass, or in two if it has labels. Those become its ids.</summary>
internal sealed class ScotchReader : IDisposable
{
    /// <summary>A digit and a blank.</summary>
    private const int LeastBytesPerNumber = 2;

    private readonly ScotchHeader _header;
    private readonly ScotchLabels? _labels;
    private readonly ScotchRecords _records;
    private readonly AdjacencyLoader _loader;
    private readonly PerWorker<NativeList<uint>> _targets;

    private ScotchReader(RunContext run, InputFile file, ScotchHeader header, HeadLine firstLine, bool symmetrize)
    {
        _header = header;
        if (header.HasLabels)
        {
            using var firstPass = new ScotchRecords(run, file, header, firstLine);
            _labels = new ScotchLabels(run, header, firstPass);
        }
        _records = new ScotchRecords(run, file, header, firstLine);

        uint vertices = (uint)header.Vertices;
        var weights = header.HasVertexWeights ? new VertexWeights(run.Memory, vertices, long.MaxValue) : default;
        weights.MarkUsed(vertices);
        long mostArcs = file.Length / LeastBytesPerNumber + 1;
        uint firstId = header.HasLabels ? 0 : (uint)header.Base;
        var shape = new AdjacencyShape(vertices, mostArcs, header.HasEdgeWeights, weights, firstId)
        {
            Labels = _labels?.Ids,
        };
        _loader = new AdjacencyLoader(run, shape, symmetrize, ErrorAtVertex);
        _targets = run.PerWorker(() => new NativeList<uint>(run.Memory));
    }

    public static LoadedGraph Read(RunContext run, InputFile file, TextHead head, ReadOptions options)
    {
        var header = ScotchHeader.Read(file, head);
        var firstLine = head.Rows.First();
        file.MakeSeekable();
        if (header.Vertices * (header.Leading + 1) * LeastBytesPerNumber > file.Length)
        {
            throw file.ErrorAtLine(firstLine.Number, $"the header declares {header.Vertices} vertices, "
                + $"but the file has only {file.Length} bytes; the header is wrong or the file is cut short");
        }
        run.Budget.RequireLeast(header.Vertices, header.Leading);

        using var reader = new ScotchReader(run, file, header, firstLine, options.Symmetrize);
        reader._records.ForEach(reader.AddGroups);
        var loaded = reader._loader.Finish(file, GraphFormat.Scotch);
        loaded.Graph.Ids = reader._labels?.Ids;

        long arcs = reader._records.Arcs;
        if (arcs == header.Arcs)
            return loaded;
        string mismatch = $"{arcs} arcs are listed, but the header declares {header.Arcs}";
        if (!options.Symmetrize)
            throw file.ErrorAtLine(firstLine.Number, $"{mismatch}; correct it, counting each edge at both of its ends");
        run.Note($"{file.Name}: {mismatch}");
        return loaded;
    }

    private void AddGroups(int worker, long firstRecord, Buffer<long> numbers)
    {
        var (leading, stride) = (_header.Leading, _header.Stride);
        bool hasWeights = _header.HasVertexWeights;
        var targets = _targets[worker];
        for (long record = firstRecord; !numbers.IsEmpty; record++)
        {
            uint vertex = _labels?.VertexOf((ulong)numbers[0]) ?? (uint)record;
            long weight = hasWeights ? numbers[leading - 1] : 1;
            long degree = numbers[leading];
            var listed = numbers.Part(leading + 1, degree * stride);
            _loader.Add(worker, vertex, weight, SplitArcs(vertex, listed, targets.Resize(degree), stride));
            numbers = numbers.From(leading + 1 + listed.Length);
        }
        _loader.Flush(worker);
    }

    /// <summary>Copies a record's neighbours to the targets, and moves its edge weights to its front.</summary>
    private Arcs SplitArcs(uint vertex, Buffer<long> listed, Buffer<uint> targets, int stride)
    {
        var (firstId, vertices) = (_header.Base, (ulong)_header.Vertices);
        for (long i = 0; i < targets.Length; i++)
        {
            long id = listed[(i + 1) * stride - 1];
            ulong target = _labels == null ? (ulong)(id - firstId) : _labels.VertexOf((ulong)id);
            if (target >= vertices)
                throw NoSuchNeighbor(vertex, id);
            targets[i] = (uint)target;
            listed[i] = listed[i * stride];
        }
        return new Arcs(targets, stride > 1 ? listed : default);
    }

    private InvalidInputException NoSuchNeighbor(uint vertex, long id)
    {
        long firstId = _header.Base;
        string cause = _labels != null
            ? $"vertex {_labels.Ids.NumberOf(vertex)} lists neighbour {id}, but no vertex has that label"
            : $"vertex {firstId + vertex} lists neighbour {id}, but by the header's base the vertices are numbered "
                + $"{firstId} to {firstId + _header.Vertices - 1}";
        return ErrorAtVertex(vertex, cause);
    }

    private InvalidInputException ErrorAtVertex(uint vertex, string cause) =>
        _records.ErrorAtRecord(_labels?.RecordOf(vertex) ?? vertex, cause);

    public void Dispose()
    {
        _labels?.Dispose();
        _records.Dispose();
        _loader.Dispose();
        _targets.Dispose();
    }
}
