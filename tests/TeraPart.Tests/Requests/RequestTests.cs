using System.Text.RegularExpressions;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Requests;
using TeraPart.Runs;
using TeraPart.Tests.Docs;

namespace TeraPart.Tests.Requests;

/// <summary>What every front end gets from sharing one request and one pipeline.</summary>
public sealed class RequestTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void RefiningKeepsWhatItGainsForTheWorstBlock()
    {
        _folder.Run("terapart generate rgg2d,n=5000,d=20 g.graph && terapart g.graph 32 -s 1 -t 1 -P strong -o start").Succeeded();
        long before = _folder.Run("terapart evaluate g.graph start --json").Succeeded()["maxBlockCut"];
        var refined = _folder.Run("terapart g.graph 32 -s 1 -t 1 --refine start --objective max-cut --no-output --json -v").Succeeded();
        Assert.Contains($"polished to {refined["maxBlockCut"]}\n", refined.Error, StringComparison.Ordinal);
        Assert.InRange(refined["maxBlockCut"], 1, before - 1);
    }

    [Fact]
    public void ARepeatableRunIgnoresWhatTheSystemAllows()
    {
        _folder.Run("terapart generate rmat,n=2^17,d=40 g.bin").Succeeded();
        string command = "terapart g.bin -k 8 -P fast --deterministic -q -o -";
        string expected = _folder.Run(command).Succeeded().Output;
        var outcomes = Array.ConvertAll([(40000, 1), (40000, 2), (60000, 3)],
            ((int Kibibytes, int Threads) each) => _folder.Run($"ulimit -d {each.Kibibytes}; {command} -t {each.Threads}"));
        Assert.Contains(outcomes, outcome => outcome.ExitCode == 0);
        Assert.All(outcomes.Where(outcome => outcome.ExitCode == 0), outcome => Assert.True(expected == outcome.Output));
        Assert.All(outcomes.Where(outcome => outcome.ExitCode != 0), outcome => outcome.Failed(1, "out of memory"));
    }

    [Fact]
    public void ARepeatableRunIsTheSameOnDisk() => Harness.ForSeeds(30, random =>
    {
        var plain = random.Next(2) == 0 ? Shapes.Tangled(random, 1500) : Shapes.Mixed(random, 1500, random.Pick(1, 50));
        var options = new PartitionOptions(random.Pick(2, 7, 90)) { Deterministic = true, Preset = random.Pick(Enum.GetValues<Preset>()) };
        int[] onDisk = Harness.Partition(plain, options, random.Pick(1, 3), residentBytes: random.Pick(0, 3000)).Blocks;
        Assert.Equal(Harness.Partition(plain, options).Blocks, onDisk);
    });

    [Fact]
    public void ATableOfSharesHasAColumnForEachWeight()
    {
        var shares = TargetWeights.Of([1, 2, 3, 2], blocks: 2, constraints: 2);
        Assert.Equal([[0.25m, 0.75m], [0.5m, 0.5m]], shares.Resolve(2, 2));
        Assert.Contains("3 weights", Assert.Throws<InvalidInputException>(() => shares.Resolve(2, 3)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void WorkAfterAComparisonIsNotBookedAsEvaluation()
    {
        using var run = Harness.NewRun();
        using var best = new BestPartition(run, Problem.Of(run, Shapes.Grid(4, 4).Compress(run), new Limits(2)));
        run.Clock.Enter(Phase.Refinement);
        best.Offer(run.Memory.Allocate<uint>(16));
        Assert.Equal(Phase.Refinement, run.Clock.Current);
        Assert.Contains((Phase.Evaluation, 0), run.Clock.Steps.Keys);
    }

    [Fact]
    public void RunListsNoFlagThatItRefuses()
    {
        Assert.DoesNotMatch("--edge-weights|--weight-scale", _folder.Run("terapart run --help").Succeeded().Output);
        _folder.Run("echo 'a b 2' | terapart run wcc - --edge-weights").Failed(2, "counts every arc alike");
    }

    [Fact]
    public void ConvertAndSplitTakeVertexWeights()
    {
        _folder.Write("list", "a b\nb c\nc d\n");
        _folder.Write("weights", "d 4 0\nc 9 1\nb 2 1\na 7 0\n");
        _folder.Write("blocks", "a 0\nb 0\nc 1\nd 1\n");
        _folder.Run("terapart convert list g.graph --vertex-weights weights && terapart split list blocks out --vertex-weights weights").Succeeded();
        string WeightsIn(string name) => string.Join('/', File.ReadLines(_folder[name]).Skip(1).Select(line => line[..3]));
        Assert.Equal("7 0/2 1/9 1/4 0", WeightsIn("g.graph"));
        Assert.Equal("9 1/4 0/2 1", WeightsIn("out/1.graph"));
    }

    [Fact]
    public void DotNetRefinesAndHasEveryFigure()
    {
        var grid = Shapes.Grid(20, 20);
        string path = _folder.Write("grid", grid.ToMetis());
        int[] ragged = [.. Enumerable.Range(0, 400).Select(vertex => (vertex < 200) == (vertex % 50 != 0) ? 1 : 0)];
        string file = _folder.Write("start", string.Join('\n', ragged));
        foreach (var options in new PartitionOptions[] { new(2) { Refine = ragged }, new(2) { RefineFile = file } })
        {
            var result = GraphPartitioner.Partition(GraphSource.FromFile(path), options with { Objective = Objective.MaxCut });
            Assert.Equal((20, 1), (grid.Cut(result.Blocks), result.Blocks[1]));
            Assert.Equal(20, result.Summary.GetProperty("maxBlockCut").GetInt64());
            var printed = _folder.Run("terapart grid 2 --objective max-cut --no-output --json").Succeeded().Json;
            Assert.Equal(printed.EnumerateObject().Select(key => key.Name), result.Summary.EnumerateObject().Select(key => key.Name));
        }
    }

    [Fact]
    public void TheManualAndTheHelpHaveTheTableOfWhatWorksWithWhat()
    {
        static string Code(string names) => Regex.Replace(names, @"(?<!\S)(-[ak] \w+|-o \S+|--(objective|order) [\w-]+|--[\w-]+)", "`$0`");
        var owned = Compatibility.Ownerships.GroupBy(rule => rule.Owners)
            .Select(rules => $"| {Code(string.Join(", ", rules.Select(rule => rule.Subject.Name)))} | {Code(rules.Key)} |\n");
        var conflicts = Compatibility.Conflicts
            .Select(rule => $"| {Code(rule.Subject.Name)} | {Code(string.Join(", ", rule.Others.Select(other => other.Name)))} | {rule.Reason} |\n");
        string tables = $"| Option | Only for |\n|---|---|\n{string.Concat(owned)}\n| Option | Not with | Since |\n|---|---|---|\n{string.Concat(conflicts)}";
        Assert.True(Manual.TextOf("docs/commands.md").Contains(tables, StringComparison.Ordinal), $"docs/commands.md must have:\n{tables}");

        string help = Regex.Replace(_folder.Run("terapart help").Succeeded().Output, @"\s+", " ");
        Assert.Contains("Every block is connected. Not with --fixed.", help, StringComparison.Ordinal);
        Assert.Contains("Default 10. Only for -a ldg.", help, StringComparison.Ordinal);
    }

    [Fact]
    public void ASelectionRestrictsAndPermutesEveryColumn() => Harness.ForSeeds(10, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 16));
        long[] amounts = [.. Enumerable.Range(0, 300).Select(_ => random.NextInt64(random.Pick(9, 1L << 40)))];
        int[] chosen = [.. Enumerable.Range(0, 300).OrderBy(_ => random.Next()).Take(random.Pick(40, 300))];
        var map = new Selection(run, run.ToNative(chosen).All);
        var carried = map.Carry(VertexWeights.From(run, 300, amounts.Max(), vertex => amounts[vertex]));
        Assert.Equal(chosen.Select(vertex => amounts[vertex]), chosen.Select((_, place) => carried[(uint)place]));
        Assert.Equal(chosen, map.Carry(run.ToNative([.. Enumerable.Range(0, 300)])).ToInts());
    });

    public void Dispose() => _folder.Dispose();
}
