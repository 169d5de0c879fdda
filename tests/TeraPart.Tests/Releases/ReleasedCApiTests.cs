namespace TeraPart.Tests.Releases;

/// <summary>A C program that was written for a release works with today's library, rebuilt or not.</summary>
public sealed class ReleasedCApiTests : IDisposable
{
    private const string Compiler = "gcc -std=c11 -Wall -Werror";

    private static readonly string Artifacts = Path.GetDirectoryName(NativeBinary.Location)!;

    private readonly TempFolder _folder = new();

    [WithToolsFact("gcc")]
    public void AClientBuiltWithTheOldHeaderRunsOnTodaysLibrary()
    {
        foreach (string version in Release.Versions)
            RunClient(version, headerFolder: Release.PathOf(version, "c"));
    }

    [WithToolsFact("gcc")]
    public void AClientCanBeRebuiltWithTodaysHeader()
    {
        foreach (string version in Release.Versions)
            RunClient(version, headerFolder: Artifacts);
    }

    [WithToolsFact("gcc")]
    public void TodaysHeaderKeepsSizesOffsetsAndConstants()
    {
        foreach (string version in Release.Versions)
        {
            string check = $"{Compiler} -fsyntax-only '{Release.PathOf(version, "c/layout.c")}'";
            // The release's own header shows that the numbers are the right ones.
            _folder.Run($"{check} -I'{Release.PathOf(version, "c")}'").Succeeded();
            _folder.Run($"{check} -I'{Artifacts}'").Succeeded();
        }
    }

    public void Dispose() => _folder.Dispose();

    private void RunClient(string version, string headerFolder)
    {
        string source = Release.PathOf(version, "c/client.c");
        _folder.Run($"{Compiler} '{source}' -I'{headerFolder}' -L'{Artifacts}' -lterapart -ldl").Succeeded();
        _folder.Run($"LD_LIBRARY_PATH='{Artifacts}' ./a.out").Succeeded();
    }
}
