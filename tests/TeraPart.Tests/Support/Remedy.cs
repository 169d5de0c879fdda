using System.Text.RegularExpressions;

namespace TeraPart.Tests.Support;

/// <summary>Does what a refusal tells its user to do, by reading the message.</summary>
internal static partial class Remedy
{
    /// <summary>Runs the command that ends the message, and returns the path of the file that it writes.</summary>
    public static string Convert(TempFolder folder, string name, string message)
    {
        var command = Command().Match(message);
        Assert.True(command.Success, $"no command in: {message}");
        string line = command.Groups[1].Value.Replace(" FILE", $" '{name}'", StringComparison.Ordinal);
        folder.Run(SystemPython.First + line).Succeeded();
        return folder[Converted().Match(line).Value];
    }

    /// <summary>The options that the message offers, in its order.</summary>
    public static ReadOptions[] Options(string message) => [.. Flags().Matches(message).Select(flags => new ReadOptions
    {
        Format = flags.Groups["format"].Success ? Enum.Parse<GraphFormat>(flags.Groups["format"].Value, true) : null,
        Columns = flags.Groups["columns"].Success ? flags.Groups["columns"].Value.Split(',') : null,
    })];

    public static string Refusal(string path, ReadOptions? options = null) =>
        Assert.Throws<InvalidInputException>(() => Loaded.FromFile(path, options)).Message;

    [GeneratedRegex(@": ((?:python3|awk|tr|gmsh|gcv) .*FILE.*?)(?: \(read as .*)?$")]
    private static partial Regex Command();

    [GeneratedRegex(@"converted\.\w+")]
    private static partial Regex Converted();

    [GeneratedRegex(@"-f (?<format>edges|adjlist|mesh)(?: --columns (?<columns>\d+,\d+))?"
        + @"|--columns (?:(?<columns>\d+,\d+)|'(?<columns>[^']+)')")]
    private static partial Regex Flags();
}
