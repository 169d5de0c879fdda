using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>A copy of a partition to return to, for refiners that may make things worse.</summary>
internal sealed class Snapshot : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly NativeArray<uint> _blocks;
    private readonly NativeArray<long> _weights;

    public Snapshot(RunContext run, Partition partition)
    {
        (_run, _partition) = (run, partition);
        _blocks = run.Memory.Allocate<uint>(partition.Blocks.Length);
        _weights = run.Memory.Allocate<long>(partition.BlockCount);
        Save();
    }

    public long Overload { get; private set; }

    public void Save()
    {
        Copy(_partition.Blocks, _blocks);
        for (uint block = 0; block < _weights.Length; block++)
            _weights[block] = _partition.Loads.Weight(block);
        Overload = _partition.Loads.Overload();
    }

    public void Restore()
    {
        Copy(_blocks, _partition.Blocks);
        for (uint block = 0; block < _weights.Length; block++)
            _partition.Loads.SetWeight(block, _weights[block]);
        // Whatever is on the boundary now was so at some time since, and only a visit ever lowers a mark.
        _run.Team.Fill(_partition.Attention, Attention.Active);
    }

    private void Copy(NativeArray<uint> from, NativeArray<uint> to) =>
        _run.Team.For(from.Length, ParallelArrays.LightGrain * 4, (_, begin, end) => from.Slice(begin, end - begin).CopyTo(to.Slice(begin, end - begin)));

    public void Dispose()
    {
        _blocks.Dispose();
        _weights.Dispose();
    }
}
