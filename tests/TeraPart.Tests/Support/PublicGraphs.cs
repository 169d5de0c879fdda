namespace TeraPart.Tests.Support;

/// <summary>A test on public graphs, which are not part of the project. datasets/README.md describes the folder.</summary>
public sealed class PublicGraphsTheoryAttribute : TheoryAttribute
{
    public PublicGraphsTheoryAttribute()
    {
        if (Folder == null)
            Skip = "TERAPART_GRAPHS does not name a folder of public graphs";
    }

    public static string? Folder => Environment.GetEnvironmentVariable("TERAPART_GRAPHS") is { Length: > 0 } folder ? Path.GetFullPath(folder) : null;
}
