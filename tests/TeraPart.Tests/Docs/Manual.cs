using System.Text.RegularExpressions;

namespace TeraPart.Tests.Docs;

/// <summary>The pages of the docs, and the code in them.</summary>
internal static class Manual
{
    public static string[] Pages { get; } =
    [
        "README.md", "CONTRIBUTING.md", "examples/README.md", "datasets/README.md",
        .. Directory.GetFiles(PathOf("docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}").Order(),
    ];

    /// <summary>Starts a command line on which Python finds the package of this checkout.</summary>
    public static string WithPackage => $"{SystemPython.First}export PYTHONDONTWRITEBYTECODE=1 "
        + $"PYTHONPATH='{PathOf("src/python")}' TERAPART_LIBRARY='{NativeBinary.Library}'; ";

    public static string PathOf(string page) => Path.Join(NativeBinary.Repository, page);

    public static string TextOf(string page) => File.ReadAllText(PathOf(page));

    public static string[] Blocks(string page, string language) =>
    [
        .. Regex.Matches(TextOf(page), $"^```{language}\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)
            .Select(block => block.Groups[1].Value),
    ];
}
