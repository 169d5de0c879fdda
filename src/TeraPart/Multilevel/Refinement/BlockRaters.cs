using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

internal static class BlockRaters
{
    /// <summary>Raters that sum edge weight by block. They never give up, since a vertex has few blocks around it.</summary>
    public static PerWorker<Rater> For(RunContext run, Partition partition) => run.PerWorker(() =>
        new Rater(partition.Graph, partition.Blocks, (uint)partition.BlockCount, Math.Min(partition.BlockCount, partition.Graph.Totals.MaxDegree), run.Memory));
}
