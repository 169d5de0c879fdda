using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>One worker's copy of a few consecutive edges of an array.</summary>
internal sealed class EdgePiece(MemoryLedger memory, IEdgeArray edges) : IDisposable
{
    private readonly NativeList<uint> _sources = new(memory), _targets = new(memory);
    private readonly NativeList<long> _weights = new(memory);

    /// <summary>Reads each edge from its target to its source.</summary>
    public bool IsTurned { get; init; }

    public Buffer<uint> Sources => IsTurned ? _targets.All : _sources.All;

    public Buffer<uint> Targets => IsTurned ? _sources.All : _targets.All;

    /// <summary>Empty if there are none.</summary>
    public Buffer<long> Weights => _weights.All;

    /// <summary>The edges of a piece. With their raw bytes, they stay in a core's own cache.</summary>
    public static int SizeFor(RunContext run) => run.Thresholds.ReadBytes / sizeof(long);

    public void ReadEnds(int worker, long begin, long end) =>
        edges.ReadEnds(worker, begin, _sources.Resize(end - begin), _targets.Resize(end - begin));

    public void Read(int worker, long begin, long end)
    {
        ReadEnds(worker, begin, end);
        if (edges.HasWeights)
            edges.ReadWeights(worker, begin, _weights.Resize(end - begin));
    }

    public void Dispose()
    {
        _sources.Dispose();
        _targets.Dispose();
        _weights.Dispose();
    }
}
