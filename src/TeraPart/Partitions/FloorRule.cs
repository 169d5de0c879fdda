namespace TeraPart.Partitions;

/// <summary>How light a block may be. The default value asks for nothing.</summary>
/// <param name="Fraction">Of the block's exact share.</param>
/// <param name="IsBinding">A miss makes the partition infeasible. Otherwise the floor is only aimed at.</param>
internal readonly record struct FloorRule(decimal Fraction, bool RoundsUp, bool IsBinding)
{
    private const decimal DefaultFraction = 0.5m;

    /// <param name="epsilon">What a block may have above its share.</param>
    public static FloorRule Of(Limits limits, decimal epsilon)
    {
        if (limits.MinEpsilon is { } minEpsilon)
            return new FloorRule(1 - minEpsilon, RoundsUp: false, IsBinding: true);
        decimal mirrored = Math.Max(0, 1 - epsilon);
        return limits.MirrorsEpsilon
            ? new FloorRule(mirrored, RoundsUp: false, IsBinding: false)
            : new FloorRule(Math.Min(DefaultFraction, mirrored), RoundsUp: true, IsBinding: false);
    }
}
