using System.Globalization;
using System.Text.RegularExpressions;
using ParquetSharp;

namespace TeraPart.Tests.Cli;

public sealed class ParquetCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AFileAPipeAndAFolderGiveOnePartition()
    {
        var edges = Shapes.Grid(20, 20).Edges;
        Directory.CreateDirectory(_folder["parts"]);
        _folder.Write("parts/g.parquet", ArrowParquet.Of(
            ArrowColumn.Of("src", edges.Select(edge => edge.From)), ArrowColumn.Of("dst", edges.Select(edge => edge.To))));
        _folder.Write("g.edges", string.Concat(edges.Select(edge => $"{edge.From} {edge.To}\n")));

        _folder.Run("""
            set -e
            terapart g.edges 4 -t 1 -o expected
            terapart parts/g.parquet 4 -t 1 -o - | cmp - expected
            cat parts/g.parquet | terapart - 4 -t 1 -o - | cmp - expected
            gzip < parts/g.parquet | terapart - 4 -t 1 -o - | cmp - expected
            terapart parts/ 4 -t 1
            cmp parts.part.4 expected
            terapart evaluate parts expected
            """).Succeeded();
        _folder.Run("terapart parts 4 -o parts/g.parquet --output-format text").Failed(2, "would overwrite a part of the input");
    }

    [WithToolsFact("time")]
    public void ARowGroupMayBeLargerThanTheMemoryLimit()
    {
        const int Rows = 4_000_000, Vertices = 20_000;
        var rows = Enumerable.Range(0, Rows);
        _folder.Write("g.parquet", ArrowParquet.Of(
            ArrowColumn.Of("src", rows.Select(row => (long)row % Vertices)),
            ArrowColumn.Of("dst", rows.Select(row => (row + 1L + row / Vertices) % Vertices))));
        Assert.Equal(Rows, RunWithin(mebibytes: 34)["edges"]);
    }

    [WithToolsFact("time")]
    public void TheLimitThatIsNamedForHugePagesHolds()
    {
        const int Rows = 6000, Vertices = 10;
        string[] names = [.. Enumerable.Range(0, Vertices).Select(vertex => $"{vertex}".PadRight(4000, 'x'))];
        var writer = new ArrowParquet
        {
            Set = builder => builder.Compression(Compression.Zstd).DisableDictionary().DataPagesize(1 << 30),
        };
        _folder.Write("g.parquet", writer.Write(
            ArrowColumn.Of("src", Enumerable.Range(0, Rows).Select(row => names[row % Vertices])),
            ArrowColumn.Of("dst", Enumerable.Range(1, Rows).Select(row => names[row % Vertices]))));

        var refusal = _folder.Run("terapart g.parquet 2 --memory-limit 34M");
        refusal.Failed(1, "pages are so large");
        string least = Regex.Match(refusal.Error, "--memory-limit ([0-9]+)M").Groups[1].Value;
        Assert.Equal(Vertices, RunWithin(int.Parse(least, CultureInfo.InvariantCulture))["edges"]);
    }

    private Outcome RunWithin(int mebibytes)
    {
        string command = $"terapart g.parquet 2 -P fast --memory-limit {mebibytes}M -t 16 --temp-dir . --json";
        var outcome = _folder.Run($"env time -o peak -f %M {command}").Succeeded();
        Assert.InRange(long.Parse(File.ReadAllText(_folder["peak"]), CultureInfo.InvariantCulture), 1, mebibytes << 10);
        return outcome;
    }
}
