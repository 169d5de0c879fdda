using TeraPart.Multilevel.Pairs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>FM local search, which climbs out of what label propagation cannot leave.</summary>
internal sealed record Search(double Sweeps) : IRefiner
{
    /// <summary>Between pairs the arcs of each band are counted too, so the same time pays for more of them.</summary>
    private const int PairBudgetFactor = 4;

    public bool Suits(Level level) => !level.Plan.SplitFollows || level.Plan.IsSmall;

    public void Refine(Level level)
    {
        var mover = level.Mover;
        long budget = level.Plan.BudgetOf(Sweeps);
        // Localized searches race for vertices and room. Pairs of blocks share neither.
        if (!mover.Order.AllowsRaces)
        {
            PairRefiner.Refine(mover, PairMethod.LocalSearch, PairBudgetFactor * budget, level.NextSeed());
            return;
        }
        FmRefiner.Refine(mover, budget, level.NextSeed());
        level.Balance();
    }
}
