using System.CommandLine;
using System.CommandLine.Completions;

namespace TeraPart.Cli;

/// <summary>Answers the scripts of <see cref="CompletionCommand"/>: what may stand in place of the last word.</summary>
internal static class Completion
{
    public const string Request = "[complete]";

    /// <summary>The first line of an answer says what the shell is to add by itself.</summary>
    private const string Files = "files", Folders = "folders", Nothing = "nothing";

    /// <param name="words">Those after the program's name, up to the one at the cursor, which may be empty.</param>
    public static string Offers(RootCommand root, string[] words)
    {
        string typed = words.LastOrDefault() ?? "";
        string[] before = words.Length == 0 ? [] : words[..^1];
        var (paths, offers) = Find(root, before, typed);
        var matches = offers.Where(offer => offer.StartsWith(typed, StringComparison.Ordinal));
        return string.Concat(matches.Prepend(paths).Select(line => $"{line}\n"));
    }

    private static (string Paths, IEnumerable<string> Offers) Find(RootCommand root, string[] before, string typed)
    {
        if (before is ["help"])
            return (Nothing, root.Subcommands.Select(each => each.Name));
        var command = root.Subcommands.FirstOrDefault(each => each.Name == before.FirstOrDefault()) ?? root;
        Option? TakerOf(string? word) => Parsing.TakerOfValue(command, word ?? "");

        if (TakerOf(before.LastOrDefault()) is { } taker)
            return ValuesOf(taker, taker.HelpName);
        if (typed.StartsWith('-'))
            return (Nothing, command.Options.Where(option => !option.Hidden).Select(option => option.Name));
        if (command == root)
            return (Files, before.Length == 0 ? HelpPage.CommandNames(root) : []);

        int operands = Enumerable.Range(1, before.Length - 1)
            .Count(place => before[place] is not ['-', _, ..] && TakerOf(before[place - 1]) == null);
        return command.Arguments.ElementAtOrDefault(operands) is { } argument
            ? ValuesOf(argument, argument.Name)
            : (command.Arguments.Count == 0 ? Files : Nothing, []);
    }

    private static (string Paths, IEnumerable<string> Offers) ValuesOf(Symbol symbol, string? valueName) =>
        valueName switch
        {
            "FILE" or "FILE.html" or "GRAPH" or "PARTITION" or "IN" or "OUT" => (Files, []),
            "DIR" => (Folders, []),
            "SPEC" => (Nothing, InputOptions.Families),
            _ => (Nothing, symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label)),
        };
}
