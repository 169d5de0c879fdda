using System.Text.RegularExpressions;

namespace TeraPart.Tests.Architecture;

/// <summary>Holds the source to the order that docs/architecture.md draws.</summary>
public partial class LayerTests
{
    /// <summary>Stands for the files at the top of the library, which are its public face.</summary>
    private const string Top = "API";

    private static readonly string Library = Path.Join(NativeBinary.Repository, "src", "TeraPart");

    [Fact]
    public void EachFolderUsesOnlyThoseBelowIt()
    {
        var heights = DrawnHeights();
        var files = Sources.Under(Library).ToDictionary(path => path, CodeOf);
        Assert.Equal(heights.Keys.Order(), files.Keys.Select(FolderOf).Distinct().Order());

        // A type in the root namespace needs no using directive, so those are found by their names.
        var rootTypes = files.Where(file => file.Value.Contains("namespace TeraPart;", StringComparison.Ordinal))
            .SelectMany(file => TopLevelType().Matches(file.Value).Select(type => (type.Groups[1].Value, file.Key)))
            .ToDictionary(type => type.Value, type => FolderOf(type.Key));
        IEnumerable<string> FoldersUsedBy(string code) =>
        [
            .. QualifiedFolder().Matches(code).Select(match => match.Groups[1].Value).Where(heights.ContainsKey),
            .. Word().Matches(code).Select(word => rootTypes.GetValueOrDefault(word.Value)).OfType<string>(),
        ];

        string[] breaches =
        [
            .. from file in files
               let folder = FolderOf(file.Key)
               from used in FoldersUsedBy(file.Value).Distinct()
               where used != folder && heights[used] >= heights[folder]
               select $"{Path.GetRelativePath(Library, file.Key)} uses {used}",
        ];
        Assert.True(breaches.Length == 0, string.Join('\n', breaches));
    }

    /// <summary>Each row of the drawing is a layer, and starts with its number.</summary>
    private static Dictionary<string, int> DrawnHeights()
    {
        string page = File.ReadAllText(Path.Join(NativeBinary.Repository, "docs", "architecture.md"));
        return DrawnLayer().Matches(page)
            .SelectMany(row => Word().Matches(row.Groups[2].Value).Select(folder => (folder.Value, row.Groups[1].Value)))
            .ToDictionary(entry => entry.Item1, entry => int.Parse(entry.Item2, provider: null));
    }

    private static string FolderOf(string path)
    {
        string[] parts = Path.GetRelativePath(Library, path).Split('/');
        return parts.Length == 1 ? Top : parts[0];
    }

    private static string CodeOf(string path) => CommentOrText().Replace(File.ReadAllText(path), "");

    [GeneratedRegex(@"^ +(\d+) \| (.*?) *\|", RegexOptions.Multiline)]
    private static partial Regex DrawnLayer();

    [GeneratedRegex(@"^(?:public|internal) [a-z ]*(?:class|struct|record|enum|interface) (\w+)", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();

    [GeneratedRegex(@"\bTeraPart\.(\w+)")]
    private static partial Regex QualifiedFolder();

    /// <summary>Not after a dot, where it would be a member.</summary>
    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*")]
    private static partial Regex Word();

    [GeneratedRegex("""//.*|(?<!\$)"(?:\\.|[^"\\\n])*" """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CommentOrText();
}
