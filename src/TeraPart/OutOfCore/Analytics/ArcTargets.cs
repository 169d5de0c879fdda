using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>
/// Where the arcs of a partitioned graph are handled. A target is a vertex, or else a mirror of a hub, numbered after
/// the vertices. A hub's mirrors lie in the blocks that follow its own, and each takes an equal part of its arcs.
/// </summary>
internal sealed class ArcTargets : IDisposable
{
    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly RankedSet? _hubs;

    /// <summary>By a hub's rank: how many mirrors the hubs before it have.</summary>
    private readonly NativeArray<uint>? _mirrorsBefore;
    private readonly NativeArray<uint>? _hubOfMirror;

    /// <param name="blocks">Are taken over.</param>
    /// <param name="hubDegree">A vertex gets a mirror for each further so many arcs that lead to it.</param>
    public ArcTargets(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, long? hubDegree = null)
    {
        (_run, _graph, Blocks, BlockCount) = (run, graph, blocks, blockCount);
        if (hubDegree is not { } most)
            return;

        using var inDegrees = InDegrees();
        uint MirrorCountOf(uint vertex) => (uint)Math.Clamp((inDegrees[vertex] - 1L) / most, 0, blockCount - 1);
        var hubs = new RankedSet(run.Memory, VertexCount);
        long mirrors = run.Team.Sum(VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long count = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                count += MirrorCountOf(vertex);
                if (MirrorCountOf(vertex) > 0)
                    hubs.Add(vertex);
            }
            return count;
        });
        if (VertexCount + mirrors > Graph.MostVertices)
            throw new InvalidInputException($"--split-hubs {most} makes {mirrors} parts, which are too many; raise it");

        _hubs = hubs;
        HubCount = hubs.Rank(run.Team);
        _mirrorsBefore = run.Memory.Allocate<uint>(HubCount + 1L);
        ForHubs(hub => _mirrorsBefore[hubs.RankOf(hub)] = MirrorCountOf(hub));
        run.Team.ExclusivePrefixSum(_mirrorsBefore);
        _hubOfMirror = run.Memory.Allocate<uint>(mirrors);
        Blocks = run.Memory.Allocate<uint>(Count);
        run.Team.Copy(blocks, Blocks);
        blocks.Dispose();
        ForHubs(PlaceMirrors);
    }

    public uint VertexCount => _graph.VertexCount;

    public uint Count => VertexCount + (uint)(_hubOfMirror?.Length ?? 0);

    public uint HubCount { get; }

    /// <summary>Of each target.</summary>
    public NativeArray<uint> Blocks { get; }

    public int BlockCount { get; }

    /// <summary>The target that takes the arc.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Of(uint source, uint vertex)
    {
        if (_hubs == null || !_hubs.Contains(vertex))
            return vertex;
        var (first, count) = MirrorsOf(vertex);
        uint part = new Rng(vertex, source).Below(count + 1);
        return part == count ? vertex : first + part;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint VertexOf(uint target) => target < VertexCount ? target : _hubOfMirror![target - VertexCount];

    /// <summary>On many threads.</summary>
    public void ForHubs(Action<uint> visit) => _run.Team.ForEach(_hubs == null ? 0 : VertexCount, vertex =>
    {
        if (_hubs!.Contains(vertex))
            visit(vertex);
    });

    public (uint First, uint Count) MirrorsOf(uint hub)
    {
        uint rank = _hubs!.RankOf(hub);
        return (VertexCount + _mirrorsBefore![rank], _mirrorsBefore[rank + 1] - _mirrorsBefore[rank]);
    }

    /// <summary>How many arcs each target takes.</summary>
    public NativeArray<uint> InDegrees()
    {
        var degrees = _run.Memory.Allocate<uint>(Count);
        if (!_graph.IsDirected && _hubs == null)
        {
            _run.Team.ForEach(VertexCount, vertex => degrees[vertex] = (uint)_graph.Degree(vertex));
            return degrees;
        }
        using var scan = new AdjacencyScan(_run, _graph);
        _run.Team.For(VertexCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint source = (uint)begin; source < end; source++)
            {
                foreach (uint vertex in scan.ArcsOf(worker, source).Targets.AsSpan())
                    Interlocked.Increment(ref degrees[Of(source, vertex)]);
            }
        });
        return degrees;
    }

    private void PlaceMirrors(uint hub)
    {
        var (first, count) = MirrorsOf(hub);
        for (uint mirror = 0; mirror < count; mirror++)
        {
            _hubOfMirror![first + mirror - VertexCount] = hub;
            Blocks[first + mirror] = (Blocks[hub] + 1 + mirror) % (uint)BlockCount;
        }
    }

    public void Dispose()
    {
        Blocks.Dispose();
        _hubs?.Dispose();
        _mirrorsBefore?.Dispose();
        _hubOfMirror?.Dispose();
    }
}
