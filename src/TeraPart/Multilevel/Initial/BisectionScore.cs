using System.Runtime.CompilerServices;

namespace TeraPart.Multilevel.Initial;

/// <summary>Feasibility ranks first, then the cut, then the distance from the ideal weights.</summary>
internal readonly record struct BisectionScore(double Overload, long Cut, long Skew)
{
    public static BisectionScore Worst => new(double.PositiveInfinity, 0, 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Beats(BisectionScore other)
    {
        if (Overload != other.Overload)
            return Overload < other.Overload;
        return Cut != other.Cut ? Cut < other.Cut : Skew < other.Skew;
    }
}
