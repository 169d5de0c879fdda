using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>Keeps the best of the partitions that it is offered, and frees the others.</summary>
internal sealed class BestPartition(RunContext run, Problem problem) : IDisposable
{
    private PartitionQuality? _quality;

    public NativeArray<uint>? Blocks { get; private set; }

    public bool IsFeasible => _quality?.IsFeasible == true;

    public long Cut => _quality!.Cut;

    /// <summary>Returns the loser, which the caller disposes. Null at the first offer.</summary>
    public NativeArray<uint>? Contest(NativeArray<uint> blocks)
    {
        run.Clock.Enter(Phase.Evaluation);
        var quality = PartitionQuality.Measure(run, problem, blocks);
        if (_quality != null && !quality.IsNoWorseThan(_quality, Objective.Cut))
            return blocks;
        var loser = Blocks;
        (Blocks, _quality) = (blocks, quality);
        return loser;
    }

    public void Offer(NativeArray<uint> blocks) => Contest(blocks)?.Dispose();

    public NativeArray<uint> Take()
    {
        var blocks = Blocks!;
        Blocks = null;
        return blocks;
    }

    public void Dispose() => Blocks?.Dispose();
}
