namespace TeraPart.Tests.Cli;

public sealed class PartitionCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(24, 32);

    public PartitionCommandTests() => _folder.Write("g.graph", _grid.ToMetis());

    [Theory]
    [InlineData("-k 12 -e 0 g.graph")]
    [InlineData("g.graph 12 --epsilon 0% -P fast -t 16 -s -7 -f metis")]
    public void WritesAValidPartitionBesideTheGraph(string arguments)
    {
        var outcome = _folder.Run($"terapart {arguments}").Succeeded();
        int[] blocks = _folder.ReadBlocks("g.graph.part.12");
        Assert.All(_grid.BlockWeights(blocks, 12), weight => Assert.Equal(64, weight));
        Assert.Matches($@"cut +{_grid.Cut(blocks)}\n", outcome.Output);
        Assert.Equal(("", "g.graph g.graph.part.12"), (outcome.Error, string.Join(' ', _folder.Names)));
    }

    [Fact]
    public void JsonIsAloneOnStandardOutputAndTellsTheTruth()
    {
        _folder.Write("g.bin", _grid.ToParhip());
        var outcome = _folder.Run("terapart -k 5 -e 10% g.bin --json -v -o out").Succeeded();
        int[] blocks = _folder.ReadBlocks("out");
        Assert.Equal([768, _grid.EdgeCount, 5, _grid.Cut(blocks), 169], [outcome["vertices"], outcome["edges"], outcome["blocks"], outcome["cut"], outcome["blockLimit"]]);
        Assert.Equal(_grid.BlockWeights(blocks, 5).Max() / 154.0 - 1, outcome.Json.GetProperty("imbalance").GetDouble(), 9);
        Assert.True(outcome.Json.GetProperty("feasible").GetBoolean());
        Assert.InRange(outcome["graphBytes"], 768, outcome["peakMemoryBytes"]);
        var seconds = outcome.Json.GetProperty("seconds").EnumerateObject().ToDictionary(phase => phase.Name, phase => phase.Value.GetDouble());
        Assert.Equal(2 * seconds["total"], seconds.Values.Sum(), 0.0001);
        Assert.Matches(@"refinement +level +0 +[\d.]+ s +[\d.]+ MiB", outcome.Error);
        Assert.Equal(TeraPart.Graphs.Coding.VectorKernels.IsSupported, outcome.Json.GetProperty("vectorized").GetBoolean());
    }

    [Fact]
    public void OutputCanGoToAPipeOrNowhere()
    {
        _grid.AssertValid([.. _folder.Run("terapart -k 3 g.graph -o -").Succeeded().Output.TrimEnd().Split('\n').Select(int.Parse)], 3);
        Assert.Equal(new Outcome(0, "", ""), _folder.Run("terapart -k 3 g.graph --no-output -q"));
        _folder.Run("terapart -k 3 g.graph -o /dev/null && test -c /dev/null").Succeeded();
        Assert.Equal(["g.graph"], _folder.Names);
    }

    [Fact]
    public void TheNativeBinaryAgreesWithTheManagedCodeOnOneThread()
    {
        var plain = Shapes.Mixed(new Random(3), 9000, 20);
        _folder.Write("m.graph", plain.ToMetis());
        _folder.Run("terapart -k 9 -t 1 -s 4 m.graph -o out").Succeeded();
        Assert.Equal(Harness.Partition(plain, new PartitionOptions(9) { Seed = 4 }, 1, lowered: false).Blocks, _folder.ReadBlocks("out"));
    }

    [Theory]
    [InlineData("-k 2", "no graph file")]
    [InlineData("g.graph", "number of blocks is missing")]
    [InlineData("-k 0 g.graph", "-k is '0'")]
    [InlineData("-k two g.graph", "-k is 'two'")]
    [InlineData("-k 769 g.graph", "769 blocks of 768 vertices")]
    [InlineData("-k 2 g.graph 3", "-k 2 and K = 3")]
    [InlineData("-k 2 -k 3 g.graph", "-k")]
    [InlineData("-k 2 -e -0.1 g.graph", "-e is '-0.1'")]
    [InlineData("-k 2 -e nan g.graph", "-e is 'nan'")]
    [InlineData("-k 2 -e 3 g.graph", "3% for 0.03")]
    [InlineData("-k 2 -t 0 g.graph", "-t is '0'")]
    [InlineData("-k 2 -P best g.graph", "fast, default")]
    [InlineData("-k 2 --colour g.graph", "no option '--colour'")]
    [InlineData("-k 2 missing.graph", "missing.graph: cannot be read: no such file")]
    [InlineData("-k 2 . -o out", "it is a folder")]
    [InlineData("-k 2 -f parhip g.graph", "g.graph, byte 0")]
    [InlineData("-k 2 -q -v g.graph", "-q and -v")]
    [InlineData("-k 2 --json -o - g.graph", "--json and -o -")]
    [InlineData("-k 2 --no-output -o out g.graph", "-o and --no-output")]
    [InlineData("-k 2 -o ./g.graph g.graph", "overwrite the input")]
    public void BadArgumentsGiveExit2AndLeaveNothing(string arguments, string message)
    {
        _folder.Run($"terapart {arguments}").Failed(2, message);
        Assert.Equal(["g.graph"], _folder.Names);
    }

    [Fact]
    public void AFailedRunLeavesAnOlderFileAsItWas()
    {
        _folder.Write("bad.graph", "2 1\n2\nx\n");
        _folder.Write("out", "older");
        _folder.Run("terapart -k 2 bad.graph -o out").Failed(2, "bad.graph, line 3");
        _folder.Run("terapart -k 2 g.graph -o missing/out").Failed(1, "missing/out", "folder does not exist");
        _folder.Run("terapart -k 2 g.graph -o /dev/full").Failed(1, "No space left");
        Assert.Equal("older", File.ReadAllText(_folder["out"]));
        Assert.Equal(["bad.graph", "g.graph", "out"], _folder.Names);
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("TERM", 143)]
    public void ASignalEndsTheRunAndLeavesNothing(string signal, int exitCode)
    {
        _folder.Write("big.graph", Shapes.Grid(600, 600).ToMetis());
        _folder.Write("out", "older");
        // Job control keeps a background job from ignoring SIGINT. The draft shows that the run has begun.
        _folder.Run($"set -m; terapart -k 30000 -t 1 big.graph -o out & until ls -l /proc/$!/fd | grep -q deleted; do sleep 0.01; done; kill -{signal} $!; wait $!").Failed(exitCode, "interrupted");
        Assert.Equal("older", File.ReadAllText(_folder["out"]));
        Assert.Equal(["big.graph", "g.graph", "out"], _folder.Names);
    }

    [Fact]
    public void ATerminalGetsAProgressBarAndAPipeNone()
    {
        _folder.Write("big.graph", Shapes.Grid(600, 600).ToMetis());
        const string Command = "terapart -k 30000 -t 1 big.graph --no-output";
        Assert.Matches(@"\[[#.]{24}\] +\d+% [a-z]+, level \d", _folder.Run($"script -qec '{Command}' /dev/null").Succeeded().Output);
        Assert.Equal("", _folder.Run(Command).Succeeded().Error);
    }

    public void Dispose() => _folder.Dispose();
}
