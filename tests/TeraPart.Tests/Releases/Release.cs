namespace TeraPart.Tests.Releases;

/// <summary>The folders of frozen data, one for each release. README.md describes them.</summary>
public static class Release
{
    private static readonly string Root = Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Releases");

    public static IEnumerable<string> Versions =>
        new DirectoryInfo(Root).GetDirectories().Select(folder => folder.Name);

    public static TheoryData<string> All => [.. Versions];

    public static string PathOf(string version, string name) => Path.Join(Root, version, name);
}
