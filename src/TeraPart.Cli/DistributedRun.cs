using TeraPart.Distributed;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>What surrounds a command that runs on several ranks: MPI's start and end, and one message for any failure.</summary>
internal static class DistributedRun
{
    public const string Flag = "--distributed";

    /// <summary>So low that small graphs get ids beyond 2^32, exchanges in pieces and many levels. For tests.</summary>
    public static Thresholds Lowered { get; } = new() { ExchangeBytes = 512, FirstGlobalId = (1UL << 40) - 100, VerticesPerBlock = 8, SortArcs = 1 << 14, ChunkArcs = 8, ReadBytes = 256, SweepArcs = 64 };

    /// <summary>A launcher that binds ranks to cores has shared them out already. Otherwise each rank takes its part.</summary>
    public static int DefaultThreads => Math.Clamp(CoresOfMachine() / MpiLibrary.RanksOnThisMachine, 1, Environment.ProcessorCount);

    public static int Run(Thresholds thresholds, Func<Communicator, int> command)
    {
        MpiLibrary mpi;
        try
        {
            mpi = new MpiLibrary();
        }
        catch (IOException error)
        {
            return ReportOnce(() => ExitCodes.Report(error), ExitCodes.Of(error));
        }

        var ranks = new Communicator(mpi, thresholds.ExchangeBytes);
        Exception? cause = null;
        int exitCode;
        try
        {
            try
            {
                exitCode = command(ranks);
            }
            catch (Exception error) when (error is not RankFailedException)
            {
                exitCode = ExitCodes.Of(cause = error);
            }
            ranks.Agree(cause == null ? 0 : exitCode);
        }
        catch (RankFailedException failure)
        {
            exitCode = failure.Rank == ranks.Rank ? ExitCodes.Report(cause!) : failure.ExitCode;
        }
        mpi.Finish();
        return exitCode;
    }

    /// <summary>For a failure of every rank before MPI has started. The others wait, or the launcher would end the first before it has spoken.</summary>
    public static int ReportOnce(Func<int> report, int exitCode)
    {
        if (MpiLibrary.LaunchedRank == 0)
            return report();
        Thread.Sleep(TimeSpan.FromSeconds(1));
        return exitCode;
    }

    private static int CoresOfMachine() => File.Exists("/proc/stat") ? File.ReadLines("/proc/stat").Count(line => line is ['c', 'p', 'u', >= '0' and <= '9', ..]) : Environment.ProcessorCount;
}
