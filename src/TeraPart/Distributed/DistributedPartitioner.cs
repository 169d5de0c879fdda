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

/// <summary>Runs xTeraPart or XtraPuLP on all ranks, and gathers the output.</summary>
internal static class DistributedPartitioner
{
    /// <summary>So many lines travel at a time.</summary>
    private const long LinesPerPiece = 1 << 18;

    public static PartitionResult Partition(RunContext run, DistributedGraph graph, PartitionOptions options)
    {
        using var ranks = new RankedLevel(run, graph);
        var plain = graph.Local;
        using var problem = Problem.Of(run, plain, options, ranks);
        graph.Local = problem.Graph;
        var partition = problem.Start(run, RunAlgorithm(run, graph, problem, options));
        ranks.Bounds = problem.Bounds();
        ranks.Settle(partition);

        void Refine() => Level.RefineLeast(run, partition, Rng.Hash((ulong)options.Seed, (ulong)graph.Ranks.Rank));
        if (options.Algorithm == Algorithm.Pulp || !partition.Violation().IsNone)
            Refine();
        if (partition.Overload() > 0)
        {
            DistributedFinisher.TryLastResorts(run, partition, problem.Constraints[0]);
            run.Team.Fill(partition.Attention, Attention.Active);
            Refine();
        }
        DistributedFinisher.Feed(run, ranks, partition);
        DistributedFinisher.FillEmptyBlocks(run, graph, partition, problem.Constraints[0]);
        ranks.ShareBlocks(partition);

        run.Clock.Enter(Phase.Evaluation);
        var blocks = partition.TakeBlocks();
        var quality = PartitionQuality.Measure(run, problem, blocks).WithDegreeSums(run, problem, blocks);
        if (graph.Ranks.Rank == 0)
            Advice.Give(run, options, quality, graph.Totals);
        graph.Local = plain;
        return new PartitionResult(blocks, quality);
    }

    /// <summary>Only rank 0 has the output. The others send it their lines in turn, a piece at a time.</summary>
    public static void Write(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, OutputFile? output)
    {
        run.Clock.Enter(Phase.Writing);
        var ranks = graph.Ranks;
        using var text = new NativeList<byte>(run.Memory);
        for (int rank = 0; rank < ranks.Size; rank++)
        {
            long count = (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank));
            for (long first = 0; first < count; first += LinesPerPiece)
            {
                text.Clear();
                if (rank == ranks.Rank)
                    AddLines(text, graph.Local.Ids, blocks, (uint)first, Math.Min(first + LinesPerPiece, count));
                long[] allToRank0 = [text.Count, .. new long[ranks.Size - 1]];
                using var lines = ranks.Exchange(run.Memory, text.All, allToRank0).Items;
                output?.Write(lines.All.Span);
            }
        }
    }

    private static NativeArray<uint> RunAlgorithm(
        RunContext run, DistributedGraph graph, Problem problem, PartitionOptions options)
    {
        ulong seed = (ulong)options.Seed;
        if (problem.Blocks == 1)
            return run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        if (options.Algorithm == Algorithm.Pulp)
            return PulpPartitioner.Propagate(run, problem, options, seed);
        return new DistributedMultilevel(run, graph, problem.Constraints, Effort.Of(options.Preset), seed).Partition();
    }

    private static void AddLines(NativeList<byte> text, VertexIds? ids, NativeArray<uint> blocks, uint begin, long end)
    {
        for (uint vertex = begin; vertex < end; vertex++)
        {
            if (ids != null)
                text.AddId(ids, vertex, '\t');
            text.AddNumber(blocks[vertex], '\n');
        }
    }
}
