using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Runs;

/// <summary>All that a run shares: its threads, memory, clock and log. Disposing it frees all that it made.</summary>
internal sealed partial class RunContext : IDisposable
{
    /// <summary>A repeatable run sizes its tables for so many workers, whatever it has.</summary>
    private const int RepeatableWorkers = 8;

    private const int RepeatableTeamSize = 32;

    private readonly bool _borrowsMemory;

    public RunContext(
        int threads, ILogger? log = null, Thresholds? thresholds = null, CancellationToken cancellation = default)
    {
        Team = new WorkerTeam(threads, cancellation);
        Clock = new PhaseClock(Memory);
        Log = log ?? NullLogger.Instance;
        Thresholds = thresholds ?? new Thresholds();
        Budget = new MemoryBudget(Memory, Thresholds);
        Memory.Reserving = Thresholds.Reserving;
    }

    private RunContext(RunContext parent, WorkerTeam team, MemoryLedger memory)
    {
        IsBranch = true;
        _borrowsMemory = memory == parent.Memory;
        (Memory, Budget, Thresholds) = (memory, parent.Budget, parent.Thresholds);
        TempFolder = parent.TempFolder;
        Team = team;
        Clock = new PhaseClock(new MemoryLedger());
        Log = NullLogger.Instance;
    }

    public WorkerTeam Team { get; }

    public MemoryLedger Memory { get; } = new();

    public MemoryBudget Budget { get; private set; }

    public PhaseClock Clock { get; }

    public ILogger Log { get; }

    /// <summary>All that were given so far.</summary>
    public List<(string Finding, string Remedy)> Warnings { get; } = [];

    public Thresholds Thresholds { get; }

    public string TempFolder { get; init; } = Path.GetTempPath();

    /// <summary>Whether it works for another run, whose graph it must leave where it is.</summary>
    public bool IsBranch { get; }

    public bool IsDisposed { get; private set; }

    /// <summary>Whether every outcome must be the same on any number of threads.</summary>
    public bool IsDeterministic { get; private set; }

    /// <summary>A vertex or cluster next to more clusters than this waits for the second phase.</summary>
    public int FirstPhaseLimit => Thresholds.FirstPhaseLimit(Planned(Team.Size, RepeatableWorkers));

    /// <summary>For how many workers the work is cut up. A repeatable run must suit any machine.</summary>
    public int PlannedTeamSize => Planned(Team.Size, RepeatableTeamSize);

    /// <summary>Whether steps are logged. Figures that cost time are computed only then.</summary>
    public bool IsVerbose => Log.IsEnabled(LogLevel.Debug);

    /// <summary>For a size that depends on the threads or the free memory, which no repeatable result may.</summary>
    public T Planned<T>(T actual, T repeatable) => IsDeterministic ? repeatable : actual;

    /// <summary>How many workers may take so much scratch each, if more threads are to cost little memory.</summary>
    public int ModestWorkers(double bytesEach)
    {
        // Beyond the first two workers, scratch may raise the run's peak by an eighth.
        const long FreeWorkers = 2, FreeBytes = 4 << 20, PeakBytesPerScratchByte = 8;
        long belowPeak = Memory.PeakBytes - Memory.LiveBytes;
        long bytes = belowPeak + Math.Max(FreeBytes, Memory.PeakBytes / PeakBytesPerScratchByte);
        return (int)Math.Min(Team.Size, FreeWorkers + bytes / bytesEach);
    }

    /// <summary>An array with an entry for each vertex or the like, which the next loop fills.</summary>
    public NativeArray<T> NewShared<T>(long length) where T : unmanaged => Team.Prefault(Memory.Allocate<T>(length));

    public NativeArray<T> CopyOf<T>(NativeArray<T> original) where T : unmanaged
    {
        var copy = Memory.Allocate<T>(original.Length);
        Team.Copy(original, copy);
        return copy;
    }

    public PerWorker<T> PerWorker<T>(Func<T> create) where T : class, IDisposable => new(Team, _ => create());

    public SpillStore NewSpillStore(long? residentBytes = null) =>
        new(Memory, residentBytes ?? Math.Min(Thresholds.ResidentSpillBytes, Budget.BufferBytes / 8), TempFolder);

    /// <summary>A view of this run in which no outcome depends on the threads or the memory. It owns nothing.</summary>
    public RunContext Repeatable()
    {
        var view = (RunContext)MemberwiseClone();
        (view.IsDeterministic, view.Budget) = (true, Budget.Repeatable());
        return view;
    }

    /// <summary>A silent run on one thread and the same memory, for a worker that has a whole job to itself.</summary>
    public RunContext Branch() => new(this, new WorkerTeam(1, default), Memory);

    /// <summary>A silent run that the deadline cancels. All that it has made is freed with it.</summary>
    public RunContext Trial(int threads, Deadline deadline) =>
        new(this, new WorkerTeam(threads, deadline, Team.Cancellation), new MemoryLedger(Memory));

    public Parking NewParking() => new(Memory, TempFolder);

    /// <summary>Tells the user of a decision that was taken for them.</summary>
    public void Note(string text) => Note(Log, Printable.Line(text));

    /// <summary>Tells the user of a guess that could change the graph, or of a likely fault in it.</summary>
    public void Warn(string finding, string remedy)
    {
        lock (Warnings)
            Warnings.Add((finding, remedy));
        Warn(Log, Printable.Line($"{finding}; {remedy}"));
    }

    /// <summary>Logs a finished step with its time and memory.</summary>
    public void LogStep(Func<string> outcome)
    {
        if (!IsVerbose)
            return;
        var (seconds, peakBytes) = Clock.Lap();
        string phase = PhaseClock.NameOf(Clock.Current);
        string text = Printable.Line(outcome());
        LogStep(Log, phase, Clock.Level, seconds, peakBytes / (double)(1 << 20), text);
        Clock.Lap();
    }

    [LoggerMessage(LogLevel.Information, "{Text}")]
    private static partial void Note(ILogger log, string text);

    [LoggerMessage(LogLevel.Warning, "{Text}")]
    private static partial void Warn(ILogger log, string text);

    [LoggerMessage(LogLevel.Debug, "{Phase,-11} level {Level,2} {Seconds,8:F3} s {Mebibytes,8:F1} MiB  {Outcome}")]
    private static partial void LogStep(
        ILogger log, string phase, int level, double seconds, double mebibytes, string outcome);

    public void Dispose()
    {
        IsDisposed = true;
        Team.Dispose();
        if (!_borrowsMemory)
            Memory.Dispose();
    }
}
