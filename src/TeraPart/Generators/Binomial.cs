namespace TeraPart.Generators;

/// <summary>Draws how many of so many trials succeed, in a time that hardly depends on their number.</summary>
internal static class Binomial
{
    private const long FewTrials = 24;

    /// <summary>
    /// A trial is a uniform number that is below the chance. The middle one of many has a beta distribution, and it
    /// settles half of them.
    /// </summary>
    public static long Draw(long trials, double chance, ref Rng rng)
    {
        long successes = 0;
        while (trials > FewTrials)
        {
            long middle = (trials + 1) / 2;
            double below = Gamma(middle, ref rng);
            double value = below / (below + Gamma(trials + 1 - middle, ref rng));
            if (value < chance)
                (successes, trials, chance) = (successes + middle, trials - middle, (chance - value) / (1 - value));
            else
                (trials, chance) = (middle - 1, chance / value);
        }
        for (; trials > 0; trials--)
            successes += rng.Unit() < chance ? 1 : 0;
        return successes;
    }

    /// <summary>Marsaglia and Tsang's method, for a shape of at least 1.</summary>
    private static double Gamma(double shape, ref Rng rng)
    {
        double scale = shape - 1.0 / 3;
        while (true)
        {
            double normal = Normal(ref rng);
            double root = 1 + normal / Math.Sqrt(9 * scale);
            double cube = root * root * root;
            if (cube > 0 && Math.Log(1 - rng.Unit()) < normal * normal / 2 + scale * (1 - cube + Math.Log(cube)))
                return scale * cube;
        }
    }

    private static double Normal(ref Rng rng) =>
        Math.Sqrt(-2 * Math.Log(1 - rng.Unit())) * Math.Cos(Math.Tau * rng.Unit());
}
