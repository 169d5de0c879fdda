using TeraPart.Multilevel.Refinement;

namespace TeraPart.Multilevel.Pairs;

/// <summary>Balanced minimum cuts between pairs of blocks.</summary>
internal sealed record Flows(double Sweeps) : IRefiner
{
    /// <summary>A band between two blocks would have to be gathered from all ranks.</summary>
    public bool Suits(Level level) => !level.IsIrregular && level.Partition.Ranks.Count == 1;

    public void Refine(Level level) =>
        PairRefiner.Refine(level.Mover, PairMethod.Flow, level.Plan.BudgetOf(Sweeps), level.NextSeed());
}
