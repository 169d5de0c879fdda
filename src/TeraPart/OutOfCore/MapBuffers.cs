using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>Where a map's values go: a buffer for each worker, which becomes a sorted run when it is full.</summary>
internal sealed class MapBuffers : IDisposable
{
    private readonly RunContext _run;
    private readonly PerWorker<ArcList> _buffers;

    public MapBuffers(RunContext run, SortedRuns runs, NativeArray<uint> positions, long mostBytes, bool keepsRecords)
    {
        (_run, Runs, Positions, KeepsRecords) = (run, runs, positions, keepsRecords);
        Capacity = SortedRuns.RecordsPerRun(run, mostBytes);
        _buffers = run.PerWorker(() => SortedRuns.NewBuffer(run, Capacity));
    }

    public SortedRuns Runs { get; }

    /// <summary>Of each key, in the order of the partitions.</summary>
    public NativeArray<uint> Positions { get; }

    /// <summary>Then the values of each call are led by their number, which takes the place of one more.</summary>
    public bool KeepsRecords { get; }

    public long Capacity { get; }

    public ArcList this[int worker] => _buffers[worker];

    public void Flush()
    {
        ArcList[] rests = [.. _buffers.Created.Where(buffer => buffer.Count > 0)];
        _run.Team.For(rests.Length, 1, (_, index, _) => Runs.Add(rests[index]));
    }

    public void Dispose() => _buffers.Dispose();
}
