using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Reports;

/// <summary>The graph of the blocks. Where they are too many to show, consecutive ones form a group.</summary>
internal sealed class BlockGraph
{
    public BlockGraph(
        RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, int mostGroups, Ranks? ranks = null)
    {
        BlockCount = blockCount;
        BlocksPerGroup = (blockCount - 1) / mostGroups + 1;
        int groups = (blockCount - 1) / BlocksPerGroup + 1;
        Cuts = [.. Enumerable.Range(0, groups).Select(_ => new Dictionary<int, long>())];
        VisitGroups(run, graph, blocks, groups, BlocksPerGroup, (group, arcs) =>
        {
            for (long i = 0; i < arcs.Count; i++)
                Cuts[group][(int)arcs.Targets[i]] = arcs.Weights[i];
        });
        if (ranks is { Count: > 1 })
            SumOver(ranks);
        LargestCut = Cuts.SelectMany(cuts => cuts.Values).DefaultIfEmpty().Max();
    }

    public int BlockCount { get; }

    public int BlocksPerGroup { get; }

    /// <summary>For each group, the weight of its edges to each adjacent one.</summary>
    public Dictionary<int, long>[] Cuts { get; }

    /// <summary>Between any two groups.</summary>
    public long LargestCut { get; }

    /// <summary>From 0 to 1, by the square root of the cut, so that small borders still show in a figure.</summary>
    public double StrengthOf(long cut) => Math.Sqrt((double)cut / Math.Max(1, LargestCut));

    public string NameOf(int group)
    {
        if (BlocksPerGroup == 1)
            return $"block {group}";
        int first = group * BlocksPerGroup;
        int last = Math.Min(BlockCount, first + BlocksPerGroup) - 1;
        return $"blocks {first} to {last}";
    }

    private void SumOver(Ranks ranks)
    {
        var groups = Enumerable.Range(0, Cuts.Length);
        long[] matrix = [.. Cuts.SelectMany(cuts => groups.Select(other => cuts.GetValueOrDefault(other)))];
        ranks.Sum(matrix);
        Array.ForEach(Cuts, cuts => cuts.Clear());
        foreach (var (cell, cut) in matrix.Index().Where(entry => entry.Item > 0))
            Cuts[cell / Cuts.Length][cell % Cuts.Length] = cut;
    }

    /// <summary>Contracts each group to a vertex, whose arcs are then the cuts. The workers visit at once.</summary>
    public static void VisitGroups(
        RunContext run, Graph graph, NativeArray<uint> blocks, int groups, int blocksPerGroup, Action<int, Arcs> visit)
    {
        uint GroupAt(long vertex) => blocks[vertex] / (uint)blocksPerGroup;

        using var labels = run.Memory.Allocate<uint>(Math.Max(blocks.Length, groups));
        run.Team.ForEach(labels.Length, vertex =>
        {
            labels[vertex] = vertex < blocks.Length ? GroupAt(vertex) : Graph.None;
        });

        // Contraction renumbers the labels, and leaves out the groups that have no vertex.
        using var contraction = new Contraction(run, graph, labels);
        var groupOf = new int[contraction.ClusterCount];
        run.Team.ForEach(blocks.Length, vertex =>
        {
            // Writing only what changes keeps the workers from fighting over these few cache lines.
            if (groupOf[labels[vertex]] == 0 && blocks[vertex] >= blocksPerGroup)
                groupOf[labels[vertex]] = (int)GroupAt(vertex);
        });

        using var quotient = contraction.Build(EdgeSampler.KeepAll);
        using var scan = new AdjacencyScan(run, quotient);
        run.Team.For(groupOf.Length, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, vertex);
                for (long i = 0; i < arcs.Count; i++)
                    arcs.Targets[i] = (uint)groupOf[arcs.Targets[i]];
                visit(groupOf[vertex], arcs.All);
            }
        });
    }
}
