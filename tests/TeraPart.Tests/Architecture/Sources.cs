namespace TeraPart.Tests.Architecture;

internal static class Sources
{
    /// <summary>The C# files that people have written.</summary>
    public static string[] Under(string folder) =>
    [
        .. Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Where(path => !Path.GetRelativePath(folder, path).Split('/').Any(part => part is "obj" or "bin")),
    ];
}
