using TeraPart.Tests.Docs;

namespace TeraPart.Tests.Releases;

/// <summary>A Python program that was written for a release works with today's package.</summary>
public sealed class ReleasedPythonTests
{
    [WithPythonFact("pytest", "numpy", "scipy", "networkx")]
    public void TheCallsOfEveryReleaseStillWork()
    {
        foreach (string version in Release.Having("python"))
        {
            using var folder = new TempFolder();
            string tests = Release.PathOf(version, "python");
            var outcome = folder.Run($"{Manual.WithPackage}python3 -m pytest -q -p no:cacheprovider '{tests}' >&2");
            Assert.Contains(" passed", outcome.Succeeded().Error, StringComparison.Ordinal);
        }
    }
}
