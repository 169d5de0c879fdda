using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>Levels in one process. Where memory is short, the finer ones wait on disk.</summary>
internal sealed class LocalHierarchy(RunContext run, Problem input) : Hierarchy(input)
{
    private readonly Stack<FinerLevel> _levels = new();
    private readonly LevelShape _input = LevelShape.Of(input.Graph);

    public override NativeArray<uint> Cluster(long weightLimit, SetAside setAside, ulong seed) =>
        BallClusterer.Suits(run, Current.Graph, Shape)
            ? BallClusterer.Cluster(run, Current.Graph, weightLimit, setAside, seed)
            : LabelPropagationClusterer.Cluster(run, Current.Graph, weightLimit, setAside, seed);

    public override Partition Split(Partition partition, SplitGoal goal, int doublings)
    {
        BlockSplitter.Split(run, partition, goal, doublings);
        return partition;
    }

    public override bool SuitsCopies(Effort effort) => CoarseAttempts.Suit(run, Current, _input, effort);

    public override NativeArray<uint>? SolveCopies(
        Problem interim, NativeArray<uint>? start, Effort effort, ulong seed)
    {
        run.Clock.Enter(Phase.Bisection, Depth);
        return start == null ? CoarseAttempts.Best(run, interim, effort, seed) : null;
    }

    protected override CoarseLevel Contract(NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed)
    {
        using var contraction = new Contraction(run, Current.Graph, labels);
        var sampler = contraction.SamplerFor(mostArcsFor(contraction.ClusterCount), seed);
        var coarse = contraction.Build(sampler);
        string sampling = sampler.DropsEdges ? $", edges below {sampler.Threshold} sampled" : "";
        run.LogStep(() => coarse.Describe() + sampling);
        _levels.Push(new FinerLevel(Current, labels, run.NewParking()));
        return new CoarseLevel(coarse, Ranks: null, contraction, sampler.DropsEdges);
    }

    protected override void MakeRoom()
    {
        if (!run.Budget.IsTightFor(Current.Graph.VertexCount, Current.Graph.SizeInBytes))
            return;
        var own = _levels.SkipLast(run.IsBranch ? 1 : 0);
        foreach (var (level, coarseVertices, parking) in own.Where(level => level.Parking.IsEmpty))
        {
            level.Graph.Park(parking);
            parking.Park(level.Pins);
            level.Homes?.Park(parking);
            parking.Park(coarseVertices);
        }
    }

    /// <summary>The map to the coarse vertices becomes the finer partition, in place.</summary>
    protected override Partition Project(Partition coarse, bool lostEdges)
    {
        var (level, blocks, parking) = _levels.Pop();
        coarse.Graph.Dispose();
        parking.BringBack();
        var attention = run.NewShared<Attention>(level.Graph.VertexCount);
        run.Team.For(level.Graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
            {
                uint parent = blocks[vertex];
                if (parent == Graph.None)
                    continue;
                blocks[vertex] = coarse.Blocks[parent];
                attention[vertex] = lostEdges ? Attention.Active : coarse.Attention[parent];
            }
        });
        coarse.Blocks.Dispose();
        coarse.Attention.Dispose();
        return new Partition(level.Graph, blocks, coarse.Limits.CarriedTo(level), attention);
    }

    /// <param name="CoarseVertices">Each vertex's place in the next coarser graph.</param>
    private sealed record FinerLevel(Problem Level, NativeArray<uint> CoarseVertices, Parking Parking);
}
