namespace TeraPart.Runs;

/// <summary>
/// Estimates how much of a whole run is done, from the steps that it has entered. No run knows its steps beforehand, so
/// one that takes more than was expected creeps towards the end. The estimate never falls.
/// </summary>
internal sealed class RunProgress
{
    /// <summary>Work is counted in multilevel cycles, of which loading takes about so much.</summary>
    private const double Loading = 0.25, Other = 0.05;

    /// <summary>A level takes about this share of the time of the one below it.</summary>
    private const double LevelRatio = 0.4;

    /// <summary>Up to here the estimate is proportional to the work.</summary>
    private const double Linear = 0.85;

    private readonly Lock _lock = new();
    private (Phase Phase, int Level)? _step;
    private double _before, _current, _shown;

    /// <summary>The work after loading. A run that only reads and writes has little.</summary>
    public double ExpectedCycles { get; set; } = Other;

    public void Enter(Phase phase, int level)
    {
        lock (_lock)
        {
            if (_step == (phase, level))
                return;
            _step = (phase, level);
            _before += _current;
            _current = Math.Pow(LevelRatio, level) * phase switch
            {
                Phase.Loading => Loading,
                Phase.Refinement => 0.3,
                Phase.Clustering => 0.18,
                Phase.Contraction => 0.1,
                _ => Other,
            };
        }
    }

    /// <summary>From 0 to below 1. For any thread.</summary>
    /// <param name="loopProgress">That of the present loop. Only in loading is one loop most of a step.</param>
    public double Estimate(double loopProgress)
    {
        const double FirstLoop = 0.5;
        lock (_lock)
        {
            double ofStep = _step?.Phase == Phase.Loading ? loopProgress : FirstLoop * loopProgress;
            double work = (_before + ofStep * _current) / (Loading + ExpectedCycles + Other);
            double beyond = Math.Max(0, work - Linear) / (1 - Linear);
            _shown = Math.Max(_shown, Math.Min(work, Linear) + (1 - Linear) * beyond / (1 + beyond));
            return _shown;
        }
    }
}
