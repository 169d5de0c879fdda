using System.Diagnostics;

namespace TeraPart.Threading;

/// <summary>What one loop of the source, or the serial code before it, adds up to over a run.</summary>
internal sealed class SpanEntry
{
    public long Calls { get; set; }

    public double WorkSeconds { get; set; }

    public double SpanSeconds { get; set; }

    /// <summary>Under the busiest gate of each call.</summary>
    public double GateSeconds { get; set; }
}

/// <summary>
/// Measures on one thread how long a run would take on many cores; docs/scaling.md has the method. A team that is made
/// while the model watches its thread has the model's size, starts no threads, and runs its loops here.
/// </summary>
/// <param name="clock">In seconds. It is 0 at the start of the run.</param>
/// <param name="secondsPerReading">What the clock itself adds between two readings.</param>
internal sealed class SpanModel(int workers, Func<double> clock, double secondsPerReading = 0) : IGateWatcher
{
    public const double BarrierSeconds = 20e-6;

    /// <summary>Frames in these only pass a loop on, so it is named after their caller.</summary>
    private static readonly string[] Plumbing =
    [
        "TeraPart.Threading.", "TeraPart.Partitions.Sweep", "TeraPart.Moves.AtOnce", "TeraPart.Moves.MoveOrder",
        "TeraPart.Graphs.NarrowLabels.During", "TeraPart.Moves.Mover.WithRaters",
    ];

    private readonly Dictionary<object, double> _gateSeconds = [];
    private object? _heldGate;
    private double _gateEntered, _lastLoopEnd;
    private int _gateDepth;
    private long _readings;

    /// <summary>The model of this thread, unless one of its pieces is running.</summary>
    public static SpanModel? Current =>
        Gate.MayBeWatched && Gate.Watcher is SpanModel { IsInLoop: false } model ? model : null;

    public int Workers => workers;

    /// <summary>Tells loops apart that have the same place in the source.</summary>
    public Func<string> Context { get; set; } = () => "";

    public Dictionary<string, SpanEntry> Entries { get; } = [];

    public double WorkSeconds => Entries.Values.Sum(entry => entry.WorkSeconds);

    public double SpanSeconds => Entries.Values.Sum(entry => entry.SpanSeconds);

    private bool IsInLoop { get; set; }

    /// <summary>Runs the pieces in order, each as the worker that has had the least so far.</summary>
    /// <param name="runNextPiece">Takes the worker, and returns false if no piece was left.</param>
    public void RunLoop(int loopWorkers, Func<int, bool> runNextPiece)
    {
        double serial = Now() - _lastLoopEnd;
        string name = NameOfCaller();
        Book($"serial, before {name}", serial, serial);

        var busy = new double[loopWorkers];
        _gateSeconds.Clear();
        IsInLoop = true;
        long pieces = 0;
        while (true)
        {
            int worker = Array.IndexOf(busy, busy.Min());
            double start = Now();
            if (!runNextPiece(worker))
                break;
            busy[worker] += Math.Max(0, Now() - start);
            pieces++;
        }
        IsInLoop = false;

        double underGate = _gateSeconds.Values.DefaultIfEmpty().Max();
        double barrier = loopWorkers > 1 && pieces > 1 ? BarrierSeconds : 0;
        Book(name, busy.Sum(), Math.Max(busy.Max(), underGate) + barrier).GateSeconds += underGate;
        _lastLoopEnd = Now();
    }

    /// <summary>Books the time since the last loop.</summary>
    public void End()
    {
        double serial = Now() - _lastLoopEnd;
        Book("serial, at the end", serial, serial);
        _lastLoopEnd = Now();
    }

    /// <summary>A gate that is taken inside another counts towards the outer one.</summary>
    void IGateWatcher.Entered(object gate)
    {
        if (!IsInLoop)
            return;
        if (_gateDepth == 0)
            (_heldGate, _gateEntered) = (gate, Now());
        _gateDepth++;
    }

    void IGateWatcher.Left()
    {
        if (!IsInLoop)
            return;
        _gateDepth--;
        if (_gateDepth > 0)
            return;
        double held = Math.Max(0, Now() - _gateEntered);
        _gateSeconds[_heldGate!] = _gateSeconds.GetValueOrDefault(_heldGate!) + held;
    }

    private double Now()
    {
        _readings++;
        return clock() - _readings * secondsPerReading;
    }

    private SpanEntry Book(string name, double work, double span)
    {
        if (!Entries.TryGetValue(name, out var entry))
            Entries[name] = entry = new SpanEntry();
        entry.Calls++;
        entry.WorkSeconds += work;
        entry.SpanSeconds += span;
        return entry;
    }

    private string NameOfCaller()
    {
        var callers = new StackTrace().GetFrames()
            .Select(DiagnosticMethodInfo.Create)
            .Select(method => $"{method?.DeclaringTypeName}.{method?.Name}")
            .Where(name => !name.Contains('<', StringComparison.Ordinal))
            .Where(name => !Plumbing.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)));
        string caller = callers.FirstOrDefault("?").Replace("..ctor", ".new", StringComparison.Ordinal);
        return $"{string.Join('.', caller.Split('.').TakeLast(2))}{Context()}";
    }
}
