using System.Runtime.InteropServices;

namespace TeraPart.Native;

/// <summary>
/// Turns METIS's ubvec and tpwgts into our exact limits. Undeclared reals are taken for floats, and refused if they
/// look like the halves of doubles: to read those would reach past the end of floats.
/// </summary>
internal sealed unsafe class MetisLimits(MetisAbi abi)
{
    /// <summary>About the relative error of single precision.</summary>
    private const decimal Tolerance = 1e-7m;

    public decimal[]? EpsilonsOf(void* ratios, int columns)
    {
        const double LargestUsualRatio = 100;
        static bool IsUsual(double ratio) => ratio is >= 1 and <= LargestUsualRatio;

        if (ratios == null)
            return null;
        // An aligned double lies on the page of its first half.
        if (MayBeWide(ratios) && !IsUsual(*(float*)ratios) && IsUsual(*(double*)ratios))
            throw TooWide("ubvec");
        return [.. Enumerable.Range(0, columns).Select(column => RatioAt(ratios, column) - 1)];
    }

    /// <summary>Null for equal shares, which single precision would make slightly unequal.</summary>
    /// <param name="stride">How many shares each block has. Only the first <paramref name="columns"/> count.</param>
    public TargetWeights? SharesOf(void* shares, int blocks, int stride, int columns)
    {
        if (shares == null || blocks == 1)
            return null;
        if (MayBeWide(shares) && AreHalves(new Span<float>(shares, checked(blocks * stride)).ToArray(), stride))
            throw TooWide("tpwgts");
        decimal[] used = [.. Enumerable.Range(0, blocks * columns).Select(ShareAt)];
        bool areEqual = used.Distinct().Count() == 1 && used[0] > 0;
        return areEqual ? null : TargetWeights.Of(used, columns);

        decimal ShareAt(int index)
        {
            var (block, column) = Math.DivRem(index, columns);
            int place = block * stride + column;
            return SimplestNear(abi.HasWideReals == true ? ((double*)shares)[place] : ((float*)shares)[place]);
        }
    }

    /// <summary>Reads so many finite reals of any size, such as coordinates.</summary>
    public Func<long, double> RealsOf(void* reals, long count, string argument)
    {
        if (abi.HasWideReals == true)
            return Checked(index => ((double*)reals)[index]);

        // The low half of a double is 0, or any pattern of bits.
        const float Tiny = 1e-30f, Huge = 1e30f;
        var (hasWild, hasEven, hasOdd) = (false, false, false);
        for (long index = 0; index < count && MayBeWide(reals); index++)
        {
            float size = Math.Abs(((float*)reals)[index]);
            hasWild |= index % 2 == 0 && size is not (0 or (> Tiny and < Huge));
            hasEven |= index % 2 == 0 && size != 0;
            hasOdd |= index % 2 == 1 && size != 0;
        }
        if (hasWild || (hasOdd && !hasEven))
        {
            throw new InvalidInputException(
                $"{argument} may hold 64-bit reals; {MetisAbi.HowToDeclare}=real32 or real64");
        }
        return Checked(index => ((float*)reals)[index]);

        Func<long, double> Checked(Func<long, double> realAt) => index => double.IsFinite(realAt(index))
            ? realAt(index)
            : throw new InvalidInputException($"{argument} has {realAt(index)} at index {index}, which is not finite");
    }

    private static InvalidInputException TooWide(string argument) =>
        new($"{argument} makes sense only as 64-bit reals; {MetisAbi.HowToDeclare}=real64");

    /// <summary>Floats that do not sum to 1 are taken as relative, unless each pair is a share as a double.</summary>
    private static bool AreHalves(float[] floats, int stride)
    {
        const double Slack = 0.01, WidestRatio = 1000, LeastOfHalf = 0.2;
        if (Math.Abs(floats.Sum(share => (double)share) / stride - 1) <= Slack)
            return false;
        double[] doubles = MemoryMarshal.Cast<float, double>(floats).ToArray();
        if (!Array.TrueForAll(doubles, share => share is > 0 and <= 1))
            return false;
        // The low half of a double is any pattern of bits.
        bool areAlike = Array.TrueForAll(floats, share => share is > (float)(1 / WidestRatio) and < (float)WidestRatio);
        return !areAlike || doubles.Sum() >= LeastOfHalf;
    }

    private bool MayBeWide(void* reals) => abi.HasWideReals == null && (nint)reals % sizeof(double) == 0;

    private decimal RatioAt(void* ratios, int column) =>
        abi.HasWideReals == true ? (decimal)((double*)ratios)[column] : (decimal)((float*)ratios)[column];

    /// <summary>
    /// A third in single precision is above a third, and would lift a limit by one. Its continued fraction finds what
    /// was meant.
    /// </summary>
    private static decimal SimplestNear(double share)
    {
        decimal exact = (decimal)share;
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
