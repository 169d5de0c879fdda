namespace TeraPart;

/// <summary>The defaults are the XtraPuLP paper's.</summary>
/// <param name="X">How much a rank's own changes count at the end, as a multiple of the number of ranks.</param>
/// <param name="Y">The same at the start, where a low value lets many vertices move.</param>
internal sealed record PulpOptions(
    int OuterIterations = 3,
    int BalanceIterations = 5,
    int RefinementIterations = 10,
    double X = 1.0,
    double Y = 0.25);
