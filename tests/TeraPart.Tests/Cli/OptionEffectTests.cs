namespace TeraPart.Tests.Cli;

/// <summary>An option has its effect or is refused, and never costs a limit that could be met.</summary>
public sealed class OptionEffectTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public OptionEffectTests() => _folder.Write("g.graph", Shapes.Grid(50, 50).ToMetis());

    [Theory]
    [InlineData("--contiguous evaluate g.graph p", "'--contiguous' stands before the command")]
    [InlineData("--memory-limit 1M run pagerank g.graph", "'--memory-limit' stands before the command")]
    [InlineData("g.graph info g.graph", "'g.graph' stands before the command")]
    [InlineData("-q gpmetis", "'-q' stands before the command")]
    [InlineData("-k 2 --batch-size 2 -f metis --symmetrize g.graph", "--batch-size and --symmetrize")]
    public void WhatWouldBeIgnoredIsRefused(string arguments, string message) => _folder.Run($"terapart {arguments}").Failed(2, message);

    [Theory]
    [InlineData("multilevel")]
    [InlineData("pulp")]
    [InlineData("ldg --order random")]
    [InlineData("sml --order random")]
    [InlineData("hash")]
    [InlineData("go")]
    public void SeedsMatter(string algorithm)
    {
        string Partition(int seed) => _folder.Run($"terapart -k 8 g.graph -a {algorithm} -t 1 -s {seed} -q -o -").Succeeded().Output;
        Assert.NotEqual(Partition(0), Partition(1));
    }

    [Fact]
    public void ASmallBufferKeepsGosGraphOnDisk() =>
        Assert.True(_folder.Run("terapart -k 8 g.graph -a go --go-buffer 25 --no-output --json").Succeeded().Json.GetProperty("graphOnDisk").GetBoolean());

    [Fact]
    public void ASymmetrizedListHasNoDirection()
    {
        _folder.Write("list", "a b\nb c\n");
        string Ranks(string options) => _folder.Run($"terapart run pagerank list {options} -q -o -").Succeeded().Output;
        Assert.Equal(Ranks("--undirected"), Ranks("--symmetrize"));
        Assert.NotEqual(Ranks(""), Ranks("--symmetrize"));
    }

    [Theory]
    [InlineData("default")]
    [InlineData("shards")]
    [InlineData("grid")]
    public void EveryLayoutFitsTheLeastLimitWhenHubsLieTogether(string layout)
    {
        // The first 60 of 20,000 vertices are joined to all others, and nearly all share one of 200 blocks.
        _folder.Run("awk 'BEGIN { for (h = 0; h < 60; h++) for (v = h + 1; v < 20000; v++) print h, v }' >list && terapart convert -f edges list hubs.bin"
            + " && awk 'BEGIN { for (v = 0; v < 20000; v++) print (v < 19800 ? 0 : v - 19800) }' >p").Succeeded();
        var outcome = _folder.Run($"terapart run wcc hubs.bin --layout {layout} --partition p --memory-limit 33M -o out --json").Succeeded();
        Assert.Equal(1, outcome["components"]);
        Assert.InRange(outcome["peakMemoryBytes"], 1, 33 << 20);
    }

    [Theory]
    [InlineData("rgg2d,n=18000,d=200 -k 2 -P strong")]
    [InlineData("rmat,n=50000,d=24 -k 3072 -P fast --report r.html")]
    public void FlowsAndReportsKeepToTheLimit(string arguments) =>
        Assert.InRange(_folder.Run($"terapart --generate {arguments} --memory-limit 33M --no-output --json").Succeeded()["peakMemoryBytes"], 1, 33 << 20);

    [Theory]
    [InlineData(37, "Memory was too short")]
    [InlineData(56, "A dot is")]
    public void AReportHasItsPictureOnlyIfThatKeepsToTheLimit(int mebibytes, string legend)
    {
        var outcome = _folder.Run($"terapart --generate rmat,n=50000,d=24 -k 3072 -P fast --report r.html --memory-limit {mebibytes}M --no-output --json").Succeeded();
        Assert.InRange(outcome["peakMemoryBytes"], 1, mebibytes << 20);
        Assert.Contains(legend, File.ReadAllText(_folder["r.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void MinconnLeavesTheRoomThatWeightsNeed()
    {
        // Multiples of 10 fit under the limit of 415, but not under the 409 that is left with half of the slack.
        long[] weights = [.. Enumerable.Range(1, 11_500).Select(vertex => 20 + 10L * (vertex % 4))];
        _folder.Write("ring", Shapes.WeightedRing(weights).ToMetis());
        _folder.Run("terapart gpmetis -minconn ring 1000").Succeeded();
        Assert.True(PlainGraph.IsBalanced(weights, _folder.ReadBlocks("ring.part.1000"), 1000));
    }

    [Fact]
    public void UnequalBlocksGoToTheComponentsThatTheyFit()
    {
        // The larger component needs both small blocks.
        _folder.Write("paths", string.Concat(Enumerable.Range(0, 99).Where(vertex => vertex != 59).Select(vertex => $"v{vertex} v{vertex + 1}\n")));
        _folder.Write("shares", "0=0.4\n1-2=0.3\n");
        var outcome = _folder.Run("terapart -k 3 paths --contiguous --target-weights shares --no-output --json").Succeeded();
        Assert.Equal((1, 3), (outcome["cut"], outcome["pieces"]));
        _folder.Write("shares", "0=0.5\n1-2=0.25\n");
        _folder.Run("terapart -k 3 paths --contiguous --target-weights shares --no-output").Failed(3, "no way was found");
    }

    [Fact]
    public void TheDegreeSumIsToldApartFromTheWeights()
    {
        _folder.Write("star", "5 900\n6 900\n7 900\n");
        _folder.Run("terapart -k 2 -f edges star --balance-edges 50% --report r.html -o p").Succeeded();
        Assert.Contains("Imbalance</dt><dd>0.00%", File.ReadAllText(_folder["r.html"]), StringComparison.Ordinal);
        _folder.Run("terapart -k 4 -f edges star --balance-edges 3% -o p").Failed(3, "vertex '900' alone weighs 3");
        _folder.Run("terapart evaluate -f edges star p --balance-edges 3%").Failed(3, "vertex '900' alone weighs 3");
    }

    public void Dispose() => _folder.Dispose();
}
