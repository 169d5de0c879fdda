using System.CommandLine;
using Microsoft.Extensions.Logging;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions
{
    private readonly Option<int?> _threads = OptionValues.Create<int?>(
        "--threads", "-t", "N", "Worker threads. Default: the cores that the process may use.", (option, text) => (int)OptionValues.Whole(option, text, 1, WorkerTeam.MostThreads));

    private readonly Option<bool> _quiet = Flag("--quiet", "-q", "Print errors only.");
    private readonly Option<bool> _verbose = Flag("--verbose", "-v", "Print each level's detail, with time and memory.");
    private readonly Option<bool> _json = Flag("--json", null, "Print the summary as one JSON object.");

    private readonly Option<string> _tempFolder = OptionValues.Create("--temp-dir", null, "DIR", "Where data that outgrows memory waits. Default: TMPDIR.", (option, text) =>
        Directory.Exists(text) ? text : throw new InvalidInputException($"{option} is '{text}', but there is no such folder"));

    private readonly Option<long?> _memoryLimit = OptionValues.Create<long?>(
        "--memory-limit", null, "SIZE", "Keep resident memory under SIZE, such as 512M or 8G, by keeping edges on disk.", (option, text) => OptionValues.Size(option, text));

    public static Option<bool> Flag(string name, string? alias, string description) =>
        new(name, alias == null ? [] : [alias]) { Description = description, Arity = ArgumentArity.Zero };

    public static void RefuseTogether(bool both, string first, string second, string reason)
    {
        if (both)
            throw new InvalidInputException($"{first} and {second} cannot be used together: {reason}");
    }

    public bool HasMemoryLimit(ParseResult parsed) => parsed.GetValue(_memoryLimit) != null;

    public void AddTo(Command command)
    {
        foreach (var option in new Option[] { _threads, _memoryLimit, _tempFolder, _json, _quiet, _verbose })
            command.Options.Add(option);
    }

    /// <summary><paramref name="outputPath"/> is where the command's main output goes, if it has one.</summary>
    public Invocation Start(ParseResult parsed, string? outputPath, RunSettings? defaults = null, bool isSilent = false)
    {
        RefuseTogether(parsed.GetValue(_quiet) && parsed.GetValue(_verbose), "-q", "-v", "one asks for less and the other for more");
        RefuseTogether(parsed.GetValue(_json) && StandardStreams.IsOutput(outputPath), "--json", $"-o {outputPath}", "both need standard output");
        var verbosity = isSilent || parsed.GetValue(_quiet) ? LogLevel.Error : parsed.GetValue(_verbose) ? LogLevel.Debug : LogLevel.Information;
        return new Invocation((defaults ?? new RunSettings()) with { Threads = parsed.GetValue(_threads) ?? defaults?.Threads, MemoryLimit = parsed.GetValue(_memoryLimit), TempDirectory = parsed.GetValue(_tempFolder) }, verbosity);
    }

    /// <summary>The summary makes way when the main output is on standard output.</summary>
    public void Print(ParseResult parsed, Invocation invocation, Summary summary, string? outputPath)
    {
        invocation.EndReporting();
        if (parsed.GetValue(_json))
            StandardStreams.Output.Write(summary.ToJson());
        else if (!parsed.GetValue(_quiet))
            (StandardStreams.IsOutput(outputPath) ? StandardStreams.Error : StandardStreams.Output).Write(summary.ToText());
    }
}
