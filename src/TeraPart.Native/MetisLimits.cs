namespace TeraPart.Native;

/// <summary>Turns METIS's ubvec and tpwgts, which come in single precision, into our exact limits.</summary>
internal static unsafe class MetisLimits
{
    /// <summary>About the relative error of single precision.</summary>
    private const decimal Tolerance = 1e-7m;

    public static decimal[]? EpsilonsOf(float* ratios, int columns)
    {
        if (ratios == null)
            return null;
        return Array.ConvertAll(new Span<float>(ratios, columns).ToArray(), ratio => (decimal)ratio - 1);
    }

    /// <summary>Null for equal shares, which single precision would make slightly unequal.</summary>
    /// <param name="stride">How many shares each block has. Only the first <paramref name="columns"/> count.</param>
    public static TargetWeights? SharesOf(float* shares, int blocks, int stride, int columns)
    {
        if (shares == null)
            return null;
        decimal[] used = [.. Enumerable.Range(0, blocks * columns).Select(ShareAt)];
        bool areEqual = used.Distinct().Count() == 1 && used[0] > 0;
        return areEqual ? null : TargetWeights.Of(used, columns);

        decimal ShareAt(int index)
        {
            var (block, column) = Math.DivRem(index, columns);
            return SimplestNear(shares[block * stride + column]);
        }
    }

    /// <summary>
    /// A third in single precision is above a third, and would lift a limit by one. Its continued fraction finds what
    /// was meant.
    /// </summary>
    private static decimal SimplestNear(float share)
    {
        decimal exact = (decimal)(double)share;
        if (exact <= 0)
            return exact;

        // Each convergent follows from the next term and the two before it.
        (decimal Top, decimal Bottom) last = (1, 0);
        (decimal Top, decimal Bottom) before = (0, 1);
        decimal rest = exact;
        while (true)
        {
            decimal term = Math.Floor(rest);
            var next = (Top: term * last.Top + before.Top, Bottom: term * last.Bottom + before.Bottom);
            decimal convergent = next.Top / next.Bottom;
            if (Math.Abs(convergent - exact) <= exact * Tolerance)
                return convergent;
            before = last;
            last = next;
            rest = 1 / (rest - term);
        }
    }
}
