namespace TeraPart.Tests.Results;

public sealed class ResultCommandTests : IDisposable
{
    private static readonly string Samples = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Results/Samples");

    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(32, 32);

    public ResultCommandTests()
    {
        _folder.Write("grid", _grid.ToMetis());
        _folder.Write("path", Shapes.Path(4).ToMetis());
        _folder.Write("named.csv", "from,to\nann,bo b\nbo b,c 1\nc 1,dee\n");
        _folder.Write("gaps.edges", "10 20\n20 30\n30 40\n");
    }

    [Theory]
    [InlineData("near-uniform.graph 200", 1230)]
    [InlineData("near-uniform.graph 200 --contiguous", 1230)]
    [InlineData("cliques.graph 4", 0)]
    [InlineData("cliques.graph 4 -P fast", 0)]
    [InlineData("exact-packing.graph 8 -e 0", 112)]
    public void HardSamplesAreSolved(string arguments, long mostCut) =>
        Assert.InRange(_folder.Run($"terapart '{Samples}'/{arguments} -t 1 -o out --json").Succeeded()["cut"], 0, mostCut);

    [Theory]
    [InlineData("terapart grid 100 -P strong -o grid.part.100", 6)]
    [InlineData("terapart grid 100 --batch-size 100 -e 30% -o grid.part.100", 6)]
    [InlineData("terapart grid 100 --min-epsilon 3% --memory-limit 64M -o grid.part.100", 9)]
    [InlineData("terapart gpmetis grid 100", 9)]
    public void NoBlockStarves(string command, long least)
    {
        _folder.Run(command).Succeeded();
        long lightest = _grid.BlockWeights(_folder.ReadBlocks("grid.part.100"), 100).Min();
        Assert.InRange(lightest, least, 10);
        Assert.Equal(lightest, _folder.Run("terapart evaluate grid grid.part.100 -e 30% --json").Succeeded()["lightestBlock"]);
    }

    [Fact]
    public void ManyComponentsFitTheLeastMemoryLimit()
    {
        _folder.Write("pairs.graph", "3000000 1500000\n" + string.Concat(Enumerable.Range(1, 1_500_000).Select(pair => $"{2 * pair}\n{2 * pair - 1}\n")));
        var outcome = _folder.Run("terapart pairs.graph 64 -P fast --memory-limit 78M --no-output --json").Succeeded();
        Assert.InRange(outcome["peakMemoryBytes"], 0, 78 << 20);
    }

    [WithToolsFact("mpirun.mpich")]
    public void FloorsHoldAcrossRanks()
    {
        _folder.Run("mpirun.mpich -n 3 terapart --distributed -t 1 grid 32 -e 20% --min-epsilon 0 -o out").Succeeded();
        Assert.Equal([32], _grid.BlockWeights(_folder.ReadBlocks("out"), 32).Distinct());
    }

    [Fact]
    public void EvaluateJudgesFloorsAndPins()
    {
        _folder.Write("blocks", "0\n0\n0\n1\n");
        _folder.Write("pins", "-1\n1\n-1\n1\n");
        var loose = _folder.Run("terapart evaluate path blocks -e 50%").Succeeded();
        Assert.Contains("lightest   50% of its share (weight 1)", loose.Output, StringComparison.Ordinal);
        _folder.Run("terapart evaluate path blocks -e 50% --min-epsilon 0").Failed(3, "block 1 has a weight of 1, below the floor of 2");
        _folder.Run("terapart evaluate path blocks -e 50% --fixed pins").Failed(3, "vertex 2 (counting from 1) is fixed to block 1");
    }

    [Theory]
    [InlineData("path", "1\n-1\n-1\n0\n", "1\n1\n0\n0\n")]
    [InlineData("path", "1.0e+00\n-1.0e+00\n-1.0\n-1\n", "1\n1\n0\n0\n")]
    [InlineData("path", "4 1\n", "0\n0\n1\n1\n")]
    [InlineData("path", "0 1\n", "1\n1\n0\n0\n")]
    [InlineData("gaps.edges", "id,block\n40,0\n20,-1\n", "10\t1\n20\t1\n30\t0\n40\t0\n")]
    [InlineData("named.csv", "\"dee\", \"0\",\n,,\n", "ann\t1\nbo b\t1\nc 1\t0\ndee\t0\n")]
    [InlineData("named.csv", "c 1\t1\n", "ann\t0\nbo b\t0\nc 1\t1\ndee\t1\n")]
    public void PinsAreReadInEveryLayout(string graph, string pins, string expected)
    {
        _folder.Write("pins", pins);
        Assert.Equal(expected, _folder.Run($"terapart {graph} 2 --fixed pins -o - -q").Succeeded().Output);
    }

    [Theory]
    [InlineData("path", "0\n2\n-1\n-1\n", 2, "pins, line 2: the block is '2'")]
    [InlineData("path", "0\n-2\n-1\n-1\n", 2, "or -1 for a free vertex")]
    [InlineData("path", "0\n1\n", 2, "has 2 lines, but the graph has 4")]
    [InlineData("path", "2 1\n", 2, "add the line '0 -1' or '4 -1'")]
    [InlineData("gaps.edges", "10\n20 1\n", 2, "line 1: a lone number here counts the rows")]
    [InlineData("gaps.edges", "10 0\n15 1\n", 2, "line 2: the graph has no vertex '15'")]
    [InlineData("gaps.edges", "10 0\n10 -1\n", 2, "listed twice")]
    [InlineData("named.csv", "0\n1\n-1\n-1\n", 2, "each row must start with one")]
    [InlineData("path", "1\n1\n1\n-1\n", 3, "fixed to block 1 have a weight of 3")]
    public void BadPinsAreNamed(string graph, string pins, int exitCode, string message)
    {
        _folder.Write("pins", pins);
        _folder.Run($"terapart {graph} 2 --fixed pins").Failed(exitCode, message);
    }

    /// <summary>Each gives the first vertex the weight of the three others.</summary>
    [Theory]
    [InlineData("path", "3\n1\n1\n1\n")]
    [InlineData("path", "load\r\n3.0\r\n1\r\n1.000000e+00\r\n1")]
    [InlineData("path", "3, True\n1, False\n1,false\n1 ,TRUE\n")]
    [InlineData("gaps.edges", "id;load\n40;1\n30;1\n20;1\n10;3\n")]
    [InlineData("named.csv", "c 1,1,0\nbo b,1,0\n\"ann\",3,1\ndee,1,1\n")]
    public void WeightsAreReadInEveryLayout(string graph, string weights)
    {
        _folder.Write("weights", weights);
        var outcome = _folder.Run($"gzip weights && terapart {graph} 2 --vertex-weights weights.gz -o out --json").Succeeded();
        Assert.Equal((1, 3, 3), (outcome["cut"], outcome["heaviestBlock"], outcome["blockLimit"]));
        _folder.Run($"terapart evaluate {graph} out --vertex-weights weights.gz").Succeeded();
        _folder.Run($"terapart evaluate {graph} out").Failed(3, "has a weight of 3");
    }

    [Theory]
    [InlineData("path", "1\n1\n1\n", "line 3: the file ends here")]
    [InlineData("path", "1\n1\n1\n1\n1\n", "line 5: the graph has only 4 vertices")]
    [InlineData("path", "1\n-4\n1\n1\n", "line 2: the weight is -4")]
    [InlineData("path", "1\n1\n0.5\n1\n", "line 3: the weight is '0.5'")]
    [InlineData("path", "1\n1\n2.000\n1\n", "line 3: the weight is '2.000'")]
    [InlineData("path", "1 1\n1\n1 1\n1 1\n", "line 2: the weight in column 2 is missing")]
    [InlineData("path", "1\n1 1\n1\n1\n", "line 2: the row has more weights")]
    [InlineData("path", "1,1\n1,,1\n1,1\n1,1\n", "line 2: the row has more weights")]
    [InlineData("path", "1,200\n1,050\n2,300\n1,100\n", "line 2: the weight is '050'")]
    [InlineData("path", ",load\n0,3\n1,1\n2,1\n3,1\n", "line 2: the first weight seems to number the vertices")]
    [InlineData("path", "3 5\n1 7\n4 2\n2 9\n", "list the vertices in their order")]
    [InlineData("gaps.edges", "10;2,5\n20;1,5\n30;1,5\n40;1,0\n", "line 1: the weight is '2,5'")]
    [InlineData("gaps.edges", "10,20,5\n20,10,5\n30,30,5\n40,40,5\n", "index=False")]
    [InlineData("gaps.edges", "10 1\n20 1\n35 1\n40 1\n", "line 3: the graph has no vertex '35'")]
    [InlineData("gaps.edges", "10 1\n20 1\n40 1\n", "vertex '30' has no weight")]
    [InlineData("gaps.edges", "1\n1\n1\n1\n", "line 1: the graph's vertices have ids")]
    public void BadWeightsAreRefusedWithTheirLine(string graph, string weights, string message)
    {
        _folder.Write("weights", weights);
        _folder.Run($"terapart {graph} 2 --vertex-weights weights").Failed(2, message);
    }

    /// <summary>NumPy wrote these. Each holds the rows (3, 1), (1, 0), (1, 0) and (1, 1), or their first column.</summary>
    [Theory]
    [InlineData("int64", 1)]
    [InlineData("uint8-pairs", 2)]
    [InlineData("float32-by-column", 2)]
    [InlineData("big-endian", 1)]
    public void WeightsComeFromArrays(string name, int columns)
    {
        var outcome = _folder.Run($"cat '{Samples}/{name}.npy' | terapart path 2 --vertex-weights - -o out --json").Succeeded();
        Assert.Equal(columns, outcome.Json.GetProperty("imbalances").GetArrayLength());
        Assert.Single(_folder.ReadBlocks("out"), block => block == _folder.ReadBlocks("out")[0]);
    }

    [Theory]
    [InlineData("path", "cat negative.npy", "row 2 (counting from 0): the weight is -1")]
    [InlineData("path", "cat fraction.npy", "row 1 (counting from 0): 0.5 is no whole number")]
    [InlineData("path", "head -c 150 int64.npy", "cut short")]
    [InlineData("grid", "cat int64.npy", "the array has 4 rows, but the graph has 1024")]
    [InlineData("gaps.edges", "cat int64.npy", "cannot say which vertex is which")]
    public void BadArraysAreRefused(string graph, string source, string message) =>
        _folder.Run($"(cd '{Samples}' && {source}) > w.npy && terapart {graph} 2 --vertex-weights w.npy").Failed(2, message);

    [Theory]
    [InlineData("--fixed x --contiguous", "--contiguous")]
    [InlineData("--fixed x -a pulp", "-a multilevel")]
    [InlineData("--fixed x --batch-size 9", "--batch-size")]
    [InlineData("--min-epsilon 0 --batch-size 9", "--min-epsilon")]
    [InlineData("--vertex-weights x --batch-size 9", "--vertex-weights")]
    [InlineData("--min-epsilon 120%", "from 0 to 100%")]
    public void OptionsThatDoNotGoTogetherAreRefusedByName(string options, string message) =>
        _folder.Run($"terapart missing 4 {options}").Failed(2, message);

    [Fact]
    public void ABlockWithMostOfTheEdgesGetsANoteWhoseAdviceWorks()
    {
        var plain = Shapes.Path(400);
        foreach (var (from, to, _) in Shapes.Clique(50).Edges)
            plain.Connect(from, to);
        _folder.Write("core", plain.ToMetis());

        var outcome = _folder.Run("terapart core 8 -o out --json").Succeeded();

        int[] blocks = _folder.ReadBlocks("out");
        long most = plain.Arcs.Index().GroupBy(vertex => blocks[vertex.Index]).Max(block => block.Sum(vertex => vertex.Item.Count));
        double share = Math.Ceiling(2.0 * plain.EdgeCount / 8);
        Assert.Equal(most / share - 1, outcome.Json.GetProperty("edgeImbalance").GetDouble(), precision: 9);
        Assert.Contains("add --balance-edges 10%", outcome.Error, StringComparison.Ordinal);
        Assert.Equal("", _folder.Run("terapart core 8 --balance-edges 10%").Succeeded().Error);
        Assert.Equal("", _folder.Run("terapart grid 8").Succeeded().Error);
    }

    [Fact]
    public void TheLibraryTakesFloorsPinsAndWeights()
    {
        var path = new EdgeList().Add(0, 1).Add(1, 2).Add(2, 3);
        int[] weights = [3, 1, 1, 1];
        var result = GraphPartitioner.Partition(path.WithVertexWeights(weights), new(2) { Fixed = [1, -1, -1, -1], MinEpsilon = 0 });
        Assert.Equal([1, 0, 0, 0], result.Blocks);
        Assert.Equal((3, 2.0 / 3), (result.LightestBlock, result.EdgeImbalance));

        var named = GraphSource.FromFile(_folder["named.csv"]).WithVertexWeights(_folder.Write("w", "dee 3\nann 1\nbo b 1\nc 1 1\n"));
        Assert.Equal([1, 1, 1, 0], GraphPartitioner.Partition(named, new(2) { FixedFile = _folder.Write("pins", "dee 0\n") }).Blocks);

        Loaded.AssertRefused("Fixed: the array has 3 elements, but the graph has 4", () => GraphPartitioner.Partition(path, new(2) { Fixed = [0, 1, 1] }));
        Loaded.AssertRefused("Fixed, row 1 (counting from 0): the block is '2'", () => GraphPartitioner.Partition(path, new(2) { Fixed = [0, 2, 1, 1] }));
        Loaded.AssertRefused("the weights: the array has 3 rows, but the graph has 4", () => GraphPartitioner.Partition(path.WithVertexWeights(weights.AsMemory(1)), new(2)));
    }

    public void Dispose() => _folder.Dispose();
}
