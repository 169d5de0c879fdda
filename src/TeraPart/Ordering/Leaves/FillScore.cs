using System.Runtime.CompilerServices;

namespace TeraPart.Ordering;

/// <summary>What eliminating a variable seems to cost. Small changes here lead to quite different orders.</summary>
/// <param name="Credit">How much the edges that go with the variable count against the fill.</param>
/// <param name="IsByRoot">Whether the fill is divided by the root of the weight, and not by the weight.</param>
internal readonly record struct FillScore(float Credit, bool IsByRoot)
{
    /// <summary>The first is the usual one.</summary>
    public static IReadOnlyList<FillScore> All { get; } =
    [
        new(Credit: 0.3f, IsByRoot: false),
        new(Credit: 0, IsByRoot: true),
        new(Credit: -1, IsByRoot: false),
        new(Credit: 0, IsByRoot: false),
        new(Credit: 0.6f, IsByRoot: false),
        new(Credit: 0.4f, IsByRoot: true),
    ];

    /// <summary>All pairs of neighbours may fill in, but for those of the latest clique.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Of(float weight, float degree, float clique)
    {
        float fill = (degree * (degree - 1) - clique * (clique - 1)) / 2 - Credit * degree * weight;
        return float.MaxNative(0, fill) / (IsByRoot ? MathF.Sqrt(weight) : weight);
    }
}
