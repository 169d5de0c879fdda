using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>
/// Counts connected pieces on all ranks together. Each rank finds those of its own vertices. They then pass the lowest
/// id that they know along the edges between ranks, and a piece counts where it has kept its own.
/// </summary>
internal static class PieceCount
{
    /// <summary>Without <paramref name="blocks"/>, the one entry is the number of components.</summary>
    public static long[] ByBlock(RunContext run, Graph graph, Ranks ranks, NativeArray<uint>? blocks, int blockCount)
    {
        using var pieces = new Pieces(run, graph, blocks);
        // Ghosts come last, and each is a piece of its own.
        long count = pieces.Count - (graph.VertexCount - ranks.Own.Count);
        using var lowest = ranks.Count == 1 ? null : LowestIds(run, graph, ranks, blocks, pieces);

        // The labels are done with, so they can hold the block of each piece.
        run.Team.ForEach(count, piece =>
        {
            uint first = pieces.FirstVertexOf(piece);
            bool counts = lowest == null || lowest[piece] == (long)ranks.IdOf(first);
            counts &= blocks == null || !Pieces.IsDust(graph, first);
            pieces.Labels[piece] = counts ? blocks?[first] ?? 0 : (uint)blockCount;
        });
        using var census = new BlockCensus(run, VertexWeights.Unit, pieces.Labels, blockCount + 1, count);
        long[] sizes = census.Sizes.Slice(0, blockCount).ToArray();
        ranks.Sum(sizes);
        return sizes;
    }

    private static NativeArray<long> LowestIds(
        RunContext run, Graph graph, Ranks ranks, NativeArray<uint>? blocks, Pieces pieces)
    {
        uint ownCount = ranks.Own.Count;
        var labels = pieces.Labels;
        var lowest = run.Memory.Allocate<long>(pieces.Count);
        run.Team.ForEach(ownCount, vertex =>
        {
            if (pieces.FirstVertexOf(labels[vertex]) == vertex)
                lowest[labels[vertex]] = (long)ranks.IdOf(vertex);
        });
        using var links = run.PerWorker(() => new NativeList<(uint Piece, uint GhostPiece)>(run.Memory));
        using var scan = new AdjacencyScan(run, graph);
        run.Team.For(ownCount, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                foreach (uint neighbor in scan.ArcsOf(worker, vertex).Targets.AsSpan())
                {
                    if (neighbor >= ownCount && blocks?[neighbor] == blocks?[vertex])
                        links[worker].Add((labels[vertex], labels[neighbor]));
                }
            }
        });

        var lists = links.Created.ToArray();
        long changes;
        do
        {
            ranks.ToGhosts(vertex => lowest[labels[vertex]], (ghost, id) => lowest[labels[ghost]] = id);
            changes = run.Team.Sum(lists.Length, 1, (_, list, _) => Lower(lowest, lists[list].AsSpan()));
        }
        while (ranks.Sum(changes) > 0);
        return lowest;
    }

    /// <summary>Returns the number of changes. An id that loses a race comes again in the next round.</summary>
    private static long Lower(NativeArray<long> lowest, Span<(uint Piece, uint GhostPiece)> links)
    {
        long changes = 0;
        foreach (var (piece, ghostPiece) in links)
        {
            if (lowest[ghostPiece] >= lowest[piece])
                continue;
            lowest[piece] = lowest[ghostPiece];
            changes++;
        }
        return changes;
    }
}
