using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>The communication volume.</summary>
internal sealed record VolumeGoal : Goal
{
    public override Objective Objective => Objective.Volume;

    public override int Attempts => 3;

    public override (long, long) CostOf(long cut, Communication? figures) => (figures!.Volume, 0);

    public override MoveObjective MovesIn(RunContext run, Partition partition, Communication figures) =>
        new VolumeObjective(run, partition);

    public override NativeArray<uint> OnStandIn(
        RunContext run, Problem problem, Func<Problem, NativeArray<uint>> solve) =>
        VolumeProxy.Of(ProxyKind.Stars)(run, problem, solve);

    /// <summary>No graph's cut stands in well for the volume everywhere, so several are tried.</summary>
    public override NativeArray<uint> Pursue(RunContext run, Problem problem, Method method, Attempt attempt)
    {
        using var best = new BestPartition(run, problem);
        var effort = Effort.Of(method.Preset);
        var stars = Enumerable.Repeat<StandIn>(OnStandIn, 1 + effort.SpareAttempts(run, problem.Graph));

        // This is the very run that the cut objective makes, so the volume cannot end above that one's.
        best.Offer(attempt(standIn: null, method.Seed));
        foreach (var (index, standIn) in stars.Prepend(VolumeProxy.Of(ProxyKind.Rings)).Index())
            best.Offer(attempt(standIn, (long)Rng.Hash((ulong)method.Seed, (ulong)index + 1)));

        bool mayHaveCore = method.Algorithm == Algorithm.Multilevel && LevelShape.Of(problem.Graph).IsSkewed;
        if (mayHaveCore && !problem.ForbidsPieces)
        {
            best.Offer(OnStandIn(run, problem, proxy =>
                new LastTouches(run, effort).Polish(proxy, GatherCore(run, proxy, best.Blocks!), (ulong)method.Seed)));
        }
        return best.Take();
    }

    /// <summary>
    /// A copy with the hubs in one block. A vertex next to many hubs then sends to one block for all of them, which no
    /// move of a single hub would show.
    /// </summary>
    private static NativeArray<uint> GatherCore(RunContext run, Problem problem, NativeArray<uint> original)
    {
        var partition = problem.Start(run, run.CopyOf(original));
        long leastDegree = Core.LeastDegree(run, partition);
        Core.Gather(run, partition, leastDegree);

        // Pinned, the hubs are not the ones that the balancer evicts.
        using var pins = run.Memory.Allocate<uint>(problem.Graph.VertexCount);
        run.Team.ForEach(pins.Length, vertex =>
        {
            bool stays = partition.IsPinned(vertex) || Core.Contains(partition, vertex, leastDegree);
            pins[vertex] = stays ? partition.Blocks[vertex] : Graph.None;
        });
        return Finisher.Balance(run, problem with { Pins = pins }, partition.TakeBlocks());
    }
}
