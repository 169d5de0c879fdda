using System.Globalization;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Cli;

public sealed class FileCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(150, 120);

    public FileCommandTests() => _folder.Write("g.graph", _grid.ToMetis());

    [WithToolsFact("gzip", "bzip2", "xz", "zstd", "tar")]
    public void PackedFilesAreReadWholeOrRefused()
    {
        _folder.Run("terapart convert g.graph g.edges").Succeeded();
        foreach (string tool in new[] { "gzip", "bzip2", "xz", "zstd" })
        {
            // Two members, as parallel compressors write them.
            _folder.Run($"(head -n 9000 g.edges | {tool}; tail -n +9001 g.edges | {tool}) > packed").Succeeded();
            Assert.Equal(_grid.EdgeCount, _folder.Run("terapart info packed --json").Succeeded()["edges"]);
            Assert.Equal(_grid.EdgeCount, _folder.Run("cat packed | terapart info - --json").Succeeded()["edges"]);
            foreach (int missing in new[] { 1, 5, 13, 900 })
                _folder.Run($"head -c -{missing} packed > cut; terapart info cut").Failed(2, "damaged or cut short");
        }
    }

    /// <summary>A changed byte either does not matter, or is noticed.</summary>
    [Theory]
    [InlineData("packed.gz")]
    [InlineData("packed.bz2")]
    [InlineData("packed.xz")]
    [InlineData("packed.zst")]
    [InlineData("packed.tar.gz")]
    public void NoDamageToAPackedFileChangesTheGraph(string name)
    {
        byte[] file = File.ReadAllBytes(Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Formats", "Samples", name));
        string edges = Loaded.From(file).Edges;
        for (int position = 6; position < file.Length; position++)
        {
            byte[] damaged = [.. file];
            damaged[position] ^= (byte)(1 << position % 8);
            foreach (byte[] content in new[] { damaged, file[..position] })
            {
                if (Record.Exception(() => Assert.Equal(edges, Loaded.From(content, threads: 1).Edges)) is { } error)
                    Assert.IsType<InvalidInputException>(error);
            }
        }
    }

    [WithToolsFact("tar", "gzip")]
    public void TheGraphIsFoundInAnArchive()
    {
        _folder.Run("mkdir g one; terapart convert g.graph g/g.mtx; echo 1 > g/g_b.mtx; cp g.graph one/; echo hi > one/README.txt").Succeeded();
        Assert.Equal(_grid.EdgeCount, _folder.Run("tar czf a.tar.gz g/g_b.mtx g/g.mtx; terapart info a.tar.gz --json").Succeeded()["edges"]);
        Assert.Equal(_grid.EdgeCount, _folder.Run("tar cz one | terapart info - --json").Succeeded()["edges"]);
        _folder.Run("tar cf b.tar one g/g_b.mtx; terapart info b.tar").Failed(2, "several files");
    }

    [Fact]
    public void EveryFormatComesThroughAPipe()
    {
        foreach (string suffix in new[] { "bin", "tpg", "mtx", "edges", "metis" })
        {
            _folder.Run($"terapart convert g.graph c.{suffix} && cat c.{suffix} | terapart - 4 -o out").Succeeded();
            Assert.True(_folder.Run($"terapart evaluate <(cat c.{suffix}) out --json").Succeeded().Json.GetProperty("feasible").GetBoolean());
        }
    }

    [Fact]
    public void ADirectedListIsPartitionedUnderItsOwnIds()
    {
        _folder.Write("ring", string.Concat(Enumerable.Range(0, 1000).Select(vertex => $"{vertex * 3 + 5} {(vertex + 1) % 1000 * 3 + 5}\n")));
        Assert.Equal(100, _folder.Run("terapart ring 100 --json").Succeeded()["cut"]);
        string[][] rows = [.. File.ReadLines(_folder["ring.part.100"]).Select(line => line.Split('\t'))];
        Assert.Equal(Enumerable.Range(0, 1000).Select(vertex => $"{vertex * 3 + 5}"), rows.Select(row => row[0]));
        Shapes.Cycle(1000).AssertValid([.. rows.Select(row => int.Parse(row[1], CultureInfo.InvariantCulture))], 100);
        Assert.Equal(100, _folder.Run("sort -r ring.part.100 | terapart evaluate ring - --json").Succeeded()["cut"]);
        Assert.Equal("5\n8\n", _folder.Run("terapart convert ring r.graph --ids ids -q && head -2 ids").Succeeded().Output);
    }

    [Fact]
    public void OneWayArcsAreNamedOrRepaired()
    {
        _folder.Write("oneway", "4 2\n2\n3\n4\n1\n");
        _folder.Run("terapart oneway 2").Failed(2, "oneway, line 2", "vertex 1 lists 2", "--symmetrize");
        Assert.Equal(2, _folder.Run("terapart oneway 2 --symmetrize --json").Succeeded()["cut"]);
    }

    [Fact]
    public void EvaluateMatchesAPlainCount() => Harness.ForSeeds(8, random =>
    {
        var plain = Shapes.Mixed(random, 300, 50, 9);
        int[] blocks = [.. Enumerable.Range(0, 300).Select(vertex => random.Next(9) == 0 ? random.Next(6) : vertex / 50)];
        _folder.Write("m", plain.ToMetis());
        _folder.Write("p", random.Next(2) == 0 ? string.Join("\r\n", blocks) : "300\n" + string.Concat(blocks.Select((block, vertex) => $"{vertex + 1} {block}\n")));
        var outcome = _folder.Run("terapart evaluate m p -k 7 --json");
        outcome.Failed(3, "1 block without a vertex");
        Assert.Equal(
            (plain.Cut(blocks), plain.Volume(blocks), plain.MaxBlockCut(blocks), plain.Pieces(blocks), 1),
            (outcome["cut"], outcome["volume"], outcome["maxBlockCut"], outcome["pieces"], outcome["emptyBlocks"]));
    });

    [Theory]
    [InlineData("0/1", "has 2 lines, but the graph has 3 vertices")]
    [InlineData("0/1/0/1", "has 4 lines")]
    [InlineData("0/-1/1", "line 2: the block is '-1'")]
    [InlineData("0/2/1", "line 2: the block is '2'")]
    [InlineData("0//1/1", "vertex 2 (counting from 1) has no block")]
    [InlineData("1 0/2 1/2 1", "line 3: vertex '2' is listed twice")]
    [InlineData("1 0/2 1/9 1", "line 3: the graph has no vertex '9'")]
    public void ABadPartitionFileIsRefused(string text, string message)
    {
        _folder.Write("path", Shapes.Path(3).ToMetis());
        _folder.Write("p", text.Replace('/', '\n'));
        _folder.Run("terapart evaluate path p -k 2").Failed(2, message);
    }

    [WithToolsFact("gpmetis", "graphchk")]
    public void MetisAcceptsOurFilesAndWeAgreeWithItsFigures()
    {
        var random = new Random(5);
        _folder.Write("list", string.Concat(_grid.Edges.Select(edge => $"{edge.To},{edge.From},{random.Next(1, 9)}\n")));
        Assert.Contains("format of the graph is correct", _folder.Run("terapart convert list w.graph --edge-weights && graphchk w.graph").Succeeded().Output, StringComparison.Ordinal);
        _folder.Run("awk 'NR == 1 { print $1, $2, 101; next } { print NR % 5 + 1, $0 }' w.graph > s.graph").Succeeded();
        var theirs = Regex.Match(_folder.Run("gpmetis s.graph 7").Succeeded().Output, @"Edgecut: (\d+), communication volume: (\d+)");
        var ours = _folder.Run("terapart evaluate s.graph s.graph.part.7 -e 0.1 --json").Succeeded();
        Assert.Equal((theirs.Groups[1].Value, theirs.Groups[2].Value), ($"{ours["cut"]}", $"{ours["volume"]}"));
    }

    [Fact]
    public void InfoDescribesTheGraph()
    {
        var info = _folder.Run("terapart generate grid2d,x=150,y=120 g.tpg -q && terapart info g.tpg --json").Succeeded();
        Assert.Equal((18000, _grid.EdgeCount, 2, 4, "tpg"), (info["vertices"], info["edges"], info["minDegree"], info["maxDegree"], info.Json.GetProperty("format").GetString()));
        Assert.InRange(_folder.Run("terapart g.tpg 8 -P fast -t 2 --no-output --json").Succeeded()["peakMemoryBytes"], info["graphBytes"], info["estimatedMemoryBytes"]);
    }

    [Theory]
    [InlineData("terapart convert g.graph g.graph", 2, "overwrite the input")]
    [InlineData("terapart - 2 -o g.graph < g.graph", 2, "overwrite the input")]
    [InlineData("terapart convert g.graph out.png", 2, "suffix must tell the format")]
    [InlineData("terapart convert g.graph missing/out.tpg", 1, "folder does not exist")]
    [InlineData("terapart g.graph 2 -o /proc/out", 1, "cannot be written")]
    [InlineData("terapart g.graph 2 --temp-dir missing", 2, "no such folder")]
    [InlineData("terapart g.graph 2 --names", 2, "--names cannot be used")]
    [InlineData("terapart --generate grid2d,n=9 2 --symmetrize", 2, "--generate and --symmetrize")]
    [InlineData("ulimit -f 8; terapart convert g.graph older.tpg", 1, "older.tpg: cannot be written")]
    [InlineData("terapart --generate grid2d,n=250000 500 -P fast -o - | true", 1, "Broken pipe")]
    public void AFailureLeavesEverythingAsItWas(string commandLine, int exitCode, string message)
    {
        _folder.Write("older.tpg", "older");
        _folder.Run(commandLine).Failed(exitCode, message);
        Assert.Equal(["g.graph", "older.tpg"], _folder.Names);
        Assert.Equal(("older", _grid.ToMetis()), (File.ReadAllText(_folder["older.tpg"]), File.ReadAllText(_folder["g.graph"])));
    }

    [PublicGraphsTheory]
    [InlineData("wave.graph.bz2", 156317, 1059331)]
    [InlineData("FLA.gr.xz", 1070376, 1343951)]
    [InlineData("USA-road-d.NY.gr.gz", 264346, 365050)]
    [InlineData("luxembourg.osm.graph", 114599, 119666)]
    [InlineData("cnr-2000.graph", 325557, 2738969)]
    [InlineData("crocodile_edges.csv", 11631, 170773)]
    [InlineData("soc-Slashdot0902.txt.gz", 82168, 504230)]
    [InlineData("email-Enron.txt.gz", 36692, 183831)]
    [InlineData("CA-HepPh.txt", 12008, 118489)]
    [InlineData("astro-ph.graph", 16706, 121251)]
    [InlineData("bips98_606.mtx", 7135, 15190)]
    [InlineData("rgg2d.metis", 1024, 4113)]
    [InlineData("rgg2d-32bit.parhip", 1024, 4113)]
    [InlineData("rgg2d-64bit.parhip", 1024, 4113)]
    [InlineData("example_weighted.graph", 132, 328)]
    public void PublishedFilesNeedNoFlags(string name, long vertices, long edges)
    {
        var info = _folder.Run($"terapart info '{PublicGraphsTheoryAttribute.Folder}/as-published/{name}' --json").Succeeded();
        Assert.Equal((vertices, edges), (info["vertices"], info["edges"]));
    }

    public void Dispose() => _folder.Dispose();
}
