using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>What surrounds the work of a command: its threads, log, progress bar and meter, and the clean-up on a signal.</summary>
internal sealed class Invocation : IDisposable
{
    private readonly List<OutputFile> _outputs = [];
    private readonly PosixSignalRegistration[] _signals;
    private readonly ConsoleLog _log;
    private readonly RunMeter _meter;
    private readonly ProgressBar? _progress;

    public Invocation(int threads, LogLevel verbosity)
    {
        _log = new ConsoleLog(verbosity, () => _progress?.Erase());
        Run = new RunContext(threads, _log);
        _meter = new RunMeter(Run);
        _progress = verbosity == LogLevel.Information && StandardStreams.ErrorIsTerminal ? new ProgressBar(Run) : null;
        _signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Quit(ExitCodes.Interrupted)),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Quit(ExitCodes.Terminated)),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Quit(ExitCodes.HungUp)),
        ];
    }

    public RunContext Run { get; }

    /// <summary>Opens an output before the work starts. It is removed again unless it is committed.</summary>
    public OutputFile OpenOutput(string path, params ReadOnlySpan<string?> inputs)
    {
        foreach (string? input in inputs)
        {
            if (input != null && path != "-" && FileIdentity.AreSame(path, input))
                throw new InvalidInputException($"{path}: the output would overwrite the input; name another file");
        }
        lock (_outputs)
        {
            _outputs.Add(path == "-" ? new OutputFile("standard output", StandardStreams.OpenOutput()) : new OutputFile(path));
            return _outputs[^1];
        }
    }

    /// <summary>Ends the progress bar and drains the log, so that the summary comes last.</summary>
    public void EndReporting()
    {
        _progress?.Dispose();
        _log.Dispose();
    }

    /// <summary>Does not wait for the workers, which may be blocked in a read.</summary>
    private void Quit(int exitCode)
    {
        lock (_outputs)
        {
            _outputs.ForEach(output => output.Abandon());
            _progress?.Dispose();
            StandardStreams.Complain("interrupted");
            Environment.Exit(exitCode);
        }
    }

    public void Dispose()
    {
        EndReporting();
        lock (_outputs)
            _outputs.ForEach(output => output.Dispose());
        Array.ForEach(_signals, signal => signal.Dispose());
        _meter.Dispose();
        Run.Dispose();
    }
}
