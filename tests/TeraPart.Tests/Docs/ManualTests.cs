using System.Text.RegularExpressions;

namespace TeraPart.Tests.Docs;

/// <summary>
/// Does what the docs say. Their .NET code needs the NuGet package, so PackageTests has that.
/// The page on tables needs pyarrow, so the tests of tables have that.
/// </summary>
public partial class ManualTests
{
    [WithToolsFact("mpirun", "python3")]
    public void TheCommandsOfEachPageRunInOrder() => Assert.All(Manual.Pages.Except(["docs/library.md", "docs/tables.md"]), page =>
    {
        using var folder = new TempFolder();
        folder.Write("page.sh", string.Concat(Manual.Blocks(page, "sh")));
        folder.Write("page.py", string.Concat(Manual.Blocks(page, "python")));
        folder.Run($"""
            {Manual.WithPackage}set -e
            export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
            cp -r '{Manual.PathOf("examples")}' .
            bash -e -o pipefail page.sh
            python3 -W error page.py
            """).Succeeded();
    });

    [Fact]
    public void TheReadmeShowsWhatItsExamplePrints()
    {
        using var folder = new TempFolder();
        string printed = folder.Run(Manual.Blocks("README.md", "sh").Single()).Succeeded().Output;
        Assert.Equal(Manual.Blocks("README.md", "text").Single(), printed);
    }

    [WithToolsFact("gcc")]
    public void TheProgramsInCRun()
    {
        using var folder = new TempFolder();
        string[] outputs = Array.ConvertAll(Manual.Blocks("docs/c.md", "c"), program => folder.Run(
            $"gcc -Wall -Werror '{folder.Write("program.c", program)}' -I'{NativeBinary.Artifacts}' "
            + $"'{NativeBinary.Library}' -Wl,-rpath,'{NativeBinary.Artifacts}' && ./a.out").Succeeded().Output);
        Assert.Matches("^cut 1; .*\n(0\n0\n1\n1|1\n1\n0\n0)\n7 entries; .*\n$", string.Concat(outputs));
    }

    /// <summary>An indented block is not run. Only measurements, on graphs that do not ship, may have one.</summary>
    [Fact]
    public void NoExampleEscapesThat() => Assert.All(
        Manual.Pages.Except(["docs/performance.md"]),
        page => Assert.DoesNotMatch(@"(?m)^    (mpirun .*)?terapart ", Manual.TextOf(page)));

    [Fact]
    public void EveryLinkLeadsSomewhere() => Assert.All(Manual.Pages, page =>
        Assert.All(Link().Matches(Manual.TextOf(page)), link =>
        {
            var (file, anchor) = (link.Groups["file"].Value, link.Groups["anchor"].Value);
            string target = file == "" ? page : Path.Join(Path.GetDirectoryName(page), file);
            Assert.True(Path.Exists(Manual.PathOf(target)), $"{page} links to {target}");
            if (anchor != "")
                Assert.Contains(anchor, File.ReadLines(Manual.PathOf(target)).Where(IsHeading).Select(AnchorOf));
        }));

    [WithPythonFact("pytest", "numpy", "scipy", "networkx")]
    public void ThePythonPackagePassesItsOwnTests()
    {
        using var folder = new TempFolder();
        var outcome = folder.Run(
            $"{Manual.WithPackage}python3 -m pytest -q -p no:cacheprovider '{Manual.PathOf("tests/python")}' >&2");
        Assert.Contains(" passed", outcome.Succeeded().Error, StringComparison.Ordinal);
    }

    [WithTableLibrariesFact]
    public void ItsTestsOfTablesPassWithTheLibrariesThatDebianLacks()
    {
        using var folder = new TempFolder();
        var outcome = folder.Run($"{Manual.WithPackage}'{WithTableLibrariesFactAttribute.Python}' -m pytest -q "
            + $"-p no:cacheprovider '{Manual.PathOf("tests/python")}'/test_table*.py >&2");
        Assert.Matches(@"(?m)^\d+ passed(, \d+ warnings?)? in ", outcome.Succeeded().Error);
    }

    private static bool IsHeading(string line) => line.StartsWith('#');

    private static string AnchorOf(string heading) => string.Concat(
        heading.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-').Where(c => c == '-' || char.IsLetterOrDigit(c)));

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#]*)(#(?<anchor>[^)]*))?\)")]
    private static partial Regex Link();
}
