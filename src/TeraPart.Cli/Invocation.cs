using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>
/// What surrounds the work of a command: its log, progress bar and meter, and the clean-up on a signal.
/// </summary>
internal sealed class Invocation : Workspace
{
    /// <summary>SIGXFSZ, which .NET has no name for.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>
    /// Left alone, a file that passes its size limit would end the process with its draft still there. The handler
    /// runs on another thread, maybe after the failed write has ended the command, so it is never removed.
    /// </summary>
    private static PosixSignalRegistration? _fileTooLarge;

    private readonly PosixSignalRegistration[] _signals;
    private readonly ConsoleLog _log;
    private readonly RunMeter _meter;
    private readonly ProgressBar? _progress;
    private volatile bool _hasEndedSearch;

    public Invocation(RunSettings settings, LogLevel verbosity) : this(settings, new ConsoleLog(verbosity), verbosity)
    {
    }

    private Invocation(RunSettings settings, ConsoleLog log, LogLevel verbosity)
        : base((settings with { Logger = log }).Start(CancellationToken.None))
    {
        _log = log;
        _log.BeforeMessage = () => _progress?.Erase();
        _meter = new RunMeter(Run);
        if (verbosity == LogLevel.Information && StandardStreams.ErrorIsTerminal)
            _progress = new ProgressBar(this);

        var signalToIgnore = OperatingSystem.IsWindows() ? PosixSignal.SIGQUIT : FileTooLarge;
        _fileTooLarge ??= PosixSignalRegistration.Create(signalToIgnore, signal => signal.Cancel = true);
        _signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Quit(ExitCodes.Terminated)),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Quit(ExitCodes.HungUp)),
        ];
    }

    /// <summary>Whether Ctrl-C has cut a search short, whose best partition is written all the same.</summary>
    public bool HasEndedSearch => _hasEndedSearch;

    protected override OutputFile CreateOutput(string path)
    {
        if (StandardStreams.DescriptorOf(path) is not { } descriptor)
            return new OutputFile(path);
        string name = path == "-" ? "standard output" : path;
        return new OutputFile(name, StandardStreams.OpenForResults(descriptor));
    }

    /// <summary>Ends the progress bar and drains the log, so that the summary comes last.</summary>
    public void EndReporting()
    {
        _progress?.Dispose();
        _log.Dispose();
    }

    private void Interrupt(PosixSignalContext signal)
    {
        bool isFirst = !_hasEndedSearch;
        _hasEndedSearch = true;
        signal.Cancel = isFirst && Search?.TryEndEarly() == true;
        if (!signal.Cancel)
            Quit(ExitCodes.Interrupted);
    }

    /// <summary>Does not wait for the workers, which may be blocked in a read.</summary>
    private void Quit(int exitCode) => AbandonOutputs(then: () =>
    {
        _progress?.Dispose();
        StandardStreams.Complain("interrupted");
        Environment.Exit(exitCode);
    });

    public override void Dispose()
    {
        EndReporting();
        _meter.Dispose();
        base.Dispose();
        Array.ForEach(_signals, signal => signal.Dispose());
    }
}
