using System.Runtime.CompilerServices;

namespace TeraPart.Ordering;

/// <summary>
/// What makes one separator better than another: its weight, times a factor for what its sides will cost. Uneven sides
/// cost more. But every column of a side also pays for that side's halo, so the side with more halo should be smaller.
/// </summary>
/// <param name="MostShare">Of the piece's weight, for either side.</param>
/// <param name="Evenness">The factor's term in the square of the sides' relative difference.</param>
/// <param name="Coupling">That in the product of this difference and the lean.</param>
/// <param name="HaloEvenness">That in the square of the lean.</param>
internal readonly record struct SeparatorGoal(
    double MostShare, double Evenness, double Coupling = 0, double HaloEvenness = 0)
{
    /// <summary>Above the score of any separator whose sides are within their share.</summary>
    private const double Uneven = 1e15;

    private const double UsualShare = 0.78;

    /// <summary>
    /// The model below is that of a solid. Where all is close to all, sides shrink their halos less than it says, so
    /// the terms are raised by these factors.
    /// </summary>
    private const double ForEvenness = 1.3, ForCoupling = 1.5, ForHaloEvenness = 2;

    /// <summary>With a halo of more than so many separators, the expansion no longer holds.</summary>
    private const double MostHalo = 8;

    private const double EvennessWithoutHalo = 0.77, LeastEvenness = 0.25;

    /// <summary>The goal that lowers the operations of a whole dissection.</summary>
    /// <remarks>
    /// A separator s in a halo h costs s(h² + hs + s²/3). In a solid, each half has the halo h/2 + s and a separator
    /// of 0.63 s, so the whole piece costs s(1.46 h² + 4.7 hs + 11.8 s²). The terms come from expanding that sum for
    /// two uneven halves, and dividing by its slope in s.
    /// </remarks>
    public static SeparatorGoal For(in Rows rows, double likelySeparator)
    {
        if (rows.Halo < 1 || likelySeparator == 0)
            return new SeparatorGoal(UsualShare, ForEvenness * EvennessWithoutHalo);
        double halo = Math.Min(MostHalo, rows.Halo / likelySeparator);
        double ofAHalf = halo / 2 + 1;
        double slope = (halo + 1) * (halo + 1) + 3.68 * ofAHalf + 3.73;
        double evenness = (5.9 + 0.83 * ofAHalf - 0.2 * ofAHalf * ofAHalf) / slope;
        double coupling = halo * (1.23 * ofAHalf + 2.49) / slope;
        double haloEvenness = 0.46 * halo * halo / slope;
        return new SeparatorGoal(
            UsualShare,
            ForEvenness * Math.Max(LeastEvenness, evenness),
            ForCoupling * coupling / rows.Halo,
            ForHaloEvenness * haloEvenness / rows.Halo / rows.Halo);
    }

    /// <summary>Less is better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ScoreOf(in SideWeights weights)
    {
        var (first, second, between) = (weights[0], weights[1], weights[Separator.Between]);
        double excess = Math.Max(first, second) - MostShare * (first + second + between);
        if (excess > 0)
            return Uneven + excess;

        double difference = first - second, lean = weights.Lean;
        double forSides = Evenness * difference * difference / (4.0 * first * second + 1);
        double forHalos = lean * (Coupling * difference / (first + second + 1) + HaloEvenness * lean);

        // The half keeps an empty separator from winning with a speck on one side.
        return (weights.Cost + 0.5) * (1 + forSides + forHalos);
    }
}
