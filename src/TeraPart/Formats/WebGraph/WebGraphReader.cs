using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads Boldi and Vigna's BV format. A list copies from the lists before it, so workers take turns to decode a
/// batch, and sort their batches side by side.
/// </summary>
internal sealed class WebGraphReader(RunContext run, InputFile file, WebGraphProperties properties) : IDisposable
{
    private readonly BitReader _bits = new(file, properties.ZetaK);
    private readonly NativeList<uint>[] _recent = [.. Enumerable.Range(0, properties.Window + 1).Select(_ => new NativeList<uint>(run.Memory))];
    private readonly (BitCode Degree, BitCode Reference, BitCode BlockCount, BitCode Block, BitCode Residual) _codes =
        (properties.CodeOf("OUTDEGREES"), properties.CodeOf("REFERENCES"), properties.CodeOf("BLOCK_COUNT"), properties.CodeOf("BLOCKS"), properties.CodeOf("RESIDUALS"));

    private readonly Lock _decoding = new();
    private uint _vertex;
    private long _arcs;

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options)
    {
        var properties = new WebGraphProperties(file);
        if (properties.Vertices / 8 > file.KnownLength)
            throw properties.Error($"nodes is {properties.Vertices}, but {file.Name} has only {file.KnownLength} bytes; it is cut short");
        run.Budget.RequireLeast(properties.Vertices);
        using var collector = new EdgeCollector(run, hasEdgeWeights: false) { KeepsDirection = options.KeepsDirection };
        using var reader = new WebGraphReader(run, file, properties);
        using var batches = run.PerWorker(() => new NativeList<(uint From, uint To)>(run.Memory));
        run.Team.For(properties.Vertices, 1, (worker, _, _) =>
        {
            reader.DecodeBatch(batches[worker]);
            foreach (var (from, to) in batches[worker].AsSpan())
                collector.Add(worker, from, to);
        });
        if (reader._arcs != properties.Arcs || !reader._bits.IsAtEnd)
            throw reader._bits.Error($"{properties.Arcs} arcs are declared, but {(reader._arcs == properties.Arcs ? "more data follows them" : $"{reader._arcs} were found")}");
        var graph = collector.Build(properties.Vertices);
        return new LoadedGraph(graph, GraphFormat.WebGraph, collector.Repairs);
    }

    private void DecodeBatch(NativeList<(uint, uint)> batch)
    {
        batch.Clear();
        lock (_decoding)
        {
            // If this batch fails, there is nothing left for the others.
            uint vertex = _vertex;
            _vertex = properties.Vertices;
            for (long work = 0; vertex < properties.Vertices && work + batch.Count < 4L * run.Thresholds.SweepArcs; work++, vertex++)
            {
                var list = _recent[vertex % _recent.Length];
                DecodeList(vertex, list);
                for (long i = 0; i < list.Count; i++)
                    batch.Add((vertex, list[i]));
            }
            if ((_vertex = vertex) == properties.Vertices)
                run.Team.EndLoop();
        }
    }

    private void DecodeList(uint vertex, NativeList<uint> list)
    {
        long degree = _bits.Read(_codes.Degree);
        if (degree > Math.Min(properties.Vertices, int.MaxValue) || (_arcs += degree) > properties.Arcs)
            throw _bits.Error($"vertex {vertex} has {degree} arcs, which is more than the properties allow");
        list.Clear();
        if (degree > 0 && properties.Window > 0)
            CopyBlocks(vertex, list);
        if (list.Count < degree && properties.ShortestInterval > 0)
            ReadIntervals(vertex, list, degree);
        for (long target = -1; list.Count < degree;)
            Add(list, target = target < 0 ? Near(vertex, _bits.Read(_codes.Residual)) : target + 1 + _bits.Read(_codes.Residual));
        if (list.Count > degree)
            throw _bits.Error($"vertex {vertex} copies more arcs than it has");
        list.AsSpan().Sort();
    }

    /// <summary>Blocks of an earlier list are copied and skipped in turn. The last block is implied.</summary>
    private void CopyBlocks(uint vertex, NativeList<uint> list)
    {
        long distance = _bits.Read(_codes.Reference);
        if (distance > Math.Min(vertex, properties.Window))
            throw _bits.Error($"vertex {vertex} refers to a list outside the window");
        if (distance == 0)
            return;
        var rest = _recent[(vertex - distance) % _recent.Length].AsSpan();
        for (long block = 0, blocks = _bits.Read(_codes.BlockCount); block <= blocks; block++)
        {
            long length = block == blocks ? rest.Length : _bits.Read(_codes.Block) + Math.Min(block, 1);
            if (length > rest.Length)
                throw _bits.Error($"vertex {vertex} copies past the end of a list");
            if (block % 2 == 0)
                list.AddRange(rest[..(int)length]);
            rest = rest[(int)length..];
        }
    }

    private void ReadIntervals(uint vertex, NativeList<uint> list, long degree)
    {
        for (long left = _bits.Read(BitCode.Gamma), end = -1; left > 0; left--)
        {
            long first = end < 0 ? Near(vertex, _bits.Read(BitCode.Gamma)) : end + 1 + _bits.Read(BitCode.Gamma);
            end = first + _bits.Read(BitCode.Gamma) + properties.ShortestInterval;
            if (end - first > degree - list.Count)
                throw _bits.Error($"the intervals of vertex {vertex} hold more arcs than it has");
            for (long target = first; target < end; target++)
                Add(list, target);
        }
    }

    private static long Near(uint vertex, long zigZag) => vertex + (zigZag >> 1 ^ -(zigZag & 1));

    private void Add(NativeList<uint> list, long target) =>
        list.Add((ulong)target < properties.Vertices ? (uint)target : throw _bits.Error($"an arc leads to {target}, but vertices are numbered 0 to {properties.Vertices - 1}"));

    public void Dispose() => Array.ForEach(_recent, list => list.Dispose());
}
