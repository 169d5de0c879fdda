namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// One way to improve a level; a preset is a list of them. A refiner makes its moves through the level's
/// <see cref="Moves.Mover"/>, or claims their gain there. It may gamble, since a worse result is taken back.
/// </summary>
internal interface IRefiner
{
    /// <summary>Whether it is likely to pay on this level as it now stands. All ranks must answer alike.</summary>
    bool Suits(Level level) => true;

    void Refine(Level level);
}

/// <summary>Where a level stands in the run, and what may be spent on it.</summary>
/// <param name="SweepArcs">Refiners state their budgets in sweeps. One stands for so many arcs here.</param>
/// <param name="SplitFollows">The blocks are about to be bisected, so their boundary need not be perfect.</param>
/// <param name="IsSmall">A coarse level on which even a dear method costs little.</param>
internal readonly record struct LevelPlan(LevelShape Shape, double SweepArcs, bool SplitFollows, bool IsSmall)
{
    /// <summary>The input is much like a tree, though its coarse levels may not show it.</summary>
    public bool IsOfATree { get; init; }

    /// <summary>This is the input, with all its blocks.</summary>
    public bool IsFinal => Shape.IsInput && !SplitFollows;

    /// <summary>In arcs.</summary>
    public long BudgetOf(double sweeps) => (long)(SweepArcs * sweeps);
}
