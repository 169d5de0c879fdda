namespace TeraPart.Tests.Cli;

public sealed class ReportAndHelpTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void TheReportShowsTheTrueCutsAndKeepsNamesAsText()
    {
        const string Name = "<img src=x>&.graph";
        _folder.Write(Name, Shapes.Grid(4, 3).ToMetis());
        _folder.Write("blocks", string.Concat(Enumerable.Range(0, 12).Select(vertex => vertex % 4 == 0 ? "0\n" : "2\n")));
        _folder.Run($"terapart evaluate '{Name}' blocks --report page.html").Failed(3, "without a vertex");
        string page = File.ReadAllText(_folder["page.html"]);
        string[] expected = ["<h1>Not feasible", "&lt;img src=x&gt;&amp;.graph", "<title>block 0, block 2: 3</title>", "<title>block 2: 9 of 4</title>", "<td>evaluation"];
        Assert.All(expected, text => Assert.Contains(text, page, StringComparison.Ordinal));
        Assert.DoesNotMatch("<img|<script|https?:|NaN|∞|Infinity", page);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30_000)]
    public void TheReportStaysSmallAtAnyK(int k)
    {
        _folder.Run($"terapart --generate rmat,n=70000 -k {k} -P fast --no-output --report page.html").Succeeded();
        Assert.InRange(new FileInfo(_folder["page.html"]).Length, 1000, 2_000_000);
        Assert.DoesNotMatch("NaN|∞|Infinity", File.ReadAllText(_folder["page.html"]));
    }

    [Theory]
    [InlineData("terapart -k 4 -P st", "strong")]
    [InlineData("terapart --objective ma", "max-cut")]
    [InlineData("terapart split --split", "--split-hubs")]
    [InlineData("terapart eva", "evaluate")]
    [InlineData("terapart info me", "mesh.graph")]
    public void BashCompletes(string line, string word)
    {
        _folder.Write("mesh.graph", "");
        string script = $"source <(terapart completion bash); COMP_LINE='{line}'; COMP_POINT={line.Length}; COMP_WORDS=({line}); COMP_CWORD={line.Count(' ')}; _terapart; echo \"${{COMPREPLY[@]}}\"";
        Assert.Equal($"{word}\n", _folder.Run(script).Succeeded().Output);
    }

    public void Dispose() => _folder.Dispose();
}
