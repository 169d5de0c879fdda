namespace TeraPart.Commands;

/// <summary>The ways in which options can be wrong, worded alike for every command.</summary>
internal static class OptionErrors
{
    public static InvalidInputException BadValue(string option, string text, string expected) =>
        new($"{option} is '{text}', but it must be {expected}");
}
