using System.CommandLine;
using TeraPart.Distributed;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart -k K GRAPH</c></summary>
internal sealed class PartitionCommand
{
    /// <summary>It needs no name, but may have this one.</summary>
    public const string Name = "partition";

    private const string About = "Split a graph or a mesh into k blocks of equal weight, cutting few edges.";

    private readonly CommonOptions _common = new();

    private readonly Option<bool> _distributed = NewOption.Flag(
        RequestOptions.DistributedFlag, null, "Join the other ranks that mpirun or srun has started.");

    private readonly Option<bool> _lowered = new("--lowered-thresholds") { Hidden = true, Arity = ArgumentArity.Zero };

    public PartitionCommand()
    {
        Root = new RootCommand(About);
        Options.AddTo(Root);
        Root.AddOptions(_distributed, _lowered);
        _common.AddTo(Root);
        Root.SetAction(Execute);
    }

    public RootCommand Root { get; }

    public RequestOptions Options { get; } = new();

    private int Execute(ParseResult parsed)
    {
        if (!parsed.GetValue(_distributed))
            return ExecuteAlone(parsed);
        var thresholds = parsed.GetValue(_lowered) ? DistributedRun.Lowered : new Thresholds();
        var defaults = DistributedRun.SettingsOfRank(thresholds);
        return DistributedRun.Run(thresholds, ranks => Execute(parsed, ranks, defaults));
    }

    private int ExecuteAlone(ParseResult parsed)
    {
        try
        {
            return Execute(parsed, ranks: null, defaults: null);
        }
        catch (InvalidInputException error) when (error.RanksNeeded() is { } ranks)
        {
            throw DistributedRun.Suggest(error, ranks, Parsing.CommandLineOf(parsed));
        }
    }

    private int Execute(ParseResult parsed, Communicator? ranks, RunSettings? defaults)
    {
        bool isFirstRank = ranks == null || ranks.Rank == 0;
        var outputs = Options.OutputsOf(parsed, writesByDefault: true);
        using var invocation = _common.Start(parsed, outputs.Path, defaults, isSilent: !isFirstRank);
        if (ranks != null)
            DistributedRun.NoteIdleCores(invocation.Run);
        var answer = Pipeline.Serve(invocation, Options.Read(parsed, invocation, outputs) with { Ranks = ranks });
        var quality = answer.Quality;
        if (!isFirstRank)
            return quality.IsFeasible ? ExitCodes.Success : ExitCodes.LimitNotMet;
        _common.Print(parsed, invocation, answer.Summarize(), outputs.Path);
        int exitCode = ExitCodes.For(quality.Shortfall);
        if (!invocation.HasEndedSearch)
            return exitCode;
        StandardStreams.Complain($"interrupted; the result is the best partition so far, with a cut of {quality.Cut}");
        return ExitCodes.Interrupted;
    }
}
