namespace TeraPart.Multilevel.Initial;

/// <summary>How thoroughly one attempt at a bisection works on its smallest graphs.</summary>
/// <param name="Coarsest">A graph of at most so many vertices goes to the portfolio.</param>
/// <param name="FewestStarts">The portfolio tries at least so many.</param>
/// <param name="LeastPatience">FM makes at least so many moves in vain.</param>
internal sealed record BisectionCare(int Coarsest, int FewestStarts, int LeastPatience)
{
    /// <summary>After so many doublings, the smallest graphs are most of the work and decide little.</summary>
    private const int HastyDepth = 10;

    public static BisectionCare Thorough { get; } = new(Coarsest: 40, FewestStarts: 4, LeastPatience: 12);

    private static BisectionCare Hasty { get; } = new(Coarsest: 24, FewestStarts: 2, LeastPatience: 6);

    /// <summary>For a block that so many doublings have made.</summary>
    public static BisectionCare At(int depth) => depth < HastyDepth ? Thorough : Hasty;
}
