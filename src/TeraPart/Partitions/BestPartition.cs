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
    /// <param name="allowance">The newcomer wins even with a cut that is larger by this factor.</param>
    public NativeArray<uint>? Contest(NativeArray<uint> blocks, double allowance = 1)
    {
        var quality = run.Clock.Aside(Phase.Evaluation, () => PartitionQuality.Measure(run, problem, blocks));
        if (_quality != null && !quality.Discounted(allowance).IsNoWorseThan(_quality))
            return blocks;
        var loser = Blocks;
        (Blocks, _quality) = (blocks, quality);
        return loser;
    }

    public void Offer(NativeArray<uint> blocks, double allowance = 1) => Contest(blocks, allowance)?.Dispose();

    public NativeArray<uint> Take()
    {
        var blocks = Blocks!;
        Blocks = null;
        return blocks;
    }

    public void Dispose() => Blocks?.Dispose();
}
