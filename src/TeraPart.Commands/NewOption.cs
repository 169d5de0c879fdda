using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;

namespace TeraPart.Commands;

/// <summary>Declares options. Errors call an option by its alias, if it has one.</summary>
internal static class NewOption
{
    public static Option<bool> Flag(string name, string? alias, string description) =>
        new(name, Aliases(alias)) { Description = description, Arity = ArgumentArity.Zero };

    /// <param name="parse">Takes the option's name and its text, as in <see cref="OptionValues"/>.</param>
    public static Option<T> Parsed<T>(
        string name, string? alias, string valueName, string description, Func<string, string, T> parse) =>
        new(name, Aliases(alias))
        {
            Description = description,
            HelpName = valueName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result => ParseOrReport(result, alias ?? name, parse),
        };

    public static Option<string> Text(string name, string? alias, string valueName, string description) =>
        Parsed(name, alias, valueName, description, (_, text) => text);

    /// <summary>A whole number from 1 to <paramref name="most"/>.</summary>
    public static Option<int?> Number(string name, string? alias, string valueName, string description, int most) =>
        Parsed<int?>(name, alias, valueName, description, (option, text) => OptionValues.Count(option, text, most));

    /// <summary>One of the members of an enum, in any case.</summary>
    public static Option<T?> Choice<T>(string name, string? alias, string description, T[]? only = null)
        where T : struct, Enum
    {
        var values = only ?? Enum.GetValues<T>();
        string[] words = Array.ConvertAll(values, value => WordFor<T>(value.ToString()));
        T? Parse(string option, string text)
        {
            int index = Array.IndexOf(words, text.ToLowerInvariant());
            if (index < 0)
                throw OptionErrors.BadValue(option, text, $"one of {string.Join(", ", words)}");
            return values[index];
        }

        var choice = Parsed(name, alias, string.Join('|', words), description, Parse);
        choice.CompletionSources.Clear();
        choice.CompletionSources.Add(words);
        return choice;
    }

    /// <summary>The help lists them in this order.</summary>
    public static void AddOptions(this Command command, params ReadOnlySpan<Option> options)
    {
        foreach (var option in options)
            command.Options.Add(option);
    }

    private static string[] Aliases(string? alias) => alias == null ? [] : [alias];

    /// <summary>The objective max-cut has a hyphen, but the format webgraph has none.</summary>
    private static string WordFor<T>(string member) => typeof(T) == typeof(Objective)
        ? JsonNamingPolicy.KebabCaseLower.ConvertName(member)
        : member.ToLowerInvariant();

    private static T? ParseOrReport<T>(ArgumentResult result, string option, Func<string, string, T> parse)
    {
        try
        {
            return parse(option, result.Tokens[^1].Value);
        }
        catch (InvalidInputException error)
        {
            result.AddError(error.Message);
            return default;
        }
    }
}
