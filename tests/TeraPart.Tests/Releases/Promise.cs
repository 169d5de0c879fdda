using System.Globalization;
using System.Text.Json;

namespace TeraPart.Tests.Releases;

/// <summary>A command line, and what a release's users may expect of it. README.md has the syntax.</summary>
internal sealed record Promise(string CommandLine, int ExitCode, JsonClaim[] Claims)
{
    private const string Prompt = "$ ";
    private const string Exit = "exit ";

    public static Promise[] ReadAll(string path)
    {
        string[] paragraphs = File.ReadAllText(path).Split("\n\n");
        return [.. paragraphs.SelectMany(ReadParagraph)];
    }

    /// <summary>Says in which ways the outcome breaks the promise.</summary>
    public IEnumerable<string> BreachesBy(Outcome outcome)
    {
        if (outcome.ExitCode != ExitCode)
            return [$"exit code {outcome.ExitCode} in place of {ExitCode}: {outcome.Error}"];
        try
        {
            return [.. Claims.Where(claim => !claim.HoldsFor(outcome.Json)).Select(claim => $"not true: {claim}")];
        }
        catch (JsonException)
        {
            return [$"the output is not JSON: {outcome.Output}"];
        }
    }

    private static IEnumerable<Promise> ReadParagraph(string paragraph)
    {
        List<string> commandLines = [];
        List<JsonClaim> claims = [];
        int exitCode = 0;
        foreach (string line in paragraph.Split('\n', StringSplitOptions.RemoveEmptyEntries))
        {
            if (line.StartsWith(Prompt, StringComparison.Ordinal))
                commandLines.Add(line[Prompt.Length..]);
            else if (line.StartsWith(Exit, StringComparison.Ordinal))
                exitCode = int.Parse(line[Exit.Length..], CultureInfo.InvariantCulture);
            else if (!line.StartsWith('#'))
                claims.Add(new JsonClaim(line));
        }

        // A stray blank line must not switch checks off.
        bool expectsSomething = exitCode != 0 || claims.Count > 0;
        if (expectsSomething && commandLines.Count == 0)
            throw new FormatException($"no command line comes before: {paragraph}");
        return commandLines.Select(commandLine => new Promise(commandLine, exitCode, [.. claims]));
    }
}
