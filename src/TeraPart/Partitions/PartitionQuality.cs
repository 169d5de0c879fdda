using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>What a partition is worth, counted afresh from the graph and trusting nothing that a refiner tracked.</summary>
internal sealed record PartitionQuality(long Cut, long HeaviestBlock, long AverageBlock, long Limit, int EmptyBlocks)
{
    public double Imbalance => AverageBlock == 0 ? 0 : (double)(HeaviestBlock - AverageBlock) / AverageBlock;

    public bool IsFeasible => HeaviestBlock <= Limit && EmptyBlocks == 0;

    /// <summary>Why a limit is not met. Null if all are.</summary>
    public string? Shortfall { get; private init; }

    public static PartitionQuality Measure(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, decimal epsilon)
    {
        using var census = new BlockCensus(run, graph, blocks, blockCount);
        long heaviest = 0;
        int empty = 0;
        for (int block = 0; block < blockCount; block++)
        {
            heaviest = Math.Max(heaviest, census.Weights[block]);
            empty += census.Sizes[block] == 0 ? 1 : 0;
        }
        long total = graph.TotalWeight;
        var quality = new PartitionQuality(CutOf(run, graph, blocks), heaviest, Balance.AverageBlockWeight(total, blockCount), Balance.BlockLimit(total, blockCount, epsilon), empty);
        return quality.IsFeasible ? quality : quality with { Shortfall = quality.Explain(graph) };
    }

    private string Explain(Graph graph)
    {
        if (EmptyBlocks > 0)
            return $"{Words.Count(EmptyBlocks, "block")} without a vertex";
        string excess = $"the heaviest block weighs {HeaviestBlock}, above the limit of {Limit}";
        if (graph.Totals.HeaviestVertex <= Limit)
            return graph.Totals.HeaviestVertex <= 1 ? excess : $"{excess}: vertices of up to {graph.Totals.HeaviestVertex} were not packed that tightly; raise epsilon or lower k";
        uint vertex = 0;
        while (graph.Weight(vertex) < graph.Totals.HeaviestVertex)
            vertex++;
        return $"{excess}: vertex {vertex + 1L} (counting from 1) alone weighs {graph.Weight(vertex)}; raise epsilon or lower k";
    }

    public static long CutOf(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        return run.Team.Sum(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs * 4L), (worker, begin, end) =>
        {
            var reader = readers[worker];
            long cut = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                cut += CutAt(reader, graph, blocks, vertex);
            return cut;
        }) / 2;
    }

    /// <summary>The weight of the vertex's edges to other blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long CutAt(NeighborReader reader, Graph graph, NativeArray<uint> blocks, uint vertex)
    {
        uint own = blocks[vertex];
        long cut = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            int foreign = count - reader.GatherLabels(blocks, count, own);
            if (foreign == 0 || !graph.HasEdgeWeights)
            {
                cut += foreign;
                continue;
            }
            var (inside, total) = reader.SumWeights(count, own);
            cut += total - inside;
        }
        return cut;
    }
}
