using System.CommandLine;
using System.CommandLine.Parsing;

namespace TeraPart.Commands;

/// <summary>Parses arguments, and suggests what a mistyped word may have meant.</summary>
internal static class Parsing
{
    /// <summary>Leaves errors in the result.</summary>
    public static ParseResult Parse(Command root, IEnumerable<string> arguments)
    {
        var syntax = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        return root.Parse([.. SplitJoinedValues(root, arguments)], syntax);
    }

    public static void RefuseErrors(ParseResult parsed, string help)
    {
        if (UnknownOption(parsed) is { } unknown)
        {
            var names = parsed.CommandResult.Command.Options.Where(option => !option.Hidden).Select(each => each.Name);
            string advice = Nearest(unknown.Split('=')[0], names) is { } meant ? $"did you mean {meant}?" : help;
            throw new InvalidInputException($"there is no option '{unknown}'; {advice}");
        }
        if (parsed.Errors.Count > 0)
            throw new InvalidInputException($"{parsed.Errors[0].Message.TrimEnd('.')}; {help}");
    }

    /// <summary>The command's option of that name, if it takes a value.</summary>
    public static Option? TakerOfValue(Command command, string name) => command.Options.FirstOrDefault(option =>
        TakesValue(option) && (option.Name == name || option.Aliases.Contains(name)));

    /// <summary>As a shell would take it.</summary>
    public static string CommandLineOf(ParseResult parsed)
    {
        static bool IsPlain(string word) => word != "" && word.All(letter =>
            char.IsAsciiLetterOrDigit(letter) || "-_=%.,/^:+".Contains(letter, StringComparison.Ordinal));
        static string Quoted(string word) => $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

        var words = parsed.Tokens.Select(token => IsPlain(token.Value) ? token.Value : Quoted(token.Value));
        return string.Join(' ', words.Prepend("terapart"));
    }

    /// <summary>Null unless one of the words is a slip of the fingers away, or starts with what was typed.</summary>
    public static string? Nearest(string typed, IEnumerable<string> words)
    {
        const int LeastPrefix = 3, LettersPerSlip = 4;
        string bare = typed.TrimStart('-').ToLowerInvariant();
        int mostSlips = Math.Max(1, bare.Length / LettersPerSlip);
        int Slips(string word) =>
            bare.Length >= LeastPrefix && word.TrimStart('-').StartsWith(bare, StringComparison.Ordinal)
                ? mostSlips
                : Distance(bare, word.TrimStart('-'));

        return words.Where(word => Slips(word) <= mostSlips).MinBy(Slips);
    }

    /// <summary>Makes -k8 two words. The parser's own way to do that would also take -kq for two options.</summary>
    private static IEnumerable<string> SplitJoinedValues(Command root, IEnumerable<string> arguments)
    {
        Command[] commands = [root, .. root.Subcommands];
        var takers = commands.SelectMany(command => command.Options).Where(TakesValue);
        var names = takers.SelectMany(option => option.Aliases.Append(option.Name)).ToHashSet();
        bool IsLongNameWithOneDash(string word) =>
            commands.Any(command => command.Options.Any(option => option.Name == $"-{word.Split('=')[0]}"));

        bool isValue = false, areOperands = false;
        foreach (string word in arguments)
        {
            bool isJoined = !isValue && !areOperands && word is ['-', _, not ('=' or ':'), ..]
                && names.Contains(word[..2]) && !IsLongNameWithOneDash(word) && !File.Exists(word);
            if (isJoined)
                yield return word[..2];
            yield return isJoined ? word[2..] : word;
            isValue = !isValue && names.Contains(word);
            areOperands |= word == "--";
        }
    }

    private static bool TakesValue(Option option) => option.Arity.MaximumNumberOfValues > 0;

    /// <summary>The parser takes whatever it does not know as an operand.</summary>
    private static string? UnknownOption(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        bool isValue = false;
        foreach (var token in parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash))
        {
            bool looksLikeOne = token.Value is ['-', not (>= '0' and <= '9'), ..] && !File.Exists(token.Value);
            if (token.Type == TokenType.Argument && !isValue && looksLikeOne)
                return token.Value;
            isValue = token.Type == TokenType.Option && TakerOfValue(command, token.Value) != null;
        }
        return null;
    }

    /// <summary>How many letters must be added, dropped, changed or swapped with the next.</summary>
    private static int Distance(string first, string second)
    {
        var rows = new int[first.Length + 1][];
        for (int i = 0; i <= first.Length; i++)
        {
            rows[i] = [.. Enumerable.Range(i, second.Length + 1)];
            for (int j = 1; i > 0 && j <= second.Length; j++)
            {
                int changed = rows[i - 1][j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                rows[i][j] = Math.Min(changed, 1 + Math.Min(rows[i - 1][j], rows[i][j - 1]));
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                    rows[i][j] = Math.Min(rows[i][j], 1 + rows[i - 2][j - 2]);
            }
        }
        return rows[^1][^1];
    }
}
