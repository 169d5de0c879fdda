using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.Json;

namespace TeraPart.Cli;

/// <summary>Parsers for option values, whose errors name the option and what it takes.</summary>
internal static class OptionValues
{
    public static Option<T> Create<T>(string name, string? alias, string valueName, string description, Func<string, string, T> parse) =>
        new(name, alias == null ? [] : [alias])
        {
            Description = description,
            HelpName = valueName,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result => Guarded(result, text => parse(alias ?? name, text)),
        };

    public static Option<T?> Choice<T>(string name, string? alias, string description) where T : struct, Enum
    {
        string[] names = [.. Enum.GetNames<T>().Select(word => typeof(T) == typeof(Objective) ? JsonNamingPolicy.KebabCaseLower.ConvertName(word) : word.ToLowerInvariant())];
        var choice = Create<T?>(name, alias, string.Join('|', names), description, (option, text) =>
            Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and int index
                ? Enum.GetValues<T>()[index]
                : throw new InvalidInputException($"{option} is '{text}', but it must be one of {string.Join(", ", names)}"));
        choice.CompletionSources.Clear();
        choice.CompletionSources.Add(names);
        return choice;
    }

    public static long Whole(string option, string text, long least, long most) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value) && value >= least && value <= most
            ? value
            : throw new InvalidInputException($"{option} is '{text}', but it must be a whole number from {least} to {most}");

    public static double Positive(string option, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) && value > 0
            ? value
            : throw new InvalidInputException($"{option} is '{text}', but it must be a number above 0");

    /// <summary>Bytes, or so many K, M, G or T of them, each 1024 times the one before.</summary>
    public static long Size(string option, string text)
    {
        string digits = text.TrimEnd([.. "KMGTIBkmgtib "]), unit = text[digits.Length..].Trim().ToUpperInvariant();
        int power = unit is "" or "B" ? 0 : unit[1..] is "" or "B" or "IB" && "KMGT".IndexOf(unit[0], StringComparison.Ordinal) is >= 0 and int index ? index + 1 : -1;
        return power >= 0 && double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number) && number * Math.Pow(1024, power) is >= 1 and < 1L << 60 and var bytes
            ? (long)bytes
            : throw new InvalidInputException($"{option} is '{text}', but it must be a size such as 512M or 8G");
    }

    /// <summary>A fraction such as 0.03, or a percentage such as 3%.</summary>
    public static decimal Fraction(string option, string text)
    {
        bool isPercent = text.EndsWith('%');
        if (!decimal.TryParse(isPercent ? text[..^1] : text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) || value < 0)
            throw new InvalidInputException($"{option} is '{text}', but it must be a fraction of 0 or more, such as 0.03 or 3%");
        if (!isPercent && value >= 1)
            throw new InvalidInputException($"{option} is a fraction, so {text} would allow an imbalance of {(double)value * 100}%; write that with its % sign if you mean it, or {text}% for {value / 100}");
        return isPercent ? value / 100 : value;
    }

    private static T? Guarded<T>(ArgumentResult result, Func<string, T> parse)
    {
        try
        {
            return parse(result.Tokens[^1].Value);
        }
        catch (InvalidInputException error)
        {
            result.AddError(error.Message);
            return default;
        }
    }
}
