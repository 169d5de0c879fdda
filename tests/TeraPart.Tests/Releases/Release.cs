namespace TeraPart.Tests.Releases;

/// <summary>The folders of frozen data, one for each release. README.md describes them.</summary>
public static class Release
{
    private static readonly string Root = Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Releases");

    public static IEnumerable<string> Versions =>
        new DirectoryInfo(Root).GetDirectories().Select(folder => folder.Name);

    public static TheoryData<string> All => [.. Versions];

    /// <summary>The versions whose folder has a part that not all have.</summary>
    public static string[] Having(string name)
    {
        string[] versions = [.. Versions.Where(version => Path.Exists(PathOf(version, name)))];
        Assert.NotEmpty(versions);
        return versions;
    }

    public static string PathOf(string version, string name) => Path.Join(Root, version, name);
}
