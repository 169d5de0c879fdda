using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Evolution;

/// <summary>
/// A partition that is kept narrow, with what it is worth. The population and each worker that reads it hold it, and
/// the last to let go frees it.
/// </summary>
internal sealed class Individual : IDisposable
{
    private readonly PackedLabels _blocks;
    private readonly uint _vertexCount;
    private int _holders = 1;

    /// <param name="home">The memory that it lives in, which must outlast <paramref name="run"/>.</param>
    public Individual(RunContext run, MemoryLedger home, Problem problem, NativeArray<uint> blocks)
    {
        Quality = PartitionQuality.Measure(run, problem, blocks);
        Sketch = new CutSketch(run, problem.Graph, blocks);
        _vertexCount = problem.Graph.VertexCount;
        _blocks = new PackedLabels(run.Team, home, blocks, problem.Blocks);
        try
        {
            _blocks.Update();
        }
        catch (OperationCanceledException)
        {
            _blocks.Dispose();
            throw;
        }
    }

    public PartitionQuality Quality { get; }

    public CutSketch Sketch { get; }

    public Individual Hold()
    {
        Interlocked.Increment(ref _holders);
        return this;
    }

    public NativeArray<uint> Unpack(RunContext run)
    {
        var blocks = run.NewShared<uint>(_vertexCount);
        UnpackInto(run, blocks);
        return blocks;
    }

    public void UnpackInto(RunContext run, NativeArray<uint> blocks) =>
        run.Team.ForEach(_vertexCount, vertex => blocks[vertex] = _blocks[vertex]);

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _holders) == 0)
            _blocks.Dispose();
    }
}
