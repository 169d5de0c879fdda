using TeraPart.Multilevel.Refinement;

namespace TeraPart.Multilevel.Pairs;

/// <summary>Balanced minimum cuts between pairs of blocks.</summary>
internal sealed record Flows(double Sweeps) : IRefiner
{
    public bool Suits(Level level) => !level.IsIrregular;

    public void Refine(Level level) =>
        PairRefiner.Refine(level.Mover, PairMethod.Flow, level.Plan.BudgetOf(Sweeps), level.NextSeed());
}
