namespace TeraPart.Partitions;

/// <summary>How far the blocks are from their bounds. Overload ranks before deficit.</summary>
internal readonly record struct Violation(double Overload, double Deficit)
{
    public bool IsNone => Overload == 0 && Deficit == 0;

    /// <summary>Whether a partition with this violation and cost is worse than the other.</summary>
    public bool IsWorseThan(Violation other, long cost = 0, long otherCost = 0) =>
        (Overload, Deficit, cost).CompareTo((other.Overload, other.Deficit, otherCost)) > 0;
}
