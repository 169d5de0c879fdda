using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Moves;

/// <summary>
/// The best partition so far, to return to, for work that may make things worse. Less overload ranks before a lower
/// cost, which is the cut or whatever else the caller lowers.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PackedLabels _blocks;
    private readonly PerWorker<NeighborReader> _readers;

    /// <summary>By constraint and block.</summary>
    private readonly NativeArray<long> _weights;
    private double _overload = double.PositiveInfinity;

    public Checkpoint(RunContext run, Partition partition, long cost)
    {
        (_run, _partition) = (run, partition);
        _blocks = new PackedLabels(run.Team, run.Memory, partition.Blocks, partition.BlockCount);
        _readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));
        _weights = run.Memory.Allocate<long>((long)partition.BlockCount * partition.ConstraintCount);
        SaveIfBetter(cost);
    }

    /// <summary>Of the saved partition.</summary>
    public long Cost { get; private set; }

    /// <summary>Saves the partition, or returns to the saved one if that is better. Returns the cost after.</summary>
    public long KeepBetter(long cost)
    {
        if (!SaveIfBetter(cost))
            Restore();
        return Cost;
    }

    public bool SaveIfBetter(long cost)
    {
        double overload = _partition.Overload();
        if ((overload, cost).CompareTo((_overload, Cost)) > 0)
            return false;
        _blocks.Update();
        ForEachLoad((loads, block, index) => _weights[index] = loads.Weight(block));
        (_overload, Cost) = (overload, cost);
        return true;
    }

    /// <summary>
    /// By how much the cut has grown since the last save. It is counted from the edges of the vertices that have moved,
    /// so it is exact however they raced, and costs little when they are few.
    /// </summary>
    public long CutGrowth()
    {
        _partition.Ranks.ShareBlocks(_partition);
        return _partition.Ranks.Sum(SumOverMoved(DoubledCutGrowthAt)) / 2;
    }

    /// <summary>An edge with one moved end counts twice here, and one with two counts once at each.</summary>
    private long DoubledCutGrowthAt(NeighborReader reader, uint vertex)
    {
        var (targets, labels, weights) = (reader.Targets, reader.Labels, reader.Weights);
        var saved = _blocks;
        uint ownNow = _partition.Blocks[vertex];
        uint ownBefore = saved[vertex];
        long growth = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            reader.GatherLabels(_partition.Blocks, count, ownNow);
            for (int i = 0; i < count; i++)
            {
                uint otherBefore = saved[targets[i]];
                long change = (labels[i] != ownNow).ToByte() - (otherBefore != ownBefore).ToByte();
                growth += weights[i] * change << (labels[i] == otherBefore).ToByte();
            }
        }
        return growth;
    }

    private void Restore()
    {
        SumOverMoved((reader, vertex) =>
        {
            _partition.Blocks[vertex] = _blocks[vertex];
            _partition.Attention[vertex] = Attention.Active;
            _partition.WakeAround(reader, vertex);
            return 0;
        });
        ForEachLoad((loads, block, index) => loads.SetWeight(block, _weights[index]));
        _partition.Ranks.Settle(_partition);
    }

    private long SumOverMoved(Func<NeighborReader, uint, long> visit)
    {
        var graph = _partition.Graph;
        int grain = Math.Min(graph.GrainFor(4L * _run.Thresholds.SweepArcs), Graph.MostRangeVertices);
        return _run.Team.Sum(graph.VertexCount, grain, (worker, begin, end) =>
        {
            var moved = Buffer<uint>.Over(stackalloc uint[Graph.MostRangeVertices]);
            long sum = 0;
            foreach (uint vertex in moved.Slice(0, _blocks.ListChanged(begin, end, moved)))
                sum += visit(_readers[worker], vertex);
            return sum;
        });
    }

    private void ForEachLoad(Action<BlockLoads, uint, long> visit)
    {
        long index = 0;
        for (int constraint = 0; constraint < _partition.ConstraintCount; constraint++)
        {
            for (uint block = 0; block < _partition.BlockCount; block++)
                visit(_partition.LoadsOf(constraint), block, index++);
        }
    }

    public void Dispose()
    {
        _blocks.Dispose();
        _readers.Dispose();
        _weights.Dispose();
    }
}
