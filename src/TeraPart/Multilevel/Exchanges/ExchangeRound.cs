using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>
/// Anneals all groups of blocks side by side. An edge between two groups is cut whatever happens in them, so they do
/// not affect each other, and the outcome does not depend on the threads. The blocks' prices outlast a round.
/// </summary>
internal sealed class ExchangeRound(RunContext run, Partition partition, bool keepsBlocksConnected) : IDisposable
{
    /// <summary>A group has about so many vertices, which stay in the cache, but at least so many blocks.</summary>
    private const int GroupVertices = 2048, FewestGroupBlocks = 64;

    private readonly Graph _graph = partition.Graph;
    private readonly NativeArray<float> _prices = run.Memory.Allocate<float>(partition.BlockCount);

    private readonly WeightTraits[] _traits =
    [
        .. Enumerable.Range(0, partition.ConstraintCount)
            .Select(constraint => WeightTraits.Of(partition.LoadsOf(constraint), partition.Graph.VertexCount)),
    ];

    /// <summary>The figures of the <paramref name="climate"/> count in average edges here.</summary>
    /// <param name="endsWhenMet">A group stops as soon as all its bounds hold.</param>
    public void Run(Climate climate, int sweeps, bool endsWhenMet, ulong seed)
    {
        long blocksThatFit = (long)GroupVertices * partition.BlockCount / _graph.VertexCount;
        using var groups = new BlockGroups(run, partition, (int)Math.Max(FewestGroupBlocks, blocksThatFit), seed);
        using var labels = run.Memory.Allocate<uint>(_graph.VertexCount);
        run.Team.ForEach(labels.Length, vertex =>
        {
            uint block = partition.Blocks[vertex];
            labels[vertex] = block == Graph.None ? Graph.None : groups.GroupOf(block);
        });

        using var members = new BlockMembers(run, _graph, labels, groups.Count);
        var budget = new SplitBudget(run, _graph, groups.Count, Enumerable.Range(0, groups.Count).Max(members.SizeOf));
        using var scratches = run.PerWorker(() => new ScratchStack(run.Memory, budget.ScratchBytes));
        using var readers = run.PerWorker(() => new NeighborReader(_graph, run.Memory));
        run.Team.For(groups.Count, 1, budget.Workers, (worker, index, _) =>
        {
            var scratch = scratches[worker];
            scratch.Top = 0;
            var copy = members.Extract((int)index, readers[worker], scratch, budget.MostArcs);
            var group = new Group(copy, members.Of((int)index), groups.BlocksOf(index), AverageArcOf(copy));
            var homes = scratch.Take<int>(copy.VertexCount);
            for (int vertex = 0; vertex < copy.VertexCount; vertex++)
                homes[vertex] = groups.PlaceOf(partition.Blocks[group.Vertices[vertex]]);

            var scaled = climate.Times(group.AverageArc);
            var loads = LoadsOf(scratch, group, scaled);
            SmallConnectivity? connectivity = keepsBlocksConnected ? new SmallConnectivity(scratch, copy) : null;
            var isStuck = StuckAmong(scratch, group.Vertices);
            var anchors = AnchorsOf(scratch, group, groups);
            var annealer = new GroupAnnealer(copy, loads, homes, isStuck, anchors, connectivity, group.AverageArc);
            var rng = new Rng(seed, index);
            for (int sweep = 0; sweep < sweeps && !(endsWhenMet && loads.AllHold()); sweep++)
            {
                annealer.Sweep(scaled.Temperature, ref rng);
                run.Team.ThrowIfCancelled();
            }
            WriteBack(group, homes, loads);
        });
    }

    /// <summary>A copy's edge weights may be scaled down.</summary>
    private static float AverageArcOf(in SmallGraph graph)
    {
        long sum = 0;
        foreach (var arc in graph.Arcs.Slice(0, graph.ArcCount))
            sum += arc.Weight;
        return Math.Max(1, (float)sum / Math.Max(1, graph.ArcCount));
    }

    private GroupLoads LoadsOf(ScratchStack scratch, in Group group, Climate climate)
    {
        var loads = new GroupLoads(scratch, group.Copy.Weights, partition, group.Blocks, _traits, climate);
        for (int block = 0; block < loads.Count; block++)
            loads.PriceOf(block) = climate.Clamp(_prices[group.Blocks[block]] * group.AverageArc);
        return loads;
    }

    /// <summary>The ties are scaled as the copy's edges are.</summary>
    private Buffer<Anchor> AnchorsOf(ScratchStack scratch, in Group group, BlockGroups groups)
    {
        if (partition.Tariff is not { } tariff)
            return default;
        var anchors = scratch.Take<Anchor>(group.Vertices.Length);
        double scale = group.AverageArc * _graph.ArcCount / Math.Max(1.0, _graph.Totals.ArcWeight) / tariff.Nearest;
        for (long index = 0; index < anchors.Length; index++)
        {
            uint vertex = group.Vertices[index];
            uint home = tariff.HomeOf(vertex);
            bool isHere = home != Graph.None && groups.GroupOf(home) == groups.GroupOf(group.Blocks[0]);
            anchors[index] = new Anchor(isHere ? groups.PlaceOf(home) : -1, (float)(scale * tariff.TieOf(vertex)));
        }
        return anchors;
    }

    /// <summary>Besides the pinned ones: a vertex that no block can hold would only be passed round.</summary>
    private Buffer<bool> StuckAmong(ScratchStack scratch, Buffer<uint> vertices)
    {
        var isStuck = scratch.Take<bool>(vertices.Length);
        for (long index = 0; index < vertices.Length; index++)
        {
            uint vertex = vertices[index];
            isStuck[index] = partition.IsPinned(vertex);
            for (int constraint = 0; constraint < _traits.Length; constraint++)
                isStuck[index] |= partition.Limits.WeightOf(constraint, vertex) > _traits[constraint].LargestLimit;
        }
        return isStuck;
    }

    private void WriteBack(in Group group, Buffer<int> homes, in GroupLoads loads)
    {
        for (long vertex = 0; vertex < homes.Length; vertex++)
            partition.Blocks[group.Vertices[vertex]] = group.Blocks[homes[vertex]];
        for (int block = 0; block < loads.Count; block++)
        {
            _prices[group.Blocks[block]] = loads.PriceOf(block) / group.AverageArc;
            for (int constraint = 0; constraint < partition.ConstraintCount; constraint++)
                partition.LoadsOf(constraint).SetWeight(group.Blocks[block], loads.WeightOf(block, constraint));
        }
    }

    public void Dispose() => _prices.Dispose();

    /// <summary>The copy of a group, and what its vertices and blocks are called in the level.</summary>
    private readonly record struct Group(SmallGraph Copy, Buffer<uint> Vertices, Buffer<uint> Blocks, float AverageArc);
}
