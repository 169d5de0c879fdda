namespace TeraPart.Multilevel;

/// <summary>What a preset spends. The budgets are in sweeps over a level.</summary>
/// <param name="BisectionAttempts">The least effort for the first bisection. Later ones matter less and get less.</param>
/// <param name="ArcsPerBlock">A block is bisected on a level where it has about this many vertices, over the next finer level's degree.</param>
/// <param name="PolishRounds">For connected blocks, or another objective than the cut.</param>
/// <param name="JetPatience">Jet ends after so many iterations in vain.</param>
/// <param name="Attempts">Whole multilevel runs.</param>
internal sealed record Effort(
    double BisectionAttempts, double ArcsPerBlock, double Overshooting, double Annealing, int MostHotRounds, double LocalSearch, int PolishRounds, int JetPatience = 0, double Flows = 0, int Attempts = 1)
{
    public static Effort Of(Preset preset) => preset switch
    {
        Preset.Fast => new(BisectionAttempts: 3, ArcsPerBlock: 2000, Overshooting: 3, Annealing: 1.5, MostHotRounds: 24, LocalSearch: 0, PolishRounds: 6),
        Preset.Default => new(BisectionAttempts: 4, ArcsPerBlock: 8000, Overshooting: 6, Annealing: 5, MostHotRounds: 60, LocalSearch: 4, PolishRounds: 20),
        _ => Of(Preset.Default) with { PolishRounds = 60, JetPatience = 4, Flows = 60, Attempts = 2 },
    };
}
