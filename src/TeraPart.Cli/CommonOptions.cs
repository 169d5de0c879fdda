using System.CommandLine;
using Microsoft.Extensions.Logging;

namespace TeraPart.Cli;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions
{
    private readonly RunOptions _run = new();
    private readonly Option<bool> _json = NewOption.Flag("--json", null, "Print the summary as one JSON object.");

    public void AddTo(Command command)
    {
        _run.AddTo(command);
        command.AddOptions(_json);
    }

    /// <summary><paramref name="outputPath"/> is where the command's main output goes, if it has one.</summary>
    public Invocation Start(ParseResult parsed, string? outputPath, RunSettings? defaults = null, bool isSilent = false)
    {
        var verbosity = _run.Verbosity(parsed);
        if (parsed.GetValue(_json) && StandardStreams.IsOutput(outputPath))
            throw Compatibility.Refusal("--json", $"-o {outputPath}", "both need standard output");
        return new Invocation(_run.Read(parsed, defaults ?? new RunSettings()), isSilent ? LogLevel.Error : verbosity);
    }

    /// <summary>The summary makes way when the main output is on standard output.</summary>
    public void Print(ParseResult parsed, Invocation invocation, Summary summary, string? outputPath)
    {
        invocation.EndReporting();
        if (parsed.GetValue(_json))
        {
            StandardStreams.Output.Write(summary.ToJson());
        }
        else if (_run.Verbosity(parsed) != LogLevel.Error)
        {
            var stream = StandardStreams.IsOutput(outputPath) ? StandardStreams.Error : StandardStreams.Output;
            stream.Write(summary.ToText());
        }
    }
}
