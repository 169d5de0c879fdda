namespace TeraPart.Tests.Cli;

public sealed class TimeLimitCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(60, 60);

    public TimeLimitCommandTests() => _folder.Write("g.graph", _grid.ToMetis());

    [Theory]
    [InlineData("5 --deterministic", "--time-limit and --deterministic")]
    [InlineData("5 -a ldg", "-a ldg and --time-limit")]
    [InlineData("0", "a number of seconds")]
    [InlineData("10m", "a number of seconds")]
    [InlineData("NaN", "a number of seconds")]
    public void WhatCannotSearchIsRefused(string rest, string message) =>
        _folder.Run($"terapart -k 4 g.graph --time-limit {rest}").Failed(2, message);

    [Theory]
    [InlineData("0.001")]
    [InlineData("0.5 -t 16")]
    [InlineData("0.5 --contiguous --min-epsilon 3%")]
    [InlineData("0.5 --memory-limit 33M")]
    public void EveryLimitGivesAWholeResult(string rest)
    {
        var outcome = _folder.Run($"terapart -k 6 g.graph -o out --json --time-limit {rest}").Succeeded();
        _grid.AssertValid(_folder.ReadBlocks("out"), 6);
        Assert.Equal(_grid.Cut(_folder.ReadBlocks("out")), outcome["cut"]);
    }

    [Fact]
    public void PinnedVerticesStayInTheirBlocks()
    {
        int[] pins = [.. Enumerable.Range(0, 3600).Select(vertex => vertex % 301 == 0 ? vertex % 4 : -1)];
        _folder.Write("pins", string.Concat(pins.Select(block => $"{block}\n")));
        _folder.Run("terapart -k 4 g.graph --fixed pins --time-limit 0.7 -o out").Succeeded();
        _grid.AssertValid(_folder.ReadBlocks("out"), 4);
        Assert.DoesNotContain(_folder.ReadBlocks("out").Zip(pins), pair => pair.Second != -1 && pair.First != pair.Second);
    }

    [Fact]
    public void RefinedBlocksKeepTheirNumbers()
    {
        int[] given = [.. Enumerable.Range(0, 3600).Select(vertex => 3 - (vertex / 1800 * 2 + vertex % 60 / 30))];
        _folder.Write("given", string.Concat(given.Select(block => $"{block}\n")));
        _folder.Run("terapart -k 4 g.graph --refine given --time-limit 0.5 -o out").Succeeded();
        int[] blocks = _folder.ReadBlocks("out");
        Assert.InRange(_grid.Cut(blocks), 0, 120);
        Assert.InRange(blocks.Zip(given).Count(pair => pair.First == pair.Second), 1800, 3600);
    }

    [Fact]
    public void TheFirstCtrlCWritesTheBestPartitionSoFar()
    {
        // The terminal's progress line shows that the search has begun, and a typed ^C reaches the command.
        const string Typist = "until grep -qs 'best cut [0-9]' screen; do sleep 0.05; done; printf '\\003'; until grep -qs interrupted screen; do sleep 0.05; done";
        var outcome = _folder.Run($"({Typist}) | script -qefc 'exec terapart -k 6 g.graph --time-limit 600 -o out' screen");
        Assert.Equal(130, outcome.ExitCode);
        int[] blocks = _folder.ReadBlocks("out");
        _grid.AssertValid(blocks, 6);
        Assert.Contains($"the best partition so far, with a cut of {_grid.Cut(blocks)}", outcome.Output, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();
}
