using TeraPart.Formats;

namespace TeraPart.Commands;

/// <summary>The ways in which options can be wrong, worded alike for every command.</summary>
internal static class OptionErrors
{
    public static InvalidInputException BadValue(string option, string text, string expected) =>
        new($"{option} is '{text}', but it must be {expected}");

    /// <summary>For an output that is text, and must not pass for an array.</summary>
    public static void RefuseArray(string option, string? path)
    {
        if (NpyWriter.IsAskedBy(path))
            throw BadValue(option, path!, "a name without .npy: this output is text, and only blocks make an array");
    }
}
