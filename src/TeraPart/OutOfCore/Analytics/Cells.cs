using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>
/// The keys of the shard and grid layouts. A block's arcs are cut by windows of vertices. A cell must fit in memory, so
/// windows hold equal numbers of arcs, not of vertices: hubs often have neighbouring ids, and share a block.
/// </summary>
internal sealed unsafe class Cells : IDisposable
{
    private const int LeastArcsPerWindow = 4096, MostGridColumns = 64;

    private readonly NativeArray<uint> _blocks, _windowOf;
    private readonly uint[] _windows, _firstCell, _columnOf;
    private readonly bool _isGrid;

    /// <summary><paramref name="windows"/> has their number in each block.</summary>
    private Cells(NativeArray<uint> blocks, NativeArray<uint> windowOf, uint[] windows, long columns, bool isGrid)
    {
        (_blocks, _windowOf, _windows, _isGrid, _firstCell) = (blocks, windowOf, windows, isGrid, new uint[windows.Length + 1]);
        _columnOf = [.. Enumerable.Range(0, windows.Length).Select(block => (uint)(block * columns / windows.Length))];
        for (int block = 0; block < windows.Length; block++)
            _firstCell[block + 1] = checked((uint)(_firstCell[block] + columns * windows[block]));
    }

    public uint Count => _firstCell[^1];

    /// <summary>By source. There are no more cells than vertices.</summary>
    public static Cells OfShards(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        const int Grain = ParallelArrays.LightGrain;
        long size = Math.Max(LeastArcsPerWindow, graph.ArcCount / Math.Max(1, graph.VertexCount / blockCount) + 1);
        var (windowOf, before) = (run.Memory.Allocate<uint>(graph.VertexCount), new long[graph.VertexCount / Grain + 2]);
        run.Team.For(graph.VertexCount, Grain, (_, begin, end) =>
        {
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                arcs += graph.Degree(vertex);
            before[begin / Grain + 1] = arcs;
        });
        for (int piece = 1; piece < before.Length; piece++)
            before[piece] += before[piece - 1];
        run.Team.For(graph.VertexCount, Grain, (_, begin, end) =>
        {
            for (long vertex = begin, arcs = before[begin / Grain]; vertex < end; arcs += graph.Degree((uint)vertex++))
                windowOf[vertex] = (uint)(arcs / size);
        });
        return new Cells(blocks, windowOf, [.. Enumerable.Repeat((uint)(graph.ArcCount / size) + 1, blockCount)], 1, isGrid: false);
    }

    /// <summary>By the source's column of blocks, and then by target.</summary>
    public static Cells OfGrid(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        long half = Math.Max(1, graph.VertexCount / 2), columns = Math.Clamp(half / blockCount, 1, Math.Min(blockCount, MostGridColumns));
        long size = Math.Max(LeastArcsPerWindow, graph.ArcCount * columns / half + 1);
        var (windowOf, windows) = (InDegrees(run, graph), new uint[blockCount]);
        using var order = new BlockOrder(run, blocks, blockCount);
        run.Team.For(blockCount, 1, (_, block, _) =>
        {
            long arcs = 0;
            for (uint* vertex = order.Of((int)block), end = order.Of((int)block + 1); vertex < end; vertex++)
                (windowOf[*vertex], arcs) = ((uint)(arcs / size), arcs + windowOf[*vertex]);
            windows[block] = (uint)(arcs / size) + 1;
        });
        return new Cells(blocks, windowOf, windows, columns, isGrid: true);
    }

    public uint Of(uint source, uint target) =>
        _blocks[target] is var block && _isGrid ? _firstCell[block] + _columnOf[_blocks[source]] * _windows[block] + _windowOf[target] : _firstCell[block] + _windowOf[source];

    public int BlockOf(uint cell) => Array.BinarySearch(_firstCell, cell) is var found && found >= 0 ? found : ~found - 1;

    private static NativeArray<uint> InDegrees(RunContext run, Graph graph)
    {
        var degrees = run.Memory.Allocate<uint>(graph.VertexCount);
        if (!graph.IsDirected)
        {
            run.Team.ForEach(graph.VertexCount, vertex => degrees[vertex] = (uint)graph.Degree(vertex));
            return degrees;
        }
        using var scan = new AdjacencyScan(run, graph);
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                foreach (uint target in scan.ArcsOf(worker, vertex).Targets.AsSpan())
                    Interlocked.Increment(ref degrees[target]);
            }
        });
        return degrees;
    }

    public void Dispose() => _windowOf.Dispose();
}
