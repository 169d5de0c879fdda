using System.Runtime.CompilerServices;

namespace TeraPart.Ordering;

/// <summary>What eliminating a variable seems to cost. Small changes here lead to quite different orders.</summary>
/// <param name="Credit">How much the edges that go with the variable count against the fill.</param>
/// <param name="Power">The fill is divided by this power of the weight: 0, 0.5 or 1.</param>
internal readonly record struct FillScore(float Credit, float Power)
{
    public static FillScore Usual => new(Credit: 0.3f, Power: 1);

    /// <summary>
    /// It does not rush at heavy variables, which is wrong where many light ones share their neighbours.
    /// </summary>
    public static FillScore Cautious => new(Credit: 0, Power: 0);

    public static IReadOnlyList<FillScore> All { get; } =
        [Usual, new(0, Power: 0.5f), new(-1, Power: 1), new(0, Power: 1), new(0.6f, Power: 1), Cautious];

    /// <summary>All pairs of neighbours may fill in, but for those of the latest clique.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Of(float weight, float degree, float clique)
    {
        float fill = (degree * (degree - 1) - clique * (clique - 1)) / 2 - Credit * degree * weight;
        return float.MaxNative(0, fill) / (Power == 1 ? weight : Power == 0 ? 1 : MathF.Sqrt(weight));
    }
}
