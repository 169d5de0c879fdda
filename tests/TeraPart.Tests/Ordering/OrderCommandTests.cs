using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Ordering;

/// <summary><c>terapart order</c> and <c>terapart ndmetis</c>.</summary>
public sealed class OrderCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(45, 40);

    public OrderCommandTests() => _folder.Write("grid", _grid.ToMetis());

    [Fact]
    public void TheFilesAndTheCountsAgreeOnAnyThreads()
    {
        var outcome = _folder.Run("terapart order grid --tree tree --json -t 1").Succeeded();
        int[] positions = _folder.ReadBlocks("grid.iperm");
        AssertCounts(_grid, positions, outcome);
        SeparatorNode[] tree =
        [
            .. from line in File.ReadLines(_folder["tree"])
               let numbers = Array.ConvertAll(line.Split(' '), int.Parse)
               select new SeparatorNode(numbers[0], numbers[1], numbers[2]),
        ];
        Assert.Equal(tree.Length, outcome["treeNodes"]);
        PlainElimination.AssertTree(_grid, positions, tree);

        var band = PlainElimination.FactorOf(_grid, [.. Enumerable.Range(0, _grid.VertexCount)]);
        Assert.InRange(outcome["operations"], 1, band.Operations / 2);
        _folder.Run("terapart order - -o - -t 5 < grid | cmp - grid.iperm").Succeeded();
    }

    [Theory]
    [InlineData("v{0}", "out", '\t', 0)]
    [InlineData("{0}07", "out", '\t', 0)]
    [InlineData("v{0}", "out --output-format csv", ',', 1)]
    public void PositionsGoByTheUsersIds(string idFormat, string output, char separator, int headings)
    {
        string IdOf(int vertex) => string.Format(CultureInfo.InvariantCulture, idFormat, 5000 - vertex);
        _folder.Write("g.csv", string.Concat(_grid.Edges.Select(edge => $"{IdOf(edge.From)},{IdOf(edge.To)}\n")));
        var outcome = _folder.Run($"terapart order g.csv --json -o {output}").Succeeded();
        string[] lines = File.ReadAllLines(_folder["out"]);
        Assert.All(lines[..headings], heading => Assert.Equal("id,position", heading));
        var byId = lines[headings..].Select(line => line.Split(separator)).ToDictionary(row => row[0], row => row[1]);
        var positions = Enumerable.Range(0, byId.Count).Select(vertex => byId[IdOf(vertex)]).Select(int.Parse);
        AssertCounts(_grid, [.. positions], outcome);
    }

    [Fact]
    public void ARenumberedFileAndAnArrayKeepTheOriginalNumbers()
    {
        int[] names = [.. Enumerable.Range(0, _grid.VertexCount)];
        new Random(1).Shuffle(names);
        var shuffled = new PlainGraph(names.Length);
        foreach (var (from, to, _) in _grid.Edges)
            shuffled.Connect(names[from], names[to]);
        _folder.Write("shuffled", shuffled.ToMetis());
        _folder.Run("terapart convert shuffled g.tpg --renumber").Succeeded();

        var outcome = _folder.Run("terapart order g.tpg --json -o out.npy").Succeeded();
        var elements = File.ReadAllBytes(_folder["out.npy"]).AsSpan()[^(sizeof(int) * names.Length)..];
        AssertCounts(shuffled, MemoryMarshal.Cast<byte, int>(elements).ToArray(), outcome);
    }

    [WithPythonFact("numpy", "scipy")]
    public void ArraysAndOneTriangleOfAMatrixAreRead()
    {
        _folder.Write("edges", string.Concat(_grid.Edges.Select(edge => $"{edge.From} {edge.To}\n")));
        _folder.Python("""
            import numpy, scipy.io, scipy.sparse
            edges = numpy.loadtxt("edges", dtype=int)
            numpy.save("g.npy", edges)
            triangle = scipy.sparse.coo_matrix((numpy.full(len(edges), -0.5), edges.T), (1800, 1800))
            scipy.io.mmwrite("g.mtx", triangle + scipy.sparse.eye(1800))
            """);
        foreach (string name in new[] { "g.npy", "g.mtx" })
        {
            var outcome = _folder.Run($"terapart order {name} --json -o both && awk '{{print $NF}}' both > out");
            AssertCounts(_grid, _folder.ReadBlocks("out"), outcome.Succeeded());
        }
    }

    [Theory]
    [InlineData("order", "no graph file is given")]
    [InlineData("order grid -k 2", "no option '-k'")]
    [InlineData("order grid -o grid", "would overwrite the input")]
    [InlineData("order grid -o same --tree same", "two outputs cannot have one name")]
    [InlineData("order grid -o - --tree -", "both need standard output")]
    [InlineData("order grid -o out.vtu", "not a mesh")]
    [InlineData("order --generate grid2d,n=9 --names", "--generate and --names cannot be used together")]
    [InlineData("ndmetis grid 2", "usage: ndmetis")]
    [InlineData("ndmetis -contig grid", "no option '-contig'")]
    [InlineData("ndmetis -no grid", "no option '-no'")]
    public void BadArgumentsAreRefusedAndWriteNothing(string arguments, string cause)
    {
        _folder.Run($"terapart {arguments}").Failed(2, cause);
        Assert.Equal(["grid"], _folder.Names);
    }

    [WithToolsFact("mpirun.mpich")]
    public void RanksAreRefusedOnce()
    {
        var outcome = _folder.Run("mpirun.mpich -n 2 terapart order grid --distributed");
        outcome.Failed(2);
        Assert.Single(Regex.Matches(outcome.Error, "one process finds an order"));
    }

    [Fact]
    public void AGraphMayStillBeCalledLikeTheseCommands()
    {
        _folder.Run("cp grid order; cp grid ndmetis; terapart order 2 && terapart ndmetis 3 && terapart ndmetis order")
            .Succeeded();
        Assert.Equal(["grid", "ndmetis", "ndmetis.part.3", "order", "order.iperm", "order.part.2"], _folder.Names);
    }

    [Fact]
    public void TheLinkTakesNdmetissOptions()
    {
        string options = "-ctype=rm -rtype 2sided -ccorder -nocomp -pfactor=60 -nseps=2 -ufactor=100 -seed=3";
        var outcome = _folder.Run($"ln -s '{NativeBinary.Location}' ndmetis && ./ndmetis {options} grid").Succeeded();
        Assert.Contains("-ccorder: this tunes", outcome.Error, StringComparison.Ordinal);
        AssertFigures("grid.iperm", outcome);
        _folder.Run("mv grid.iperm kept; ./ndmetis -nooutput grid && test ! -e grid.iperm").Succeeded();
        _folder.Run("printf '2 1 10 2\n1 1 2\n1 1 1\n' > two; ./ndmetis two").Failed(2, "have 2 weights");
        Assert.Contains("Usage: ndmetis", _folder.Run("terapart help ndmetis").Output, StringComparison.Ordinal);
    }

    /// <summary>It orders by the library, and counts by itself.</summary>
    [WithToolsFact("ndmetis")]
    public void NdmetisItselfRunsOnTheLibraryAndPrintsTheSame()
    {
        foreach (int vertex in Enumerable.Range(0, _grid.VertexCount))
            _grid.Weights[vertex] = 1 + vertex % 3;
        _folder.Write("weighted", _grid.ToMetis());
        foreach (string name in new[] { "grid", "weighted" })
        {
            var theirs = _folder.Run($"LD_PRELOAD='{NativeBinary.Library}' ndmetis -seed=4 {name}").Succeeded();
            File.Move(_folder[$"{name}.iperm"], _folder["theirs"], overwrite: true);
            var ours = _folder.Run($"terapart ndmetis -seed=4 {name} && cmp theirs {name}.iperm");
            AssertFigures("theirs", theirs);
            AssertFigures("theirs", ours.Succeeded());
        }
    }

    public void Dispose() => _folder.Dispose();

    private static void AssertCounts(PlainGraph graph, int[] positions, Outcome outcome) =>
        Assert.Equal(PlainElimination.FactorOf(graph, positions), (outcome["factorEntries"], outcome["operations"]));

    /// <summary>ndmetis prints four digits, and leaves out the diagonal.</summary>
    private void AssertFigures(string order, Outcome outcome)
    {
        const string Number = @"(\d\.\d{3}e\+\d\d)";
        var line = Regex.Match(outcome.Output, $"(?m)^  Nonzeros: {Number} \tOperation Count: {Number}$");
        double Printed(int place) => double.Parse(line.Groups[place].Value, CultureInfo.InvariantCulture);
        long[] below = [.. PlainElimination.ColumnsOf(_grid, _folder.ReadBlocks(order)).Select(entries => entries - 1)];
        Assert.Equal(1, Printed(1) / below.Sum(), tolerance: 5.1e-4);
        Assert.Equal(1, Printed(2) / below.Sum(entries => entries * (entries - 1)), tolerance: 5.1e-4);
    }
}
