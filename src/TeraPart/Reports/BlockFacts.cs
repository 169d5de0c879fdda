using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Reports;

/// <summary>A number for each block.</summary>
internal sealed record BlockColumn(string Title, long[] Values);

/// <summary>What is counted of each block for the report.</summary>
internal sealed class BlockFacts
{
    /// <summary>This keeps the page from growing with the number of weights.</summary>
    private const int MostWeights = 8;

    public BlockFacts(RunContext run, Graph graph, Ranks ranks, NativeArray<uint> blocks, int blockCount)
    {
        long[] Sums(BlockCensus census)
        {
            using (census)
            {
                ranks.Sum(census.Weights.All.Span);
                return census.Weights.All.Span.ToArray();
            }
        }
        BlockColumn WeightColumn(int index) => new(
            graph.ConstraintCount == 1 ? "Weight" : $"Weight {index}",
            Sums(new BlockCensus(run, graph.WeightsOf(index), blocks, blockCount)));

        var communication = Communication.Measure(run, graph, blocks, blockCount, ranks);
        Volume = communication.Volume;
        long[] neighbors = CountNeighbors(run, graph, ranks, blocks, blockCount);
        Pieces = PieceCount.ByBlock(run, graph, ranks, blocks, blockCount);
        Components = PieceCount.ByBlock(run, graph, ranks, blocks: null, blockCount: 1)[0];
        Columns =
        [
            .. Enumerable.Range(0, Math.Min(graph.ConstraintCount, MostWeights)).Select(WeightColumn),
            new("Edges", Sums(BlockCensus.Of(run, graph.Degree, blocks, blockCount))),
            new("Cut", communication.BlockCuts),
            new("Volume", communication.BlockVolumes),
            new("Neighbours", neighbors),
            new("Pieces", Pieces),
        ];
    }

    public BlockColumn[] Columns { get; }

    public long[] Pieces { get; }

    /// <summary>Of the whole graph.</summary>
    public long Components { get; }

    public long Volume { get; }

    private static long[] CountNeighbors(
        RunContext run, Graph graph, Ranks ranks, NativeArray<uint> blocks, int blockCount)
    {
        var neighbors = new long[blockCount];
        if (ranks.Count == 1)
        {
            BlockGraph.VisitGroups(run, graph, blocks, blockCount, 1, (block, arcs) => neighbors[block] = arcs.Count);
            return neighbors;
        }

        // Several ranks may see one pair of blocks, so all pairs of a block go to one of them.
        using var pairs = new NativeList<(int Block, uint Other)>(run.Memory);
        var gate = new Gate();
        BlockGraph.VisitGroups(run, graph, blocks, blockCount, 1, (block, arcs) =>
        {
            using var turn = gate.Enter();
            foreach (uint other in arcs.Targets.Span)
                pairs.Add((block, other));
        });
        ranks.Route(pairs, pair => pair.Block % ranks.Count);
        pairs.AsSpan().Sort();
        for (long pair = 0; pair < pairs.Count; pair++)
            neighbors[pairs[pair].Block] += pair == 0 || pairs[pair] != pairs[pair - 1] ? 1 : 0;
        ranks.Sum(neighbors);
        return neighbors;
    }
}
