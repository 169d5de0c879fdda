using System.Text.Json;

namespace TeraPart.Tests.Cli;

/// <summary>Every file that holds names, as other readers of tables see it.</summary>
public sealed class QuotedNameTests : IDisposable
{
    private const string WithCsv = """
        import csv, json, sys
        with open(sys.argv[1], newline="", encoding="utf-8") as file:
            print(json.dumps(list(csv.reader(file, delimiter="\t"))[int(sys.argv[2]):]))
        """;

    private const string WithPandas = """
        import json, sys, pandas
        path, skipped = sys.argv[1], int(sys.argv[2])
        table = pandas.read_csv(path, sep="\t", header=None, dtype=str, na_filter=False, skiprows=skipped)
        print(json.dumps(table.values.tolist()))
        """;

    private readonly TempFolder _folder = new();

    [WithToolsFact("python3")]
    public void PythonsReaderGetsEveryNameBack() => AssertNamesComeBack("python3", WithCsv);

    /// <summary>Debian's modules are for its own Python, and f2py3 comes with its NumPy.</summary>
    [WithToolsFact("f2py3")]
    public void PandasGetsEveryNameBack() => AssertNamesComeBack("/usr/bin/python3", WithPandas);

    [Fact]
    public void AFileOfTheFirstReleaseWithQuotesInItsNamesStillOpens()
    {
        string samples = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Formats/Samples");
        var judged = _folder.Run($"terapart evaluate '{samples}/v1-quotes.csv' '{samples}/v1-quotes.blocks' --json");
        Assert.Equal((6, 1), (judged.Succeeded()["vertices"], judged["cut"]));
    }

    [Theory]
    [InlineData("a, b", 1)]
    [InlineData("a\"b", 2)]
    public void OnlyAFolderWithQuotesIsOfVersion2(string name, int version)
    {
        _folder.Write("g.tpg", Shapes.Path(2).ToTpg([name, "c"]));
        _folder.Run("terapart g.tpg 2 -o p && terapart split g.tpg p out").Succeeded();
        Assert.Equal(version, _folder.Run("cat out/manifest.json")["version"]);
    }

    private void AssertNamesComeBack(string python, string script)
    {
        var plain = Shapes.Grid(20, 10);
        string[] names = AwkwardNames.Draw(new Random(1), plain.VertexCount, withLineFeeds: true);
        _folder.Write("g.tpg", plain.ToTpg(names));
        _folder.Write("read.py", script);
        string[][] Rows(string file, int skipped = 0) => JsonSerializer.Deserialize<string[][]>(
            _folder.Run($"{python} read.py {file} {skipped}").Succeeded().Output)!;

        _folder.Run("""
            set -e
            terapart g.tpg 2 -o blocks
            terapart split g.tpg blocks pieces
            terapart run wcc g.tpg -o components
            terapart convert g.tpg g.edges --ids ids
            """).Succeeded();
        string[][] partition = Rows("blocks");
        int[] blocks = [.. partition.Select(row => row[1] == "0" ? 0 : 1)];
        Assert.Equal(names, partition.Select(row => row[0]));
        Assert.Equal(names, Rows("components").Select(row => row[0]));
        Assert.Equal(names, Rows("ids").Select(row => row.Single()));
        Assert.Equal(plain.Edges.Select(edge => new[] { names[edge.From], names[edge.To] }), Rows("g.edges", 1));

        bool IsInHalo(int vertex) => blocks[vertex] == 1 && plain.Arcs[vertex].Keys.Any(other => blocks[other] == 0);
        Assert.Equal(names.Where((_, vertex) => blocks[vertex] == 0), Rows("pieces/0.ids").Select(row => row.Single()));
        Assert.Equal(names.Where((_, vertex) => IsInHalo(vertex)), Rows("pieces/0.halo").Select(row => row[0]));
    }

    public void Dispose() => _folder.Dispose();
}
