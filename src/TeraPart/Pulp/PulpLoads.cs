using TeraPart.Partitions;

namespace TeraPart.Pulp;

/// <summary>
/// One quantity per block as XtraPuLP tracks it: the size at the last synchronisation, and the changes since. A rank
/// sees only its own changes, and multiplies them to guess at those of the others.
/// </summary>
internal sealed class PulpLoads(BlockLoads current)
{
    private readonly long[] _sizes = new long[current.Count];

    /// <summary>The sizes with this rank's changes.</summary>
    public BlockLoads Current { get; } = current;

    /// <summary>The fullest block over its limit, and at least 1.</summary>
    public double Worst { get; private set; }

    /// <summary>The weight of this quantity in a balancing score. It grows for as long as a limit is broken.</summary>
    public double Bias { get; set; } = 1;

    /// <summary>How many times this rank's changes count in an estimate.</summary>
    public double Multiplier { get; set; }

    public double Estimate(uint block) => _sizes[block] + Multiplier * (Current.Weight(block) - _sizes[block]);

    /// <summary>What no block may grow past: its limit, or as far beyond it as the worst block is.</summary>
    public double Ceiling(uint block) => Worst * Current.Limit(block);

    /// <summary>Positive for a block below <paramref name="bound"/>, and the larger the emptier it is.</summary>
    public double Pull(uint block, double bound) => bound / Math.Max(1, Estimate(block)) - 1;

    /// <summary>The pull of a block that is measured against its ceiling.</summary>
    public double Pull(uint block) => Pull(block, Ceiling(block));

    /// <summary>Replaces the sizes by true ones.</summary>
    public void Reset(long[] sizes, long limit)
    {
        for (uint block = 0; block < sizes.Length; block++)
        {
            _sizes[block] = sizes[block];
            Current.SetLimit(block, limit);
            Current.SetWeight(block, sizes[block]);
        }
    }

    /// <summary>Makes the changes of all ranks part of the sizes.</summary>
    public void Synchronize(Ranks ranks)
    {
        long[] changes = [.. _sizes.Select((size, block) => Current.Weight((uint)block) - size)];
        ranks.Sum(changes);
        Worst = 1;
        for (uint block = 0; block < _sizes.Length; block++)
        {
            _sizes[block] += changes[block];
            Current.SetWeight(block, _sizes[block]);
            Worst = Math.Max(Worst, _sizes[block] / Math.Max(1.0, Current.Limit(block)));
        }
    }
}
