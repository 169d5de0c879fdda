namespace TeraPart.Tests.Releases;

/// <summary>A C program that was written for a release works with today's library, rebuilt or not.</summary>
public sealed class ReleasedCApiTests : IDisposable
{
    private const string Compiler = "gcc -std=c11 -Wall -Werror";

    private static readonly string Artifacts = Path.GetDirectoryName(NativeBinary.Location)!;

    /// <summary>For each version of METIS the place of its option ufactor, and widths to try with it.</summary>
    private static readonly (string Version, int Ufactor, int Index, int Real)[] MetisVariants =
        [("5.1", 16, 32, 32), ("5.2", 17, 64, 64), ("5.1.1", 18, 32, 64)];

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

    [WithToolsFact("gcc")]
    public void AMetisClientCanDeclareItsVariantByEitherHeaderOrByTheVariable()
    {
        foreach (string version in Release.Having("c/metis"))
        {
            string folder = Release.PathOf(version, "c/metis");
            foreach (var (metis, ufactor, index, real) in MetisVariants)
            {
                string build = $"{Compiler} '{folder}/client.c' -I'{folder}' -L'{Artifacts}' -lterapart "
                    + $"-DUFACTOR={ufactor} -DIDXTYPEWIDTH={index} -DREALTYPEWIDTH={real}";
                string run = $"LD_LIBRARY_PATH='{Artifacts}' ./a.out";
                foreach (string headerFolder in new[] { Release.PathOf(version, "c"), Artifacts })
                    _folder.Run($"{build} -include '{headerFolder}/terapart_metis.h' && {run}").Succeeded();
                _folder.Run($"{build} && TERAPART_METIS={metis},idx{index},real{real} {run}").Succeeded();
            }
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
