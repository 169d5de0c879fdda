using System.Diagnostics;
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
internal sealed class Cells : IDisposable
{
    private const int LeastArcsPerWindow = 4096;
    private const int MostGridColumns = 64;

    /// <summary>By vertex.</summary>
    private readonly NativeArray<uint> _blocks, _windowOf;

    /// <summary>By block. A block has a cell for each column and window.</summary>
    private readonly uint[] _windowCounts, _firstCell, _columnOf;
    private readonly bool _isGrid;

    private Cells(NativeArray<uint> blocks, NativeArray<uint> windowOf, uint[] windowCounts, long columns, bool isGrid)
    {
        (_blocks, _windowOf, _windowCounts) = (blocks, windowOf, windowCounts);
        _isGrid = isGrid;
        int blockCount = windowCounts.Length;
        _columnOf = new uint[blockCount];
        _firstCell = new uint[blockCount + 1];
        for (int block = 0; block < blockCount; block++)
        {
            _columnOf[block] = (uint)(block * columns / blockCount);
            _firstCell[block + 1] = checked((uint)(_firstCell[block] + columns * windowCounts[block]));
        }
    }

    public uint Count => _firstCell[^1];

    /// <summary>By source. There are no more cells than vertices.</summary>
    public static Cells OfShards(RunContext run, Graph graph, ArcTargets targets)
    {
        var (blocks, blockCount) = (targets.Blocks, targets.BlockCount);
        long mostWindows = Math.Max(1, graph.VertexCount / blockCount);
        long arcsPerWindow = Math.Max(LeastArcsPerWindow, graph.ArcCount / mostWindows + 1);
        var windowOf = run.Memory.Allocate<uint>(graph.VertexCount);
        long[] arcsBefore = ArcsBeforePieces(run, graph);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long arcs = arcsBefore[begin / ParallelArrays.LightGrain];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                windowOf[vertex] = (uint)(arcs / arcsPerWindow);
                arcs += graph.Degree(vertex);
            }
        });
        uint windowCount = (uint)(graph.ArcCount / arcsPerWindow) + 1;
        return new Cells(blocks, windowOf, [.. Enumerable.Repeat(windowCount, blockCount)], columns: 1, isGrid: false);
    }

    /// <summary>By the source's column of blocks, and then by target.</summary>
    public static Cells OfGrid(RunContext run, Graph graph, ArcTargets targets)
    {
        var (blocks, blockCount) = (targets.Blocks, targets.BlockCount);

        // There are about as many cells as vertices at most: half for full windows, and half for each block's last.
        long half = Math.Max(1, graph.VertexCount / 2);
        long columns = Math.Clamp(half / blockCount, 1, Math.Min(blockCount, MostGridColumns));
        long arcsPerWindow = Math.Max(LeastArcsPerWindow, graph.ArcCount * columns / half + 1);

        // Each vertex's window takes the place of its in-degree.
        var windowOf = targets.InDegrees();
        var windowCounts = new uint[blockCount];
        using var order = new BlockOrder(run, blocks, blockCount);
        run.Team.For(blockCount, 1, (_, block, _) =>
        {
            var vertices = order.Of((int)block);
            long arcs = 0;
            for (long i = 0; i < vertices.Length; i++)
            {
                uint inDegree = windowOf[vertices[i]];
                windowOf[vertices[i]] = (uint)(arcs / arcsPerWindow);
                arcs += inDegree;
            }
            windowCounts[block] = (uint)(arcs / arcsPerWindow) + 1;
        });
        return new Cells(blocks, windowOf, windowCounts, columns, isGrid: true);
    }

    public uint Of(uint source, uint target)
    {
        uint block = _blocks[target];
        if (!_isGrid)
            return _firstCell[block] + _windowOf[source];
        uint column = _columnOf[_blocks[source]];
        return _firstCell[block] + column * _windowCounts[block] + _windowOf[target];
    }

    public int BlockOf(uint cell)
    {
        Debug.Assert(cell < Count);
        return Ascending.CountBelow<uint>(_firstCell, cell + 1) - 1;
    }

    /// <summary>For each piece of a light loop over the vertices, the arcs of all earlier pieces.</summary>
    private static long[] ArcsBeforePieces(RunContext run, Graph graph)
    {
        var before = new long[graph.VertexCount / ParallelArrays.LightGrain + 2];
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                arcs += graph.Degree(vertex);
            before[begin / ParallelArrays.LightGrain + 1] = arcs;
        });
        for (int piece = 1; piece < before.Length; piece++)
            before[piece] += before[piece - 1];
        return before;
    }

    public void Dispose() => _windowOf.Dispose();
}
