using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Objectives;
using TeraPart.Partitions;
using TeraPart.Pulp;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>Runs xTeraPart or XtraPuLP on all ranks.</summary>
internal static class DistributedPartitioner
{
    public static PartitionResult Partition(RunContext run, DistributedGraph graph, PartitionOptions options)
    {
        using var ranks = new RankedLevel(run, graph);
        var plain = graph.Local;
        using var problem = Problem.Of(run, plain, options, ranks);
        graph.Local = problem.Graph;
        var partition = problem.Start(run, RunAlgorithm(run, graph, problem, options));
        ranks.Bounds = problem.Bounds();
        ranks.Settle(partition);

        ulong ownSeed = Rng.Hash((ulong)options.Seed, (ulong)graph.Ranks.Rank);
        void Refine() => Level.RefineLeast(run, partition, ownSeed);
        if (options.Algorithm == Algorithm.Pulp || !partition.Violation().IsNone)
            Refine();
        if (partition.Overload() > 0)
        {
            DistributedFinisher.TryLastResorts(run, partition, problem.Constraints[0]);
            run.Team.Fill(partition.Attention, Attention.Active);
            Refine();
        }
        DistributedFinisher.Feed(run, ranks, partition);
        if (options.Objective == Objective.MaxCut)
        {
            ranks.Settle(partition);
            run.Team.Fill(partition.Attention, Attention.Active);
            new Finishing(run, options).Polish(partition, isContiguous: false, ownSeed);
        }
        DistributedFinisher.FillEmptyBlocks(run, graph, partition, problem.Constraints[0]);
        ranks.ShareBlocks(partition);

        run.Clock.Enter(Phase.Evaluation);
        var blocks = partition.TakeBlocks();
        var quality = PartitionQuality.Measure(run, problem, blocks, options).WithDegreeSums(run, problem, blocks);
        if (graph.Ranks.Rank == 0)
            Advice.Give(run, options, quality, graph.Totals);
        graph.Local = plain;
        return new PartitionResult(blocks, quality);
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
}
