using System.Globalization;
using System.Text.Json;

namespace TeraPart.Tests.Cli;

public sealed class SplitAndRunCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("graph", 3, "")]
    [InlineData("bin", 40, "--split-hubs 5")]
    [InlineData("tpg", 3, "--split-hubs 700 --memory-limit 40M")]
    [InlineData("mtx", 9, "-t 1")]
    [InlineData("edges", 70, "-t 16")]
    public void ThePiecesAddUpToTheGraph(string suffix, int k, string options)
    {
        var plain = Shapes.Mixed(new Random(k), 3000, 9, suffix is "mtx" or "edges" ? 1 : 5);
        for (int leaf = 1; leaf < 2900; leaf++)
            plain.Connect(0, leaf, 2);
        _folder.Write("input", plain.ToMetis());
        _folder.Run($"terapart input {k} -o blocks && terapart split input blocks pieces --to {suffix} {options}").Succeeded();
        plain.AssertSame(Reassemble(_folder["pieces"], _folder.ReadBlocks("blocks"), out int mostOfTheHub));
        Assert.True(options.Contains("hubs", StringComparison.Ordinal) ? mostOfTheHub < 2500 : mostOfTheHub == plain.Arcs[0].Count);
    }

    [Fact]
    public void AFolderOfVersion1IsStillWhatWeWrite()
    {
        string sample = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Formats/Samples/v1-split");
        _folder.Write("input", Shapes.Grid(3, 2).ToMetis());
        _folder.Write("blocks", "0\n0\n1\n0\n1\n1\n");
        Shapes.Grid(3, 2).AssertSame(Reassemble(sample, _folder.ReadBlocks("blocks"), out _));
        var difference = _folder.Run($"terapart split input blocks pieces -q && diff -r pieces '{sample}' | grep '^[<>O]'");
        Assert.Equal("<   \"firstId\": 1,\n", difference.Output);
    }

    [Fact]
    public void NamesComeBackAndThousandsOfBlocksNeedFewOpenFiles()
    {
        _folder.Write("ring", string.Concat(Enumerable.Range(0, 4000).Select(vertex => $"v{vertex} v{(vertex + 1) % 4000}\n")));
        _folder.Write("blocks", string.Concat(Enumerable.Range(0, 4000).Select(vertex => $"v{vertex}\t{vertex / 2}\n")));
        _folder.Run("mkdir pieces; ulimit -n 64; terapart split ring blocks pieces/").Succeeded();
        Assert.Equal(("v2\nv3\n", "v1\t0\nv4\t2\n"), (File.ReadAllText(_folder["pieces/1.ids"]), File.ReadAllText(_folder["pieces/1.halo"])));
        Assert.Equal(6001, Directory.GetFiles(_folder["pieces"]).Length);
    }

    [Fact]
    public void TheFolderAppearsWholeOrNotAtAll()
    {
        _folder.Run("terapart generate grid2d,n=250000 g.bin && terapart g.bin 2 -P fast -o two && terapart g.bin 30000 -P fast -o many && mkdir old && touch old/file").Succeeded();
        string[] before = _folder.Names;
        _folder.Run("terapart split g.bin two old").Failed(2, "new or empty");
        _folder.Run("ulimit -f 100; terapart split g.bin two new").Failed(1, "new/0.graph", "cannot be written");
        _folder.Run("terapart split g.bin many new & until ls .terapart*/5.ids 2>/dev/null; do kill -0 $! || break; done; kill $!; wait $!").Failed(143);
        Assert.Equal(before, _folder.Names);
    }

    [Theory]
    [InlineData("1 2/2 3/3 1/3 4/1 2/4 4/", "", true)]
    [InlineData("1 2/2 3/3 1/3 4/", "--undirected --layout grid", false)]
    [InlineData("% sym unweighted/1 2/2 3/3 1/3 4/", "", false)]
    [InlineData("%%MatrixMarket matrix coordinate pattern general/4 4 4/1 2/2 3/3 1/3 4/", "--layout shards", true)]
    [InlineData("%%MatrixMarket matrix coordinate pattern symmetric/4 4 4/2 1/3 2/3 1/4 3/", "", false)]
    [InlineData("p sp 4 4/a 1 2 1/a 2 3 1/a 3 1 1/a 3 4 1/", "", true)]
    [InlineData("p tw 4 4/1 2/2 3/3 1/3 4/", "", false)]
    public void DirectionIsKeptWhereAFileHasOne(string text, string options, bool isDirected)
    {
        (int From, int To)[] arcs = [(0, 1), (1, 2), (2, 0), (2, 3)];
        _folder.Write("input", text.Replace('/', '\n'));
        _folder.Run($"terapart run pagerank input {options}").Succeeded();
        double[] ranks = [.. File.ReadLines(_folder["input.pagerank"]).Select(line => double.Parse(line.Split('\t')[^1], CultureInfo.InvariantCulture))];
        Assert.Equal(PlainAnalyses.PageRank(4, isDirected ? arcs : [.. arcs, .. arcs.Select(arc => (arc.To, arc.From))]), ranks, (first, second) => Math.Abs(first - second) < 1e-12);
    }

    [Fact]
    public void ComponentsUseTheUsersIdsAndPartition()
    {
        _folder.Write("input", "a b\nc d\ne b\na b\n");
        _folder.Write("blocks", "a 0\nb 1\nc 0\nd 0\ne 1\n");
        var outcome = _folder.Run("terapart run wcc input --partition blocks -o out --json").Succeeded();
        Assert.Equal(("a\t0\nb\t0\nc\t1\nd\t1\ne\t0\n", 2, 4), (File.ReadAllText(_folder["out"]), outcome["components"], outcome["crossingBytes"]));
    }

    /// <summary>Uses only what the docs promise.</summary>
    private static PlainGraph Reassemble(string folder, int[] blocks, out int mostOfTheHub)
    {
        var manifest = JsonDocument.Parse(File.ReadAllText(Path.Join(folder, "manifest.json"))).RootElement;
        var whole = new PlainGraph(manifest.GetProperty("vertices").GetInt32());
        Assert.Equal(1, manifest.GetProperty("version").GetInt32());
        mostOfTheHub = 0;
        foreach (var (block, entry) in manifest.GetProperty("blocks").EnumerateArray().Index())
        {
            string PathOf(string key) => Path.Join(folder, entry.GetProperty(key).GetString());
            int[][] RowsOf(string key) => [.. File.ReadLines(PathOf(key)).Select(line => Array.ConvertAll(line.Split('\t'), int.Parse))];
            int[][] own = RowsOf("ids"), halo = RowsOf("halo");
            Assert.Equal(Enumerable.Range(1, blocks.Length).Where(id => blocks[id - 1] == block), own.Select(row => row[0]));
            Assert.All(halo, row => Assert.True(row[1] != block && row[1] == blocks[row[0] - 1]));

            int[] vertices = [.. own.Concat(halo).Select(row => row[0] - 1)];
            var piece = Loaded.FromFile(PathOf("graph"), new ReadOptions { EdgeWeights = manifest.GetProperty("edgeWeights").GetBoolean() }, lowered: false).Plain;
            Assert.Equal((vertices.Length, entry.GetProperty("edges").GetInt64()), (piece.VertexCount, piece.EdgeCount));
            foreach (var (from, to, weight) in piece.Edges)
                whole.Connect(vertices[from], vertices[to], weight);
            foreach (var (local, vertex) in vertices.Index())
                (whole.Weights[vertex], mostOfTheHub) = (piece.Weights[local], vertex == 0 ? Math.Max(mostOfTheHub, piece.Arcs[local].Count) : mostOfTheHub);
        }
        return whole;
    }

    public void Dispose() => _folder.Dispose();
}
