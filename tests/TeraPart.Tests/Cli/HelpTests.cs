using System.Text.RegularExpressions;

namespace TeraPart.Tests.Cli;

/// <summary>What a newcomer types.</summary>
public sealed class HelpTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public HelpTests() => _folder.Write("mesh.graph", Shapes.Grid(6, 6).ToMetis());

    [Theory]
    [InlineData("help", "Usage: terapart -k K [options] GRAPH\n")]
    [InlineData("partition -h", "Everyday options:\n  -k, --blocks K")]
    [InlineData("info --help", "Usage: terapart info [options] GRAPH\n")]
    [InlineData("help split", "Usage: terapart split [options] GRAPH PARTITION DIR\n")]
    [InlineData("help gpmetis", "Usage: gpmetis [options] GRAPH K")]
    [InlineData("partition -k4 -Pfast -e5% mesh.graph", "blocks     4\n")]
    public void TheObviousWorks(string arguments, string printed) =>
        Assert.Contains(printed, _folder.Run($"terapart {arguments}").Succeeded().Output, StringComparison.Ordinal);

    [Fact]
    public void NothingGivesTheHelpAndAWordTheVersion()
    {
        Assert.Equal(_folder.Run("terapart --help").Succeeded() with { ExitCode = 2 }, _folder.Run("terapart"));
        Assert.Equal(_folder.Run("terapart --version").Succeeded(), _folder.Run("terapart version"));
    }

    [Fact]
    public void AGraphMayStillBeCalledLikeTheNewCommands()
    {
        _folder.Run("set -e; for name in help version partition; do cp mesh.graph $name; done; terapart help 2; "
            + "terapart version -k 3; terapart partition 4; terapart partition -k 5 mesh.graph").Succeeded();
        Assert.Equal(
            ["help.part.2", "mesh.graph.part.5", "partition.part.4", "version.part.3"],
            _folder.Names.Where(name => name.Contains(".part.", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("inof mesh.graph", "did you mean 'terapart info'?")]
    [InlineData("evalute mesh.graph blocks", "did you mean 'terapart evaluate'?")]
    [InlineData("mesh.graph 2 --contigous", "did you mean --contiguous?")]
    [InlineData("mesh.graph 2 --memory 1G", "did you mean --memory-limit?")]
    [InlineData("mesh.graph 2 -threads 2", "did you mean --threads?")]
    [InlineData("info --jsn mesh.graph", "did you mean --json?")]
    [InlineData("info mesh.graph --frobnicate", "no option '--frobnicate'; see 'terapart info --help'")]
    public void ASlipGetsASuggestion(string arguments, string advice) =>
        _folder.Run($"terapart {arguments}").Failed(2, advice);

    [Theory]
    [InlineData("-k 4 -P st", "strong")]
    [InlineData("--objective ", "cut max-cut volume")]
    [InlineData("-k ", "")]
    [InlineData("--generate rg", "rgg2d")]
    [InlineData("--temp-dir ", "")]
    [InlineData("--fixed me", "mesh.graph")]
    [InlineData("split --split", "--split-hubs")]
    [InlineData("eva", "evaluate")]
    [InlineData("info me", "mesh.graph")]
    [InlineData("run -t 2 ", "pagerank wcc")]
    public void BashCompletes(string typed, string offers)
    {
        string[] words = ["terapart", .. typed.Split(' ')];
        string script = $"source <(terapart completion bash); COMP_WORDS=('{string.Join("' '", words)}'); "
            + $"COMP_CWORD={words.Length - 1}; _terapart; echo \"${{COMPREPLY[@]}}\"";
        Assert.Equal($"{offers}\n", _folder.Run(script).Succeeded().Output);
    }

    [WithToolsFact("fish")]
    public void SoDoesFish() => Assert.Equal("default\nfast\nstrong\n", _folder.Run(
        "fish --no-config -c 'terapart completion fish | source; complete -C \"terapart -P \"'").Succeeded().Output);

    [WithToolsFact("groff")]
    public void TheManPageIsSoundAndHasEveryOption()
    {
        var page = _folder.Run("terapart help --man | groff -man -ww -Tascii -P-cbou -rHY=0").Succeeded();
        Assert.Empty(page.Error);
        string help = _folder.Run("for name in partition split run convert; do terapart help $name; done").Output;
        var options = Regex.Matches(help, @"(?m)^  (?:-\w, )?(--[a-z0-9-]+)").Select(row => row.Groups[1].Value).ToHashSet();
        Assert.InRange(options.Count, 40, 100);
        Assert.All(options, option => Assert.Contains(option, page.Output, StringComparison.Ordinal));
    }

    [Fact]
    public void ProgressCoversTheWholeRunAndNeverFalls()
    {
        var fractions = new Fractions();
        var options = new PartitionOptions(16) { Preset = Preset.Strong, Contiguous = true };
        string path = _folder.Write("grid", Shapes.Grid(120, 120).ToMetis());
        GraphPartitioner.Partition(GraphSource.FromFile(path), options, progress: fractions);
        Assert.Equal(fractions.Order(), fractions);
        Assert.True(fractions[0] == 0 && fractions[^1] is > 0.3 and < 1, string.Join(' ', fractions));
    }

    public void Dispose() => _folder.Dispose();

    private sealed class Fractions : List<double>, IProgress<PartitionProgress>
    {
        public void Report(PartitionProgress value) => Add(value.Fraction);
    }
}
