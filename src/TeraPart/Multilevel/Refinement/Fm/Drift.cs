namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// A search's gains since its last improvement, as a random walk. Steady losses end the search, and erratic ones
/// prolong it.
/// </summary>
internal struct Drift
{
    private const int FewestSteps = 10, MostSteps = 300, MostSquaredDeviations = 5;

    private int _steps;
    private double _sum, _squares;

    public readonly bool IsHopeless => _steps > FewestSteps && (_steps > MostSteps || IsSteady);

    private readonly bool IsSteady => _sum * _sum > MostSquaredDeviations * _squares;

    public void Add(double gain)
    {
        _steps++;
        _sum += gain;
        _squares += gain * gain;
    }
}
