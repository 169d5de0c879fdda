using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Reports;

/// <summary>A number for each block.</summary>
internal sealed record BlockColumn(string Title, long[] Values);

/// <summary>What is counted of each block for the report.</summary>
internal sealed class BlockFacts
{
    /// <summary>This keeps the page from growing with the number of weights.</summary>
    private const int MostWeights = 8;

    public BlockFacts(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        static long[] Sums(BlockCensus census)
        {
            using (census)
                return census.Weights.All.Span.ToArray();
        }
        BlockColumn WeightColumn(int index) => new(
            graph.ConstraintCount == 1 ? "Weight" : $"Weight {index}",
            Sums(new BlockCensus(run, graph.WeightsOf(index), blocks, blockCount)));

        var communication = Communication.Measure(run, graph, blocks, blockCount);
        Volume = communication.Volume;
        long[] neighbors = new long[blockCount];
        BlockGraph.VisitGroups(run, graph, blocks, blockCount, 1, (block, arcs) => neighbors[block] = arcs.Count);
        Pieces = CountPieces(run, graph, blocks, blockCount);
        using (var components = new Pieces(run, graph, blocks: null))
            Components = components.Count;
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

    private static long[] CountPieces(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
    {
        using var pieces = new Pieces(run, graph, blocks);
        // The labels are done with, so they can hold the block of each piece.
        run.Team.ForEach(pieces.Count, piece => pieces.Labels[piece] = blocks[pieces.FirstVertexOf(piece)]);
        using var census = new BlockCensus(run, VertexWeights.Unit, pieces.Labels, blockCount, pieces.Count);
        return census.Sizes.All.Span.ToArray();
    }
}
