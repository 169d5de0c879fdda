using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

internal readonly record struct Tie(uint Neighbor, uint Weight);

/// <summary>
/// GO as a program. The first pass deals the vertices out to the blocks, and sorts their lists into the buffers. The
/// second loads an interval of every block at a time, which is one partition to the engine, and swaps within it.
/// </summary>
internal sealed class GoPartitioner : GraphProgram<Tie>
{
    /// <summary>An interval has the arcs of so many pieces of a sweep, unless its blocks need more.</summary>
    private const long PiecesPerInterval = 8;

    /// <summary>Any two blocks need some vertices each to find a pair among.</summary>
    private const long VerticesPerBlock = 64;

    /// <summary>For their sake an interval grows only while so many are left to work on side by side.</summary>
    private const int LeastIntervals = 16;

    /// <summary>What an arc may take while its interval is loaded.</summary>
    private const int BytesPerArc = 3 * sizeof(long);

    /// <summary>Weights are scaled down to an average of about so many bits, so that most fit a tie's 32.</summary>
    private const int AverageWeightBits = 20;

    private readonly RunContext _run;
    private readonly NativeArray<uint> _blocks;
    private readonly int _blockCount;
    private readonly long _hubDegree;
    private readonly long _intervalSize;
    private readonly int _weightShift;

    /// <summary>By interval, while it is loaded.</summary>
    private readonly IntervalSwapper?[] _swappers;

    private GoPartitioner(RunContext run, Problem problem, NativeArray<uint> blocks, long hubDegree)
    {
        var graph = problem.Graph;
        (_run, _blocks, _hubDegree) = (run, blocks, hubDegree);
        _blockCount = problem.Blocks;
        _intervalSize = IntervalSize(run, graph, _blockCount);
        _weightShift = WeightShift(graph);
        _swappers = new IntervalSwapper?[(graph.VertexCount - 1) / _intervalSize + 1];
    }

    public override int Partitions => _swappers.Length;

    public static NativeArray<uint> Partition(RunContext run, Problem problem, GoOptions options, ulong seed)
    {
        var blocks = Deal(run, problem, Rng.Hash(seed, 0));
        long bufferBytes = options.BufferShare >= 1
            ? long.MaxValue
            : (long)(options.BufferShare * sizeof(uint) * problem.Graph.ArcCount);
        var program = new GoPartitioner(run, problem, blocks, options.HubDegree);
        var outcome = MapReduce<Tie>.Run(run, problem.Graph, program, bufferBytes);
        run.LogStep(() => $"swapped, {(outcome.Spilled ? "with" : "without")} the disk");
        run.Clock.Enter(Phase.Refinement);
        return Finisher.Balance(run, problem, blocks);
    }

    public override int PartitionOf(uint key) => (int)(key / _intervalSize);

    public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<Tie> output)
    {
        // A hub emits nothing, and so stays where it was dealt.
        if (neighbors.Length > _hubDegree)
            return;
        for (int i = 0; i < neighbors.Length; i++)
        {
            uint weight = weights.IsEmpty ? 1 : (uint)Math.Min(weights[i] >> _weightShift, uint.MaxValue);
            output.Emit(vertex, new Tie(neighbors[i], weight));
        }
    }

    public override void BeforeReduce(int partition) =>
        _swappers[partition] = new IntervalSwapper(_run.Memory, _blocks, _blockCount, _hubDegree);

    public override void Reduce(int partition, uint key, ReadOnlySpan<Tie> values) =>
        _swappers[partition]!.Load(key, values);

    public override void AfterReduce(int partition)
    {
        using var swapper = _swappers[partition]!;
        _swappers[partition] = null;
        swapper.Swap();
    }

    /// <summary>In vertices.</summary>
    private static long IntervalSize(RunContext run, Graph graph, int blockCount)
    {
        long usual = graph.GrainFor(PiecesPerInterval * run.Thresholds.SweepArcs);
        long neededByBlocks = Math.Min(VerticesPerBlock * blockCount, graph.VertexCount / LeastIntervals);
        long fittingBuffer = graph.GrainFor(run.Budget.BufferBytes / run.Team.Size / BytesPerArc);
        return Math.Min(Math.Max(usual, neededByBlocks), fittingBuffer);
    }

    private static int WeightShift(Graph graph)
    {
        if (!graph.HasEdgeWeights)
            return 0;
        long averageWeight = graph.Totals.ArcWeight / Math.Max(1, graph.ArcCount);
        return (int)Math.Max(0, long.Log2(averageWeight + 1) - AverageWeightBits);
    }

    /// <summary>
    /// The balanced hash: steps of the golden ratio visit every block's share evenly, in any stretch of vertices.
    /// </summary>
    private static NativeArray<uint> Deal(RunContext run, Problem problem, ulong offset)
    {
        ulong HashOf(uint vertex) => offset + vertex * Scatter.Golden64;
        return HashBlocks.Of(run, problem.Graph.VertexCount, problem.Constraints[0], HashOf);
    }
}
