using Microsoft.Extensions.Logging;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart;

/// <summary>What one call may use of the machine.</summary>
public sealed record RunSettings
{
    /// <summary>Null for the variable TERAPART_THREADS, or else all the cores that the process may use.</summary>
    public int? Threads { get; init; }

    /// <summary>
    /// In bytes. What does not fit goes to disk. It bounds this call, not the rest of the host process.
    /// </summary>
    public long? MemoryLimit { get; init; }

    /// <summary>Where data that outgrows memory waits. Null for the system's temporary folder.</summary>
    public string? TempDirectory { get; init; }

    /// <summary>Gets warnings, notes at Information, and each level's detail at Debug.</summary>
    public ILogger? Logger { get; init; }

    internal Thresholds? Thresholds { get; init; }

    /// <summary>So many processes, this one included, do the same work on this machine's memory.</summary>
    internal int MemorySharers { get; init; } = 1;

    /// <summary>For the stand-ins of METIS, whose callers have no way to ask for threads.</summary>
    internal static RunSettings InPlaceOfMetis => new()
    {
        Threads = Launch.OfProcess.ThreadsInPlaceOfMetis is { } asked ? Math.Min(asked, WorkerTeam.MostThreads) : null,
    };

    /// <summary>
    /// For a call on so many ranks of a host. If its launcher tells nothing, all may be on this node.
    /// </summary>
    internal static RunSettings OnRanks(int ranks)
    {
        int sharers = Launch.OfProcess.RanksOnNode ?? ranks;
        int threads = InPlaceOfMetis.Threads ?? Math.Max(1, Environment.ProcessorCount / sharers);
        return new RunSettings { Threads = threads, MemorySharers = sharers };
    }

    internal RunContext Start(CancellationToken cancellation)
    {
        if (Threads is < 1 or > WorkerTeam.MostThreads || MemoryLimit < 1)
        {
            throw new InvalidInputException(
                $"the threads must number 1 to {WorkerTeam.MostThreads}, and a memory limit must be above 0");
        }
        // A folder that was asked for must work, and had better fail now than when it is first needed.
        if (TempDirectory != null)
            SpillStore.CreateFile(TempDirectory).Dispose();

        int wanted = SpanModel.Current?.Workers ?? Threads
            ?? Math.Min(Launch.OfProcess.AskedThreads ?? Environment.ProcessorCount, WorkerTeam.MostThreads);
        long? mappable = SystemMemory.RecentlyMappableBytes(MemorySharers);
        int threads = Math.Min(wanted, MemoryBudget.MostThreads(MemoryLimit ?? long.MaxValue));
        threads = Math.Min(threads, MemoryBudget.MostThreadsIn(mappable));
        long systemBytes = SystemMemory.RecentlyAvailableBytes() / MemorySharers;
        if (mappable != null)
            systemBytes = Math.Min(systemBytes, MemoryBudget.UsableOf(mappable.Value, threads));

        var run = new RunContext(threads, Logger, Thresholds, cancellation)
        {
            TempFolder = TempDirectory ?? Path.GetTempPath(),
        };
        SpanModel.Current?.Context = () => $", level {run.Clock.Level}";
        run.Budget.Impose(MemoryLimit, systemBytes);
        if (mappable != null)
            run.Memory.Reserving = Reserving.Limited;
        run.Memory.Spares.AreKept = run.Team.IsLarge && MemoryLimit == null && mappable == null;
        run.Memory.PopulatesAtOnce = threads == 1 && MemoryLimit == null;
        if (threads < wanted)
            run.Note($"the memory limit leaves room for {threads} threads, not {wanted}");
        return run;
    }
}
