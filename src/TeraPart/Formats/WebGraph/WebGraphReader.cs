using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads Boldi and Vigna's BV format. A list copies from the lists before it, so workers take turns to decode a
/// batch, and sort their batches side by side.
/// </summary>
internal sealed class WebGraphReader(RunContext run, InputFile file, WebGraphProperties properties, ListCodes codes)
    : IDisposable
{
    /// <summary>A batch has the work of so many ranges of a sweep, so that turns change seldom.</summary>
    private const long RangesPerBatch = 4;

    private readonly BitReader _bits = new(file);

    /// <summary>A ring of the list being decoded and those that it may copy from.</summary>
    private readonly NativeList<uint>[] _recent =
        [.. Enumerable.Range(0, properties.Window + 1).Select(_ => new NativeList<uint>(run.Memory))];

    private readonly Gate _decoding = new();
    private uint _vertex;
    private long _arcs;

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var properties = new WebGraphProperties(file);
        // Every vertex takes a bit at least.
        if (properties.Vertices / 8 > file.KnownLength)
        {
            throw properties.Error(
                $"nodes is {properties.Vertices}, but {file.Name} has only {file.KnownLength} bytes; it is cut short");
        }
        run.Budget.RequireLeast(properties.Vertices);
        if (properties.Readings.Length > 1)
            file.MakeSeekable();

        // Under the wrong codes the lists do not add up to the declared arcs at the very end of the file.
        InvalidInputException? likeliestFault = null;
        foreach (var codes in properties.Readings)
        {
            try
            {
                return Read(run, file, options, properties, codes);
            }
            catch (InvalidInputException error)
            {
                likeliestFault ??= error;
            }
        }
        throw likeliestFault!;
    }

    private static LoadedGraph Read(
        RunContext run, InputFile file, ReadOptions options, WebGraphProperties properties, ListCodes codes)
    {
        using var collector = new EdgeCollector(run, hasEdgeWeights: false)
        {
            KeepsDirection = options.KeepsDirection,
        };
        using var reader = new WebGraphReader(run, file, properties, codes);
        using var batches = run.PerWorker(() => new NativeList<(uint From, uint To)>(run.Memory));
        run.Team.For(properties.Vertices, 1, (worker, _, _) =>
        {
            reader.DecodeBatch(batches[worker]);
            foreach (var (from, to) in batches[worker].AsSpan())
                collector.Add(worker, from, to);
        });
        reader.CheckEnd();
        var graph = collector.Build(properties.Vertices);
        return new LoadedGraph(graph, GraphFormat.WebGraph, collector.Repairs);
    }

    private void CheckEnd()
    {
        if (_arcs != properties.Arcs)
            throw _bits.Error($"{properties.Arcs} arcs are declared, but {_arcs} were found");
        if (!_bits.SkipPadding())
            throw _bits.Error($"{properties.Arcs} arcs are declared, but more data follows them");
    }

    private void DecodeBatch(NativeList<(uint, uint)> batch)
    {
        batch.Clear();
        long mostWork = RangesPerBatch * run.Thresholds.SweepArcs;
        using (_decoding.Enter())
        {
            // If this batch fails, there is nothing left for the others.
            uint vertex = _vertex;
            _vertex = properties.Vertices;
            long work = 0;
            while (vertex < properties.Vertices && work < mostWork)
            {
                var list = _recent[vertex % _recent.Length];
                DecodeList(vertex, list);
                for (long i = 0; i < list.Count; i++)
                    batch.Add((vertex, list[i]));
                work += 1 + list.Count;
                vertex++;
            }
            _vertex = vertex;
            if (vertex == properties.Vertices)
                run.Team.EndLoop();
        }
    }

    private void DecodeList(uint vertex, NativeList<uint> list)
    {
        long degree = _bits.Read(codes.Degrees);
        _arcs += degree;
        if (degree > Math.Min(properties.Vertices, int.MaxValue) || _arcs > properties.Arcs)
            throw _bits.Error($"vertex {vertex} has {degree} arcs, which is more than the properties allow");
        list.Clear();
        if (degree > 0 && properties.Window > 0)
            CopyBlocks(vertex, list);
        if (list.Count < degree && properties.ShortestInterval > 0)
            ReadIntervals(vertex, list, degree);
        if (list.Count < degree)
            ReadResiduals(vertex, list, degree);
        if (list.Count > degree)
            throw _bits.Error($"vertex {vertex} copies more arcs than it has");
        list.AsSpan().Sort();
    }

    /// <summary>Blocks of an earlier list are copied and skipped in turn. The last block is implied.</summary>
    private void CopyBlocks(uint vertex, NativeList<uint> list)
    {
        long distance = _bits.Read(codes.References);
        if (distance > Math.Min(vertex, properties.Window))
            throw _bits.Error($"vertex {vertex} refers to a list outside the window");
        if (distance == 0)
            return;
        var rest = _recent[(vertex - distance) % _recent.Length].AsSpan();
        long blocks = _bits.Read(codes.BlockCounts);
        for (long block = 0; block <= blocks; block++)
        {
            // Only the first block can be empty, so the others are stored less 1.
            long shortest = Math.Min(block, 1);
            long length = block == blocks ? rest.Length : shortest + _bits.Read(codes.Blocks);
            if (length > rest.Length)
                throw _bits.Error($"vertex {vertex} copies past the end of a list");
            if (block % 2 == 0)
                list.AddRange(rest[..(int)length]);
            rest = rest[(int)length..];
        }
    }

    /// <summary>Runs of consecutive targets. The first lies near the vertex, and each other after a gap.</summary>
    private void ReadIntervals(uint vertex, NativeList<uint> list, long degree)
    {
        long intervals = _bits.Read(codes.Intervals);
        long end = 0;
        for (long interval = 0; interval < intervals; interval++)
        {
            long gap = _bits.Read(codes.Intervals);
            long first = interval == 0 ? Near(vertex, gap) : end + 1 + gap;
            end = first + properties.ShortestInterval + _bits.Read(codes.Intervals);
            if (end - first > degree - list.Count)
                throw _bits.Error($"the intervals of vertex {vertex} hold more arcs than it has");
            for (long target = first; target < end; target++)
                Add(list, target);
        }
    }

    /// <summary>The targets that are left. The first lies near the vertex, and each other after a gap.</summary>
    private void ReadResiduals(uint vertex, NativeList<uint> list, long degree)
    {
        long target = Near(vertex, _bits.Read(codes.Residuals));
        Add(list, target);
        while (list.Count < degree)
        {
            target += 1 + _bits.Read(codes.Residuals);
            Add(list, target);
        }
    }

    /// <summary>The distances 0, -1, 1, -2 and so on are stored as 0, 1, 2, 3.</summary>
    private static long Near(uint vertex, long zigZag) => vertex + ((zigZag >> 1) ^ -(zigZag & 1));

    private void Add(NativeList<uint> list, long target)
    {
        if ((ulong)target >= properties.Vertices)
            throw _bits.Error($"an arc leads to {target}, but vertices are numbered 0 to {properties.Vertices - 1}");
        list.Add((uint)target);
    }

    public void Dispose() => Array.ForEach(_recent, list => list.Dispose());
}
