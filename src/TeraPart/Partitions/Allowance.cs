using TeraPart.Graphs;

namespace TeraPart.Partitions;

/// <summary>
/// The work, in arcs, that one search for a way to meet the limits may still take. Such a search may never succeed,
/// and must not cost many times what the rest of the run does. For one thread.
/// </summary>
internal sealed class Allowance(double arcs)
{
    /// <summary>What a visit to a vertex costs besides its arcs, in arcs.</summary>
    public const int VisitCost = 12;

    /// <summary>What each unit of patience buys: so many sweeps, and arcs that are too quick to notice.</summary>
    private const double Sweeps = 8, FreeArcs = 400_000;

    /// <summary>For a search that only its own number of rounds ends.</summary>
    public static Allowance Unlimited => new(double.PositiveInfinity);

    public double Left { get; private set; } = arcs;

    public bool IsSpent => Left <= 0;

    public static Allowance For(Graph graph, double patience) =>
        new(patience * (Sweeps * (graph.ArcCount + (double)VisitCost * graph.VertexCount) + FreeArcs));

    public void Spend(double cost) => Left -= cost;
}
