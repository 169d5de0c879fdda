using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Reports;

/// <summary>The graph of the blocks. Where they are too many to show, consecutive ones form a group.</summary>
internal sealed class BlockGraph
{
    public BlockGraph(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, int mostGroups)
    {
        (BlocksPerGroup, BlockCount) = ((blockCount - 1) / mostGroups + 1, blockCount);
        int groups = (blockCount - 1) / BlocksPerGroup + 1;
        Cuts = [.. Enumerable.Range(0, groups).Select(_ => new Dictionary<int, long>())];

        // Contraction numbers only the groups that have a vertex.
        using var labels = run.Memory.Allocate<uint>(Math.Max(blocks.Length, groups));
        run.Team.ForEach(labels.Length, vertex => labels[vertex] = vertex < blocks.Length ? blocks[vertex] / (uint)BlocksPerGroup : Graph.None);
        using var contraction = new Contraction(run, graph, labels);
        var groupOf = new int[contraction.ClusterCount];
        run.Team.ForEach(blocks.Length, vertex =>
        {
            if (groupOf[labels[vertex]] == 0 && blocks[vertex] >= BlocksPerGroup)
                groupOf[labels[vertex]] = (int)blocks[vertex] / BlocksPerGroup;
        });
        using var quotient = contraction.Build(EdgeSampler.KeepAll);
        using var scan = new AdjacencyScan(run, quotient);
        run.Team.For(groupOf.Length, scan.Grain, (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, vertex);
                for (long i = 0; i < arcs.Count; i++)
                    Cuts[groupOf[vertex]][groupOf[arcs.Targets[i]]] = arcs.Weights[i];
            }
        });
    }

    public int BlockCount { get; }

    public int BlocksPerGroup { get; }

    /// <summary>For each group, the weight of its edges to each adjacent one.</summary>
    public Dictionary<int, long>[] Cuts { get; }

    public string NameOf(int group) => BlocksPerGroup == 1 ? $"block {group}" : $"blocks {group * BlocksPerGroup} to {Math.Min(BlockCount, (group + 1) * BlocksPerGroup) - 1}";
}
