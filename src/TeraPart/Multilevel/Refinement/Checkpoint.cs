using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The best partition so far, to return to, for refiners that may make things worse.</summary>
internal sealed class Checkpoint : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly NativeArray<uint> _blocks;
    private readonly NativeArray<long> _weights;
    private long _overload, _cut;

    public Checkpoint(RunContext run, Partition partition, long cut)
    {
        (_run, _partition) = (run, partition);
        _blocks = run.Memory.Allocate<uint>(partition.Blocks.Length);
        _weights = run.Memory.Allocate<long>(partition.BlockCount);
        Save(cut);
    }

    /// <summary>Saves the partition, whose cut is given, or returns to the saved one if that is better. Returns the cut.</summary>
    public long KeepBetter(long cut, PerWorker<Rater> raters)
    {
        if ((_partition.Loads.Overload(), cut).CompareTo((_overload, _cut)) <= 0)
            Save(cut);
        else
            Restore(raters);
        return _cut;
    }

    private void Save(long cut)
    {
        Copy(_partition.Blocks, _blocks);
        for (uint block = 0; block < _weights.Length; block++)
            _weights[block] = _partition.Loads.Weight(block);
        (_overload, _cut) = (_partition.Loads.Overload(), cut);
    }

    private unsafe void Restore(PerWorker<Rater> raters)
    {
        var (blocks, attention) = (_partition.Blocks, _partition.Attention);
        _run.Team.For(blocks.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var reader = raters[worker].Reader;
            for (long vertex = begin; (vertex += blocks.Slice(vertex, end - vertex).CommonPrefixLength(_blocks.Slice(vertex, end - vertex))) < end;)
            {
                (blocks[vertex], attention[vertex]) = (_blocks[vertex], Attention.Active);
                for (int count = reader.First((uint)vertex); count > 0; count = reader.Next())
                {
                    for (int i = 0; i < count; i++)
                        attention[reader.Targets[i]] = Attention.Active;
                }
            }
        });
        for (uint block = 0; block < _weights.Length; block++)
            _partition.Loads.SetWeight(block, _weights[block]);
    }

    private void Copy(NativeArray<uint> from, NativeArray<uint> to) =>
        _run.Team.For(from.Length, ParallelArrays.LightGrain * 4, (_, begin, end) => from.Slice(begin, end - begin).CopyTo(to.Slice(begin, end - begin)));

    public void Dispose()
    {
        _blocks.Dispose();
        _weights.Dispose();
    }
}
