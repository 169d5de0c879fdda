using System.Text.Json;

namespace TeraPart.Tests.Cli;

/// <summary>Every file that holds names, as other readers of tables see it.</summary>
public sealed class QuotedNameTests : IDisposable
{
    private const string WithCsv = """
        import csv
        def rows(path, skipped):
            with open(path, newline="", encoding="utf-8") as file:
                return list(csv.reader(file, delimiter="\t"))[skipped:]
        """;

    private const string WithPandas = """
        import pandas
        def rows(path, skipped):
            table = pandas.read_csv(path, sep="\t", header=None, dtype=str, na_filter=False, skiprows=skipped)
            return table.values.tolist()
        """;

    private readonly TempFolder _folder = new();

    [WithToolsFact("python3")]
    public void PythonsReaderGetsEveryNameBack() => AssertNamesComeBack(WithCsv);

    [WithPythonFact("pandas")]
    public void PandasGetsEveryNameBack() => AssertNamesComeBack(WithPandas);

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

    private void AssertNamesComeBack(string reader)
    {
        var plain = Shapes.Grid(20, 10);
        string[] names = AwkwardNames.Draw(new Random(1), plain.VertexCount, withLineFeeds: true);
        _folder.Write("g.tpg", plain.ToTpg(names));
        _folder.Run("""
            set -e
            terapart g.tpg 2 -o blocks
            terapart split g.tpg blocks pieces
            terapart run wcc g.tpg -o components
            terapart convert g.tpg g.edges --ids ids
            """).Succeeded();
        var tables = JsonSerializer.Deserialize<Dictionary<string, string[][]>>(_folder.Python($$"""
            {{reader}}
            import json
            paths = ["blocks", "components", "ids", "g.edges", "pieces/0.ids", "pieces/0.halo"]
            print(json.dumps({path: rows(path, int(path == "g.edges")) for path in paths}))
            """))!;
        IEnumerable<string> NamesIn(string file, int width) =>
            tables[file].Select(row => row.Length == width ? row[0] : $"a row of {row.Length} fields");

        Assert.Equal(names, NamesIn("blocks", 2));
        Assert.Equal(names, NamesIn("components", 2));
        Assert.Equal(names, NamesIn("ids", 1));
        Assert.Equal(plain.Edges.Select(edge => new[] { names[edge.From], names[edge.To] }), tables["g.edges"]);

        bool IsOwn(int vertex) => tables["blocks"][vertex][1] == "0";
        bool IsInHalo(int vertex) => !IsOwn(vertex) && plain.Arcs[vertex].Keys.Any(IsOwn);
        Assert.Equal(names.Where((_, vertex) => IsOwn(vertex)), NamesIn("pieces/0.ids", 1));
        Assert.Equal(names.Where((_, vertex) => IsInHalo(vertex)), NamesIn("pieces/0.halo", 2));
    }

    public void Dispose() => _folder.Dispose();
}
