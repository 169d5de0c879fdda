using System.Runtime.InteropServices;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>
/// What surrounds the work of a command: its threads, log, progress bar and meter, and the clean-up on a signal.
/// </summary>
internal sealed class Invocation : IDisposable
{
    /// <summary>SIGXFSZ, which .NET has no name for.</summary>
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    /// <summary>
    /// Left alone, a file that passes its size limit would end the process with its draft still there. The handler
    /// runs on another thread, maybe after the failed write has ended the command, so it is never removed.
    /// </summary>
    private static PosixSignalRegistration? _fileTooLarge;

    private readonly List<IDraft> _outputs = [];
    private readonly List<InputFile> _inputs = [];
    private readonly List<string> _takenPaths = [];
    private readonly PosixSignalRegistration[] _signals;
    private readonly ConsoleLog _log;
    private readonly RunMeter _meter;
    private readonly ProgressBar? _progress;

    public Invocation(RunSettings settings, LogLevel verbosity)
    {
        _log = new ConsoleLog(verbosity, () => _progress?.Erase());
        Run = (settings with { Logger = _log }).Start(CancellationToken.None);
        _meter = new RunMeter(Run);
        if (verbosity == LogLevel.Information && StandardStreams.ErrorIsTerminal)
            _progress = new ProgressBar(Run);

        var signalToIgnore = OperatingSystem.IsWindows() ? PosixSignal.SIGQUIT : FileTooLarge;
        _fileTooLarge ??= PosixSignalRegistration.Create(signalToIgnore, signal => signal.Cancel = true);
        _signals =
        [
            PosixSignalRegistration.Create(PosixSignal.SIGINT, _ => Quit(ExitCodes.Interrupted)),
            PosixSignalRegistration.Create(PosixSignal.SIGTERM, _ => Quit(ExitCodes.Terminated)),
            PosixSignalRegistration.Create(PosixSignal.SIGHUP, _ => Quit(ExitCodes.HungUp)),
        ];
    }

    public RunContext Run { get; }

    /// <summary>The name of an output for which the user gives none.</summary>
    public static string OutputBeside(string inputPath, string suffix) =>
        inputPath == InputFile.StandardInput
            ? $"stdin.{suffix}"
            : $"{Path.TrimEndingDirectorySeparator(inputPath)}.{suffix}";

    public InputFile OpenInput(string path, bool mayBeFolder = false)
    {
        if (path == InputFile.StandardInput && _inputs.Exists(input => input.Location == path))
            throw new InvalidInputException("standard input can be only one of the files");
        var file = new InputFile(Run, path, mayBeFolder);
        _inputs.Add(file);
        _takenPaths.Add(path == InputFile.StandardInput ? "/dev/stdin" : path);
        return file;
    }

    public InputFile? OpenOptionalInput(string? path) => path == null ? null : OpenInput(path);

    public InputFile OpenGraph(string path)
    {
        var file = OpenInput(WebGraphProperties.GraphPathFor(path), mayBeFolder: true);
        _takenPaths.Add(WebGraphProperties.PathFor(file));
        return file;
    }

    /// <summary>Frees the file's buffers, unless the graph stays in it.</summary>
    public Graph Load(InputFile file, ReadOptions options)
    {
        var (graph, format, _) = GraphFile.Load(Run, file, options);
        if (format != GraphFormat.Tpg || graph.Pages == null)
            file.Dispose();
        if (Run.Budget.HasUserLimit)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        return graph;
    }

    public void CommitOutputs() => _outputs.ForEach(output => output.Commit());

    /// <summary>Opens an output after the inputs and before the work. It is removed unless it is committed.</summary>
    public OutputFile OpenOutput(string path)
    {
        if (path != "-" && _takenPaths.Exists(taken => FileIdentity.AreSame(path, taken)))
            throw new InvalidInputException($"{path}: the output would overwrite the input; name another file");
        if (path != "-" && _inputs.Exists(input => ParquetFolder.Holds(input, path)))
            throw new InvalidInputException($"{path}: the output would overwrite a part of the input; name another");
        if (path is not ("" or "-") && _outputs.Exists(output => WritesTo(output, path)))
            throw new InvalidInputException($"{path}: two outputs cannot have one name");
        return Track(() => CreateOutput(path));
    }

    public OutputFile? OpenOptionalOutput(string? path) => path == null ? null : OpenOutput(path);

    public OutputFolder OpenFolder(string path) => Track(() => new OutputFolder(path));

    private static bool WritesTo(IDraft output, string path) =>
        output is OutputFile { Target: { } target } && target == FileIdentity.Resolve(path);

    private static OutputFile CreateOutput(string path)
    {
        if (StandardStreams.DescriptorOf(path) is not { } descriptor)
            return new OutputFile(path);
        string name = path == "-" ? "standard output" : path;
        return new OutputFile(name, StandardStreams.OpenForResults(descriptor));
    }

    /// <summary>Under the lock, so that a signal finds every draft that exists.</summary>
    private T Track<T>(Func<T> open) where T : IDraft
    {
        lock (_outputs)
        {
            var output = open();
            _outputs.Add(output);
            return output;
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
        _inputs.ForEach(input => input.Dispose());
        Array.ForEach(_signals, signal => signal.Dispose());
        _meter.Dispose();
        Run.Dispose();
    }
}
