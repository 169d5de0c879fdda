using System.Diagnostics.Metrics;

namespace TeraPart.Runs;

/// <summary>
/// Publishes a run's memory, phase and level on the meter named TeraPart, for dotnet-counters and the like.
/// </summary>
internal sealed class RunMeter : IDisposable
{
    public const string Name = "TeraPart";

    /// <summary>The unit as OpenTelemetry spells it.</summary>
    private const string Bytes = "By";

    private readonly Meter _meter = new(Name);

    public RunMeter(RunContext run)
    {
        Publish("terapart.memory.live", () => run.Memory.LiveBytes, Bytes, "Unmanaged bytes in use");
        Publish("terapart.memory.peak", () => run.Memory.PeakBytes, Bytes, "Most unmanaged bytes in use so far");
        _meter.CreateObservableGauge("terapart.phase", () => Measure(run.Clock.Current), null, "The current phase");
        Publish("terapart.level", () => run.Clock.Level, unit: null, "The current level; 0 is the input");
    }

    private void Publish(string name, Func<long> observe, string? unit, string description) =>
        _meter.CreateObservableGauge(name, observe, unit, description);

    private static Measurement<long> Measure(Phase phase) =>
        new((long)phase, new KeyValuePair<string, object?>("name", PhaseClock.NameOf(phase)));

    public void Dispose() => _meter.Dispose();
}
