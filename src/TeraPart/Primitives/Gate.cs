using System.Diagnostics.CodeAnalysis;

namespace TeraPart.Primitives;

/// <summary>Hears when a thread takes or leaves something that only one can hold.</summary>
internal interface IGateWatcher
{
    void Entered(object gate);

    void Left();
}

/// <summary>
/// A lock that all workers of a loop share. Time under it is serial on any machine, so unlike a plain lock it shows in
/// the measured span.
/// </summary>
internal sealed class Gate
{
    [ThreadStatic]
    private static IGateWatcher? _watcher;

    private readonly Lock _lock = new();

    /// <summary>Off in the shipped binaries, whose compiler then drops all that measures the span.</summary>
    [FeatureSwitchDefinition("TeraPart.MeasuresSpan")]
    public static bool MayBeWatched { get; } = AppContext.TryGetSwitch("TeraPart.MeasuresSpan", out bool isOn) && isOn;

    /// <summary>Of this thread.</summary>
    public static IGateWatcher? Watcher
    {
        get => MayBeWatched ? _watcher : null;
        set => _watcher = value;
    }

    public Pass Enter()
    {
        _lock.Enter();
        Watcher?.Entered(this);
        return new Pass(_lock);
    }

    internal readonly ref struct Pass(Lock held)
    {
        public void Dispose()
        {
            Watcher?.Left();
            held.Exit();
        }
    }
}
