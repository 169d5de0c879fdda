using TeraPart.Distributed;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>
/// What surrounds a command that runs on several ranks: MPI's start and end, and one message for any failure.
/// </summary>
internal static class DistributedRun
{
    /// <summary>For tests: so low that small graphs get ids beyond 2^32, exchanges in pieces and many levels.</summary>
    public static Thresholds Lowered { get; } = new()
    {
        ExchangeBytes = 512,
        FirstGlobalId = (1UL << 40) - 100,
        VerticesPerBlock = 8,
        SortArcs = 1 << 14,
        ChunkArcs = 8,
        ReadBytes = 256,
        SweepArcs = 64,
        QuickArcs = 256,
        MostIdsAsBits = 200,
    };

    /// <summary>A rank's share of its node.</summary>
    public static RunSettings SettingsOfRank(Thresholds thresholds)
    {
        var launch = Launch.OfProcess;
        return new RunSettings
        {
            Threads = launch.AskedThreads ?? launch.CoresOfRank,
            MemorySharers = launch.RanksOnNode ?? 1,
            Thresholds = thresholds,
        };
    }

    /// <summary>Whoever has asked for fewer threads than a rank may use knows why.</summary>
    public static void NoteIdleCores(RunContext run)
    {
        var launch = Launch.OfProcess;
        if (run.Team.Size >= launch.CoresOfRank && launch.DescribeIdleCores(run.Team.Size) is { } idle)
            run.Note(idle);
    }

    /// <summary>For a graph that one process has refused as too large.</summary>
    public static InvalidInputException Suggest(InvalidInputException error, long ranks, string commandLine) =>
        new($"{error.Message}; ranks can hold it: "
            + $"mpirun -n {ranks} --bind-to none {commandLine} {RequestOptions.DistributedFlag}");

    public static int Run(Thresholds thresholds, Func<Communicator, int> command)
    {
        MpiLibrary mpi;
        try
        {
            mpi = MpiLibrary.Start();
        }
        catch (IOException error)
        {
            return ReportOnce(error);
        }

        var ranks = new Communicator(mpi, thresholds.ExchangeBytes);
        int exitCode = ranks.RunTogether(() => command(ranks), ExitCodes.Of, error => ExitCodes.Report(error));
        mpi.Finish();
        return exitCode;
    }

    /// <summary>
    /// For a failure of every rank before MPI has started. The others wait, or the launcher would end the first before
    /// it has spoken.
    /// </summary>
    public static int ReportOnce(Exception error)
    {
        if (Launch.OfProcess.Rank == 0)
            return ExitCodes.Report(error);
        Thread.Sleep(TimeSpan.FromSeconds(1));
        return ExitCodes.Of(error);
    }
}
