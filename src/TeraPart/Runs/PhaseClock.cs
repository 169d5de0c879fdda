using System.Diagnostics;
using TeraPart.Memory;

namespace TeraPart.Runs;

/// <summary>The meter publishes these numbers, so they stay as they are.</summary>
internal enum Phase
{
    Loading = 0,
    Clustering = 1,
    Contraction = 2,
    Bisection = 3,
    Refinement = 4,
    Evaluation = 5,
    Writing = 6,
    Map = 7,
    Reduce = 8,
}

/// <summary>Knows the phase and level that a run is in, and each phase's time and peak of unmanaged memory.</summary>
internal sealed class PhaseClock(MemoryLedger memory)
{
    private const int PhaseCount = (int)Phase.Reduce + 1;
    private long _since = Stopwatch.GetTimestamp();

    public Action<Phase, int>? Entered { get; set; }

    /// <summary>Seconds and peak bytes by phase and level, in the order in which they first came up.</summary>
    public OrderedDictionary<(Phase Phase, int Level), (double Seconds, long PeakBytes)> Steps { get; } = [];

    public RunProgress Progress { get; } = new();

    public Phase Current { get; private set; }

    /// <summary>0 is the input graph.</summary>
    public int Level { get; private set; }

    public static IEnumerable<Phase> Phases => Enumerable.Range(0, PhaseCount).Select(phase => (Phase)phase);

    public static string NameOf(Phase phase) => phase.ToString().ToLowerInvariant();

    public double SecondsIn(Phase phase) => StepsOf(phase).Sum(step => step.Seconds);

    public long PeakBytesIn(Phase phase) => StepsOf(phase).Select(step => step.PeakBytes).DefaultIfEmpty().Max();

    private IEnumerable<(double Seconds, long PeakBytes)> StepsOf(Phase phase) =>
        Steps.Where(step => step.Key.Phase == phase).Select(step => step.Value);

    public void Enter(Phase phase, int level = 0)
    {
        Lap();
        (Current, Level) = (phase, level);
        Progress.Enter(phase, level);
        Entered?.Invoke(phase, level);
    }

    /// <summary>Books one step to another phase, and then goes on with the current one.</summary>
    public T Aside<T>(Phase phase, Func<T> step)
    {
        var interrupted = Current;
        Lap();
        Current = phase;
        var result = step();
        Lap();
        Current = interrupted;
        return result;
    }

    /// <summary>Books the time and memory since the last lap to the current phase, and returns them.</summary>
    public (double Seconds, long PeakBytes) Lap()
    {
        long now = Stopwatch.GetTimestamp();
        long peak = memory.TakeRecentPeak();
        double seconds = Stopwatch.GetElapsedTime(_since, now).TotalSeconds;
        _since = now;
        var before = Steps.GetValueOrDefault((Current, Level));
        Steps[(Current, Level)] = (before.Seconds + seconds, Math.Max(before.PeakBytes, peak));
        return (seconds, peak);
    }
}
