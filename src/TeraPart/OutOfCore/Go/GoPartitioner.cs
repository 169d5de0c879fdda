using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

internal readonly record struct Tie(uint Neighbor, uint Weight);

/// <summary>
/// GO as a program. The first pass deals the vertices out to the blocks, and sorts their lists into the buffers. The
/// second loads an interval of every block at a time, which is one partition to the engine, and swaps within it.
/// </summary>
internal sealed class GoPartitioner : GraphProgram<Tie>
{
    private readonly RunContext _run;
    private readonly NativeArray<uint> _blocks;
    private readonly IntervalSwapper?[] _swappers;
    private readonly long _intervalSize, _hubDegree;
    private readonly int _blockCount, _weightShift;

    private GoPartitioner(RunContext run, Problem problem, NativeArray<uint> blocks, long hubDegree)
    {
        var graph = problem.Graph;
        (_run, _blocks, _blockCount, _hubDegree) = (run, blocks, problem.Blocks, hubDegree);
        // Any two blocks need some vertices each to find a pair among, as far as a worker's buffer allows.
        long wanted = Math.Max(graph.GrainFor(8L * run.Thresholds.SweepArcs), Math.Min(64L * _blockCount, graph.VertexCount / 16));
        _intervalSize = Math.Min(wanted, graph.GrainFor(run.Budget.BufferBytes / run.Team.Size / (3 * sizeof(long))));
        _swappers = new IntervalSwapper?[(graph.VertexCount - 1) / _intervalSize + 1];
        _weightShift = graph.HasEdgeWeights ? (int)Math.Max(0, long.Log2(graph.Totals.ArcWeight / Math.Max(1, graph.ArcCount) + 1) - 20) : 0;
    }

    public override int Partitions => _swappers.Length;

    public static NativeArray<uint> Partition(RunContext run, Problem problem, GoOptions options, ulong seed)
    {
        var blocks = Deal(run, problem, Rng.Hash(seed, 0));
        long bufferBytes = options.BufferShare >= 1 ? long.MaxValue : (long)(options.BufferShare * sizeof(uint) * problem.Graph.ArcCount);
        var outcome = MapReduce<Tie>.Run(run, problem.Graph, new GoPartitioner(run, problem, blocks, options.HubDegree), bufferBytes);
        run.LogStep(() => $"swapped, {(outcome.Spilled ? "with" : "without")} the disk");
        run.Clock.Enter(Phase.Refinement);
        return Finisher.Balance(run, problem, blocks);
    }

    public override int PartitionOf(uint key) => (int)(key / _intervalSize);

    public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<Tie> output)
    {
        for (int i = 0; i < neighbors.Length && neighbors.Length <= _hubDegree; i++)
            output.Emit(vertex, new Tie(neighbors[i], weights.IsEmpty ? 1 : (uint)Math.Min(weights[i] >> _weightShift, uint.MaxValue)));
    }

    public override void BeforeReduce(int partition) => _swappers[partition] = new IntervalSwapper(_run.Memory, _blocks, _blockCount, _hubDegree);

    public override void Reduce(int partition, uint key, ReadOnlySpan<Tie> values) => _swappers[partition]!.Load(key, values);

    public override void AfterReduce(int partition)
    {
        using var swapper = _swappers[partition]!;
        _swappers[partition] = null;
        swapper.Swap();
    }

    /// <summary>The balanced hash: steps of the golden ratio visit every block's share evenly, in any stretch of vertices.</summary>
    private static NativeArray<uint> Deal(RunContext run, Problem problem, ulong offset) =>
        HashBlocks.Of(run, problem.Graph.VertexCount, problem.Constraints[0], vertex => offset + vertex * Scatter.Golden64);
}
