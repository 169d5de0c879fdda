using System.Diagnostics.Metrics;

namespace TeraPart.Runs;

/// <summary>Publishes a run's memory, phase and level on the meter named TeraPart, for dotnet-counters and the like.</summary>
internal sealed class RunMeter : IDisposable
{
    public const string Name = "TeraPart";
    private readonly Meter _meter = new(Name);

    public RunMeter(RunContext run)
    {
        _meter.CreateObservableGauge("terapart.memory.live", () => run.Memory.LiveBytes, "By", "Unmanaged bytes in use");
        _meter.CreateObservableGauge("terapart.memory.peak", () => run.Memory.PeakBytes, "By", "Most unmanaged bytes in use so far");
        _meter.CreateObservableGauge("terapart.phase", () => Measure(run.Clock.Current), null, "The current phase");
        _meter.CreateObservableGauge("terapart.level", () => (long)run.Clock.Level, null, "The current level; 0 is the input");
    }

    private static Measurement<long> Measure(Phase phase) =>
        new((long)phase, new KeyValuePair<string, object?>("name", PhaseClock.NameOf(phase)));

    public void Dispose() => _meter.Dispose();
}
