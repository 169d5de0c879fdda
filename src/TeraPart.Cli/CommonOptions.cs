using System.CommandLine;
using Microsoft.Extensions.Logging;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions
{
    private readonly Option<int?> _threads = NewOption.Number(
        "--threads", "-t", "N", "Worker threads. Default: TERAPART_THREADS, or all cores.", WorkerTeam.MostThreads);

    private readonly Option<bool> _quiet = NewOption.Flag("--quiet", "-q", "Print errors only.");

    private readonly Option<bool> _verbose = NewOption.Flag(
        "--verbose", "-v", "Print each level's detail, with time and memory.");

    private readonly Option<bool> _json = NewOption.Flag("--json", null, "Print the summary as one JSON object.");

    private readonly Option<string> _tempFolder = NewOption.Parsed(
        "--temp-dir", null, "DIR", "Where data that outgrows memory waits. Default: TMPDIR.", OptionValues.Folder);

    private readonly Option<long?> _memoryLimit = NewOption.Parsed<long?>(
        "--memory-limit", null, "SIZE",
        "Keep resident memory under SIZE, such as 512M or 8G, by keeping edges on disk.",
        (option, text) => OptionValues.Size(option, text));

    public bool HasMemoryLimit(ParseResult parsed) => parsed.GetValue(_memoryLimit) != null;

    public void AddTo(Command command) =>
        command.AddOptions(_threads, _memoryLimit, _tempFolder, _json, _quiet, _verbose);

    /// <summary><paramref name="outputPath"/> is where the command's main output goes, if it has one.</summary>
    public Invocation Start(ParseResult parsed, string? outputPath, RunSettings? defaults = null, bool isSilent = false)
    {
        if (parsed.GetValue(_quiet) && parsed.GetValue(_verbose))
            throw OptionErrors.Conflict("-q", "-v", "one asks for less and the other for more");
        if (parsed.GetValue(_json) && StandardStreams.IsOutput(outputPath))
            throw OptionErrors.Conflict("--json", $"-o {outputPath}", "both need standard output");

        defaults ??= new RunSettings();
        var settings = defaults with
        {
            Threads = parsed.GetValue(_threads) ?? defaults.Threads,
            MemoryLimit = parsed.GetValue(_memoryLimit),
            TempDirectory = parsed.GetValue(_tempFolder),
        };
        return new Invocation(settings, Verbosity(parsed, isSilent));
    }

    /// <summary>The summary makes way when the main output is on standard output.</summary>
    public void Print(ParseResult parsed, Invocation invocation, Summary summary, string? outputPath)
    {
        invocation.EndReporting();
        if (parsed.GetValue(_json))
        {
            StandardStreams.Output.Write(summary.ToJson());
        }
        else if (!parsed.GetValue(_quiet))
        {
            var stream = StandardStreams.IsOutput(outputPath) ? StandardStreams.Error : StandardStreams.Output;
            stream.Write(summary.ToText());
        }
    }

    private LogLevel Verbosity(ParseResult parsed, bool isSilent)
    {
        if (isSilent || parsed.GetValue(_quiet))
            return LogLevel.Error;
        return parsed.GetValue(_verbose) ? LogLevel.Debug : LogLevel.Information;
    }
}
