using TeraPart.Graphs;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>The numbers that steer a multilevel run: how far each level shrinks, how many blocks it has, and their limits.</summary>
internal sealed class Schedule(Graph input, long weight, PartitionOptions options, Thresholds thresholds)
{
    private static readonly double Growth = Knob.Get("GROW", 1000), Effort = Knob.Get("EFFORT", 4), EffortDecay = Knob.Get("EFFDECAY", 0.7), MinEffort = Knob.Get("MINEFF", 1);
    private static readonly double SlackPower = Knob.Get("SLACKPOW", 0), Loose = Knob.Get("LOOSE", 1), ClusterFactor = Knob.Get("CFACTOR", 1), Thin = Knob.Get("THIN", 2);
    private static readonly double FewestPerBlock = Knob.Get("FEWEST", 1e9);

    private readonly int _k = options.Blocks;

    public long BlockLimit { get; } = Balance.BlockLimit(input.TotalWeight, options.Blocks, options.Epsilon);

    public int FinalDepth => BlockPlan.DoublingsFor(_k);

    public bool IsCoarseEnough(Graph graph) => graph.VertexCount <= 2L * thresholds.VerticesPerBlock;

    /// <summary>About the slack of one block on this level. A tiny epsilon must not stop the coarsening, nor a huge one rush it.</summary>
    public long ClusterLimit(Graph graph)
    {
        double epsilon = Math.Clamp((double)options.Epsilon, 0.03, 0.1), average = Math.Max(1, (double)weight / graph.VertexCount);
        double limit = ClusterFactor * epsilon * weight / Math.Clamp(graph.VertexCount / thresholds.VerticesPerBlock, 2, Math.Max(2, _k));
        return (long)Math.Max(Math.Min(limit, Growth * average), 2 * Math.Ceiling(average));
    }

    /// <summary>A level whose edges do not shrink with its vertices is thinned out to this.</summary>
    public static long MostCoarseArcs(Graph fine, uint coarseVertices) =>
        (long)Math.Max(Math.Min(fine.ArcCount / Knob.Get("THINSHARE", 3), fine.AverageDegree * coarseVertices * Thin), Math.Max(Knob.Get("THINMIN", 200000), Knob.Get("THINDEG", 16) * coarseVertices));

    /// <summary>How often the graph is doubled by the end of this level.</summary>
    public int DepthFor(Graph graph) => graph == input || graph.VertexCount >= FewestPerBlock * _k
        ? FinalDepth
        : Math.Min(FinalDepth, Math.Max(1, BlockPlan.DoublingsFor(graph.VertexCount / thresholds.VerticesPerBlock)));

    public SplitGoal SplitGoalFor(Graph graph, ulong seed) =>
        new(_k, BlockLimit, graph == input, depth => Math.Max(MinEffort, Effort * Math.Pow(EffortDecay, depth)), seed);

    /// <summary>A block may weigh as much as the final blocks that it owes, and on a coarse level a heavy vertex above its share.</summary>
    public void SetLimits(Partition partition)
    {
        int depth = BlockPlan.DoublingsFor(partition.BlockCount);
        int[] owed = BlockPlan.Owed(_k, depth);
        long leeway = partition.Graph == input ? 0 : (long)(Loose * partition.Graph.Totals.HeaviestVertex);
        for (uint block = 0; block < owed.Length; block++)
        {
            long share = (long)(((Int128)weight * owed[block] + _k - 1) / _k), capacity = (long)Int128.Min((Int128)BlockLimit * owed[block], GraphTotals.MostWeight);
            if (owed[block] > 1)
                capacity = share + (long)((capacity - share) * Math.Pow((double)depth / FinalDepth, SlackPower));
            partition.Loads.SetLimit(block, Math.Max(capacity, share + leeway));
        }
    }
}
