using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Pulp;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Runs xTeraPart or XtraPuLP on all ranks, keeps the promises of balance and non-empty blocks, and gathers the output.</summary>
internal static class DistributedPartitioner
{
    public static PartitionResult Partition(RunContext run, DistributedGraph graph, PartitionOptions options)
    {
        using var ranks = new RankedLevel(run, graph);
        var plain = graph.Local;
        using var problem = Problem.Of(run, plain, options, ranks);
        graph.Local = problem.Graph;
        var blocks = problem.Blocks == 1 ? run.Memory.Allocate<uint>(plain.VertexCount)
            : options.Algorithm == Algorithm.Pulp ? PulpPartitioner.Propagate(run, problem, options, (ulong)options.Seed)
            : new DistributedMultilevel(run, graph, problem.Constraints, Effort.Of(options.Preset), (ulong)options.Seed).Partition();

        var partition = problem.Start(run, blocks);
        ranks.Limits = [.. problem.Constraints.Select(constraint => Enumerable.Range(0, problem.Blocks).Select(block => constraint.Limit(block)).ToArray())];
        ranks.Settle(partition);
        void Refine() => LevelRefiner.Refine(run, partition, default, Rng.Hash((ulong)options.Seed, (ulong)graph.Ranks.Rank));
        if (options.Algorithm == Algorithm.Pulp || partition.Overload() > 0)
            Refine();
        if (partition.Overload() > 0)
        {
            Finisher.BalanceOnRanks(run, partition, problem.Constraints[0]);
            run.Team.Fill(partition.Attention, Attention.Active);
            Refine();
        }
        FillEmptyBlocks(run, graph, partition, problem.Constraints[0]);
        ranks.ShareBlocks(partition);

        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, problem, partition.TakeBlocks());
        graph.Local = plain;
        return new PartitionResult(blocks, quality);
    }

    /// <summary>Only rank 0 has the output. The others send it their lines in turn, a piece at a time.</summary>
    public static unsafe void Write(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, OutputFile? output)
    {
        const long Piece = 1 << 18;
        run.Clock.Enter(Phase.Writing);
        var (ranks, ids) = (graph.Ranks, graph.Local.Ids);
        using var text = new NativeList<byte>(run.Memory);
        for (int rank = 0; rank < ranks.Size; rank++)
        {
            for (long first = 0, count = (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank)); first < count; first += Piece)
            {
                text.Clear();
                for (uint vertex = (uint)first; rank == ranks.Rank && vertex < Math.Min(first + Piece, count); vertex++)
                {
                    if (ids != null)
                        text.AddId(ids, vertex, '\t');
                    text.AddNumber(blocks[vertex], '\n');
                }
                using var lines = ranks.Exchange(run.Memory, text.Pointer, [text.Count, .. new long[ranks.Size - 1]]).Items;
                output?.Write(lines.Slice(0, lines.Length));
            }
        }
    }

    /// <summary>The ranks take turns to give vertices from blocks that can spare them: first those that fit, then any.</summary>
    private static void FillEmptyBlocks(RunContext run, DistributedGraph graph, Partition partition, Constraint constraint)
    {
        for (int turn = 0; ; turn++)
        {
            using var census = new BlockCensus(run, VertexWeights.Unit, partition.Blocks, partition.BlockCount, graph.OwnCount);
            var sizes = census.Sizes.Slice(0, partition.BlockCount);
            graph.Ranks.Reduce(sizes, Reduction.Sum);
            int empty = sizes.IndexOf(0);
            if (empty < 0)
                return;
            for (uint vertex = 0; turn % graph.Ranks.Size == graph.Ranks.Rank && vertex < graph.OwnCount && empty < sizes.Length; vertex++)
            {
                if (sizes[(int)partition.Blocks[vertex]] == 1 || (turn < graph.Ranks.Size && partition.Graph.Weight(vertex) > constraint.Limit(empty)))
                    continue;
                sizes[(int)partition.Blocks[vertex]]--;
                partition.Move(vertex, (uint)empty);
                for (sizes[empty] = 1; empty < sizes.Length && sizes[empty] > 0;)
                    empty++;
            }
        }
    }
}
