using System.CommandLine;
using Microsoft.Extensions.Logging;
using TeraPart.Threading;

namespace TeraPart.Commands;

/// <summary>The options that say what a run may use of the machine, and how much it tells.</summary>
internal sealed class RunOptions
{
    private readonly Option<int?> _threads = NewOption.Number(
        "--threads", "-t", "N", "Worker threads. Default: TERAPART_THREADS, or all cores.", WorkerTeam.MostThreads);

    private readonly Option<bool> _quiet = NewOption.Flag("--quiet", "-q", "Print errors only.");

    private readonly Option<bool> _verbose = NewOption.Flag(
        "--verbose", "-v", "Print each level's detail, with time and memory.");

    private readonly Option<string> _tempFolder = NewOption.Parsed(
        "--temp-dir", null, "DIR", "Where data that outgrows memory waits. Default: TMPDIR.", OptionValues.Folder);

    private readonly Option<long?> _memoryLimit = NewOption.Parsed<long?>(
        "--memory-limit", null, "SIZE",
        "Keep resident memory under SIZE, such as 512M or 8G. Edges go to disk where they can.",
        (option, text) => OptionValues.Size(option, text));

    public void AddTo(Command command) => command.AddOptions(_threads, _memoryLimit, _tempFolder, _quiet, _verbose);

    public RunSettings Read(ParseResult parsed, RunSettings defaults) => defaults with
    {
        Threads = parsed.GetValue(_threads) ?? defaults.Threads,
        MemoryLimit = parsed.GetValue(_memoryLimit),
        TempDirectory = parsed.GetValue(_tempFolder),
    };

    public LogLevel Verbosity(ParseResult parsed) => (parsed.GetValue(_quiet), parsed.GetValue(_verbose)) switch
    {
        (true, true) => throw Compatibility.Refusal("-q", "-v", "one asks for less and the other for more"),
        (true, _) => LogLevel.Error,
        (_, true) => LogLevel.Debug,
        _ => LogLevel.Information,
    };
}
