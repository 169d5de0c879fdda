using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The best partition so far, to return to, for refiners that may make things worse. Less overload ranks before a lower cut.</summary>
internal sealed class Checkpoint : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly NativeArray<uint> _blocks;
    private readonly NativeArray<long> _weights;
    private double _overload = double.PositiveInfinity;

    public Checkpoint(RunContext run, Partition partition, long cut)
    {
        (_run, _partition) = (run, partition);
        _blocks = run.Memory.Allocate<uint>(partition.Blocks.Length);
        _weights = run.Memory.Allocate<long>((long)partition.BlockCount * partition.ConstraintCount);
        SaveIfBetter(cut);
    }

    /// <summary>Of the saved partition.</summary>
    public long Cut { get; private set; }

    /// <summary>Saves the partition, whose cut is given, or returns to the saved one if that is better. Returns the cut.</summary>
    public long KeepBetter(long cut)
    {
        if (SaveIfBetter(cut))
            return Cut;
        Restore();
        _partition.Ranks.Settle(_partition);
        return Cut;
    }

    public bool SaveIfBetter(long cut)
    {
        double overload = _partition.Overload();
        if ((overload, cut).CompareTo((_overload, Cut)) > 0)
            return false;
        _run.Team.Copy(_partition.Blocks, _blocks);
        ForEachLoad((loads, block, index) => _weights[index] = loads.Weight(block));
        (_overload, Cut) = (overload, cut);
        return true;
    }

    private void Restore()
    {
        var blocks = _partition.Blocks;
        using var readers = _run.PerWorker(() => new NeighborReader(_partition.Graph, _run.Memory));
        _run.Team.For(blocks.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            for (long vertex = begin; (vertex += blocks.Slice(vertex, end - vertex).CommonPrefixLength(_blocks.Slice(vertex, end - vertex))) < end;)
            {
                (blocks[vertex], _partition.Attention[vertex]) = (_blocks[vertex], Attention.Active);
                _partition.WakeAround(readers[worker], (uint)vertex);
            }
        });
        ForEachLoad((loads, block, index) => loads.SetWeight(block, _weights[index]));
    }

    private void ForEachLoad(Action<BlockLoads, uint, long> visit)
    {
        for (long index = 0; index < _weights.Length; index++)
            visit(_partition.LoadsOf((int)(index / _partition.BlockCount)), (uint)(index % _partition.BlockCount), index);
    }

    public void Dispose()
    {
        _blocks.Dispose();
        _weights.Dispose();
    }
}
