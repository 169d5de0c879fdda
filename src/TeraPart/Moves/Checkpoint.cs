using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Moves;

/// <summary>
/// The best partition so far, to return to, for work that may make things worse. A smaller violation ranks before a
/// lower cost, which is the cut or whatever else the caller lowers.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PackedLabels _blocks;

    /// <summary>By constraint and block.</summary>
    private readonly NativeArray<long> _weights;

    public Checkpoint(RunContext run, Partition partition, long cost)
    {
        (_run, _partition) = (run, partition);
        _blocks = new PackedLabels(run.Team, run.Memory, partition.Blocks, partition.BlockCount);
        _weights = run.Memory.Allocate<long>((long)partition.BlockCount * partition.ConstraintCount);
        SaveIfBetter(cost);
    }

    /// <summary>Of the saved partition.</summary>
    public long Cost { get; private set; }

    public Violation Violation { get; private set; } = new(double.PositiveInfinity, 0);

    /// <summary>Saves the partition, or returns to the saved one if that is better. Returns the cost after.</summary>
    public long KeepBetter(long cost)
    {
        if (!SaveIfBetter(cost))
            Restore();
        return Cost;
    }

    public bool SaveIfBetter(long cost)
    {
        var violation = _partition.Violation();
        if (violation.IsWorseThan(Violation, cost, Cost))
            return false;
        _blocks.Update();
        ForEachLoad((loads, block, index) => _weights[index] = loads.Weight(block));
        (Violation, Cost) = (violation, cost);
        return true;
    }

    /// <summary>
    /// By how much the cost has grown since the last save. It is counted from the edges of the vertices that moved,
    /// so it is exact however they raced, and costs little when they are few. Ghosts must know their blocks.
    /// </summary>
    public long CostGrowth(PerWorker<Rater> raters)
    {
        long doubled = SumOverMoved((worker, moved) =>
        {
            var rater = raters[worker];
            var savedLabels = Buffer<uint>.Over(stackalloc uint[(int)rater.Reader.Labels.Length]);
            long growth = 0;
            foreach (uint vertex in moved)
            {
                growth += _partition.Tariff is { } tariff
                    ? DoubledGrowthAt(tariff, rater, vertex, savedLabels)
                    : DoubledCutGrowthAt(rater, vertex, savedLabels);
            }
            return growth;
        });
        return _partition.Ranks.Sum(doubled) / 2;
    }

    /// <summary>An edge with one moved end counts twice here, and one with two counts once at each.</summary>
    private long DoubledCutGrowthAt(Rater rater, uint vertex, Buffer<uint> savedLabels)
    {
        var reader = rater.Reader;
        var ownNow = Vector256.Create(_partition.Blocks[vertex]);
        var ownBefore = Vector256.Create(_blocks[vertex]);
        var growth = Vector256<long>.Zero;
        for (int count = rater.Open(vertex, Graph.None, out _); count > 0; count = rater.Next())
        {
            _blocks.Gather(reader, count, savedLabels);
            for (int i = 0; i < count; i += 8)
            {
                var now = Vector256.LoadUnsafe(ref reader.Labels[i]);
                var before = Vector256.LoadUnsafe(ref savedLabels[i]);
                // A comparison that holds gives -1.
                var change = Vector256.Equals(now, ownNow) - Vector256.Equals(before, ownBefore);
                var counted = (change + (change & Vector256.Equals(now, before))) & Lanes.Below(count - i);
                growth += Vector256.WidenLower(counted.AsInt32()) * Vector256.LoadUnsafe(ref reader.Weights[i]);
                growth += Vector256.WidenUpper(counted.AsInt32()) * Vector256.LoadUnsafe(ref reader.Weights[i + 4]);
            }
        }
        return Vector256.Sum(growth);
    }

    private long DoubledGrowthAt(Tariff tariff, Rater rater, uint vertex, Buffer<uint> savedLabels)
    {
        var reader = rater.Reader;
        var (ownNow, ownBefore) = (_partition.Blocks[vertex], _blocks[vertex]);
        long growth = vertex < _partition.MovableCount ? -2 * tariff.GainOfTie(vertex, ownBefore, ownNow) : 0;
        for (int count = rater.Open(vertex, Graph.None, out _); count > 0; count = rater.Next())
        {
            _blocks.Gather(reader, count, savedLabels);
            for (int i = 0; i < count; i++)
            {
                var (now, before) = (reader.Labels[i], savedLabels[i]);
                long change = tariff.Distance(ownNow, now) - tariff.Distance(ownBefore, before);
                growth += reader.Weights[i] * (now == before ? 2 * change : change);
            }
        }
        return growth;
    }

    /// <summary>Returns to the saved partition, even if that is worse.</summary>
    public void Restore()
    {
        using var readers = _run.PerWorker(() => new NeighborReader(_partition.Graph, _run.Memory));
        SumOverMoved((worker, moved) =>
        {
            foreach (uint vertex in moved)
            {
                _partition.Blocks[vertex] = _blocks[vertex];
                _partition.Attention[vertex] = Attention.Active;
                _partition.WakeAround(readers[worker], vertex);
            }
            return 0;
        });
        ForEachLoad((loads, block, index) => loads.SetWeight(block, _weights[index]));
        _partition.Ranks.Settle(_partition);
    }

    private long SumOverMoved(ScanBody body)
    {
        var graph = _partition.Graph;
        return _run.Team.Sum(graph.VertexCount, graph.RangeSize(_run), (worker, begin, end) =>
        {
            var moved = Buffer<uint>.Over(stackalloc uint[Graph.MostRangeVertices]);
            int count = _blocks.ListChanged(begin, end, moved);
            return count == 0 ? 0 : body(worker, moved.Slice(0, count));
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
        _weights.Dispose();
    }
}
