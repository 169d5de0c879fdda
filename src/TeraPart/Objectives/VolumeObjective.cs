using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Objectives;

/// <summary>The communication volume, exactly. The graph's edge weights must be positive, as those of <see cref="ProxyOf"/> are.</summary>
internal sealed unsafe class VolumeObjective(RunContext run, Partition partition) : MoveObjective(partition), IDisposable
{
    private readonly GainTable _table = new(run, partition);
    private readonly PerWorker<NeighborReader> _readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));

    public override int Candidates => 3;

    /// <summary>
    /// The same graph with edge weights whose cut stands in for the volume. A vertex costs its size once for all its
    /// edges into a block, so the more edges it has, the less each of them matters.
    /// </summary>
    public static Graph ProxyOf(RunContext run, Graph graph)
    {
        using var source = new Reweighted(graph, graph.Sizes.Sum(run.Team, graph.VertexCount) / (double)graph.VertexCount);
        return AdjacencyScan.Compress(run, source);
    }

    public override double LossScale(uint vertex, RatingMap ties) => 2.0 * Partition.Graph.Sizes[vertex];

    public override double Gain(int worker, uint vertex, RatingMap ties, uint from, uint to)
    {
        var (reader, sizes) = (_readers[worker], Partition.Graph.Sizes);
        double gain = sizes[vertex] * ((ties.RatingOf(to) > 0 ? 1.0 : 0) - (ties.RatingOf(from) > 0 ? 1 : 0));
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = reader.Targets[i], block = Partition.Blocks[neighbor];
                var row = _table.RowOf(neighbor, worker);
                gain += sizes[neighbor] * ((block != from && row.Get(from) == reader.Weights[i] ? 1.0 : 0) - (block != to && row.Get(to) == 0 ? 1 : 0));
            }
        }
        return gain;
    }

    public override void Move(uint vertex, RatingMap ties, uint to)
    {
        uint from = Partition.Blocks[vertex];
        Partition.Loads.Move(from, to, Partition.Graph.Weight(vertex));
        Partition.MoveFurther(vertex, from, to);
        _table.Move(vertex, to, 0);
    }

    public void Dispose()
    {
        _table.Dispose();
        _readers.Dispose();
    }

    private sealed class Reweighted(Graph graph, double averageSize) : IAdjacency
    {
        private const double Resolution = 32, Heaviest = 1 << 16;

        public uint VertexCount => graph.VertexCount;

        public long ExpectedArcs => graph.ArcCount;

        public bool HasEdgeWeights => true;

        public VertexWeights VertexWeights => graph.VertexWeights;

        public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this, graph.OpenLister(memory));

        private long WeightOf(uint first, uint second) => (long)Math.Clamp(Math.Round(CostOf(first) + CostOf(second)), 1, Heaviest);

        private double CostOf(uint vertex) => Resolution * graph.Sizes[vertex] / Math.Max(averageSize, 1e-9) / Math.Sqrt(graph.Degree(vertex));

        public void Dispose()
        {
        }

        private sealed class Lister(Reweighted owner, INeighborLister plain) : INeighborLister
        {
            public void List(uint vertex, ArcList arcs)
            {
                plain.List(vertex, arcs);
                long* weights = arcs.Weights.Resize(arcs.Count);
                for (long i = 0; i < arcs.Count; i++)
                    weights[i] = owner.WeightOf(vertex, arcs.Targets[i]);
            }

            public void Dispose() => plain.Dispose();
        }
    }
}
