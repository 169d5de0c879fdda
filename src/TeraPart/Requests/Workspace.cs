using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Requests;

/// <summary>A run with its files. No output replaces an input, and none appears unless all are committed.</summary>
internal class Workspace(RunContext run) : IDisposable
{
    private readonly List<IDraft> _outputs = [];
    private readonly List<InputFile> _inputs = [];
    private readonly List<string> _takenPaths = [];

    public RunContext Run => run;

    /// <summary>For those who watch the run, or end it early. Null unless it has a time limit.</summary>
    public SearchStatus? Search { get; set; }

    /// <summary>How much of the whole run is done, from 0 to 1. For any thread.</summary>
    public double Progress => Search?.Progress ?? run.Clock.Progress.Estimate(run.Team.LoopProgress);

    /// <summary>The name of an output for which the user gives none.</summary>
    public static string OutputBeside(string inputPath, string suffix)
    {
        if (inputPath == InputFile.StandardInput)
            return $"stdin.{suffix}";

        // A case is mostly named as ".", and a suffix on that would hide the file.
        return FoamCase.IsAt(inputPath)
            ? Path.Join(inputPath, $"cells.{suffix}")
            : $"{Path.TrimEndingDirectorySeparator(inputPath)}.{suffix}";
    }

    /// <summary>A caller's tables, by the names that stand for them where a path would.</summary>
    public Dictionary<string, ITypedTable> Tables { get; } = [];

    /// <summary>For what may be a folder of parts.</summary>
    public InputFile OpenTable(string path) => OpenInput(path, mayBeFolder: true);

    public InputFile OpenInput(string path, bool mayBeFolder = false)
    {
        if (path == InputFile.StandardInput && _inputs.Exists(input => input.Location == path))
            throw new InvalidInputException("standard input can be only one of the files");
        var file = new InputFile(Run, path, mayBeFolder, Tables.GetValueOrDefault(path));
        _inputs.Add(file);
        _takenPaths.Add(path == InputFile.StandardInput ? "/dev/stdin" : path);
        return file;
    }

    public InputFile? OpenOptionalInput(string? path) => path == null ? null : OpenInput(path);

    public InputFile OpenGraph(string path, ReadOptions reading)
    {
        var file = OpenTable(WebGraphProperties.GraphPathFor(path));
        file.Nodes = reading.Nodes == null ? null : OpenTable(reading.Nodes);

        // There may be more of these than a process can hold open.
        foreach (string more in reading.MoreFiles ?? [])
            OpenTable(more).Dispose();
        _takenPaths.Add(WebGraphProperties.PathFor(file));
        _takenPaths.AddRange(FoamCase.FilesOf(file));
        return file;
    }

    /// <summary>Frees the file's buffers, unless the graph stays in it.</summary>
    public Graph Load(InputFile file, ReadOptions options)
    {
        var (graph, format, _) = GraphFile.Load(Run, file, options);
        if (format != GraphFormat.Tpg || graph.Pages == null)
            file.Dispose();
        if (Run.Budget.HasUserLimit)
            HeapShare.Shrink();
        return graph;
    }

    /// <summary>No older file is replaced before all new ones are safe.</summary>
    public void CommitOutputs()
    {
        _outputs.ForEach(output => output.Confirm());
        _outputs.ForEach(output => output.Commit());
    }

    /// <summary>Opens an output after the inputs and before the work. It is removed unless it is committed.</summary>
    public OutputFile OpenOutput(string path)
    {
        if (path != "-" && _takenPaths.Exists(taken => FileIdentity.AreSame(path, taken)))
            throw new InvalidInputException($"{path}: the output would overwrite the input; name another file");
        if (path != "-" && _inputs.Exists(input => TableFolder.Holds(input, path)))
            throw new InvalidInputException($"{path}: the output would overwrite a part of the input; name another");
        if (path is not ("" or "-") && _outputs.Exists(output => WritesTo(output, path)))
            throw new InvalidInputException($"{path}: two outputs cannot have one name");
        return Track(() => CreateOutput(path));
    }

    public OutputFile? OpenOptionalOutput(string? path) => path == null ? null : OpenOutput(path);

    public OutputFolder OpenFolder(string path) => Track(() => new OutputFolder(path));

    private static bool WritesTo(IDraft output, string path) =>
        output is OutputFile { Target: { } target } && target == FileIdentity.Resolve(path);

    protected virtual OutputFile CreateOutput(string path) => path == "-"
        ? throw new InvalidInputException("only the command writes to standard output; name a file")
        : new OutputFile(path);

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

    /// <summary>From any thread. No further output is opened until <paramref name="then"/> returns.</summary>
    protected void AbandonOutputs(Action then)
    {
        lock (_outputs)
        {
            _outputs.ForEach(output => output.Abandon());
            then();
        }
    }

    public virtual void Dispose()
    {
        lock (_outputs)
            _outputs.ForEach(output => output.Dispose());
        _inputs.ForEach(input => input.Dispose());
        Run.Dispose();
    }
}
