using TeraPart.Threading;

namespace TeraPart.Runs;

/// <summary>What other threads may see of a search that goes on until a deadline, and how they can end it.</summary>
internal sealed class SearchStatus(Deadline deadline)
{
    private const long NoCut = -1;
    private const double NearlyDone = 0.99;

    private long _bestCut = NoCut;

    public Deadline Deadline => deadline;

    /// <summary>Null until there is a first result.</summary>
    public long? BestCut
    {
        get => Volatile.Read(ref _bestCut) is var cut and not NoCut ? cut : null;
        set => Volatile.Write(ref _bestCut, value ?? NoCut);
    }

    /// <summary>Time alone measures it. From 0 to below 1.</summary>
    public double Progress => Math.Min(deadline.Elapsed / deadline.Limit, NearlyDone);

    /// <summary>For a progress report. Null until there is a first result.</summary>
    public string? Description => BestCut is { } cut ? $"searching, best cut {cut}" : null;

    /// <summary>Has the run go on with its best partition so far. False if it has none yet.</summary>
    public bool TryEndEarly()
    {
        if (BestCut == null)
            return false;
        deadline.BringForward();
        return true;
    }
}
