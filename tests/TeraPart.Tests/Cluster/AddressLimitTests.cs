using System.Globalization;

namespace TeraPart.Tests.Cluster;

/// <summary>Under 'ulimit -v' and 'ulimit -d', as schedulers set them.</summary>
public sealed class AddressLimitTests : IDisposable
{
    private const long SpareKibibytes = 512 << 10;

    private static readonly string[] Limits = ["-v", "-d"];

    private readonly TempFolder _folder = new();

    public AddressLimitTests() => _folder.Run("""
        set -e
        terapart generate rhg,n=60000,d=12 g.graph
        terapart convert g.graph g.edges
        tail -n +2 g.edges | sed 's/[0-9]\+/v&/g' | gzip > named.gz
        terapart g.graph 8 -o blocks
        """).Succeeded();

    [WithToolsFact("time")]
    public void EveryCommandWorksAtTwiceItsPeakAndHalfAGibibyte()
    {
        string[] commands =
        [
            "g.graph 64 -P strong -o out", "named.gz 500 -o out", "- 8 -o out < g.graph", "g.graph 8 -a go -o out",
            "evaluate g.graph blocks", "convert named.gz out.tpg", "generate rmat,n=50000 out.bin",
            "split g.graph blocks pieces", "run pagerank g.edges -o out",
        ];
        foreach (int threads in new[] { 2, 64 })
        {
            foreach (string command in commands)
            {
                var outcomes = RunAtTwiceThePeak($"terapart {command} -t {threads} --json");
                Assert.All(outcomes, outcome => Assert.Equal(threads, outcome["threads"]));
            }
        }
    }

    [WithToolsFact("time", "gpmetis")]
    public void SoDoesTheLibraryInsideAnotherProgram()
    {
        foreach (int threads in new[] { 2, 64 })
        {
            string preload = $"TERAPART_THREADS={threads} LD_PRELOAD='{NativeBinary.Library}'";
            Assert.All(
                RunAtTwiceThePeak($"env {preload} gpmetis g.graph 16"),
                outcome => Assert.Contains("Edgecut", outcome.Output, StringComparison.Ordinal));
        }
    }

    [Fact]
    public void BelowThatARunSpillsOrEndsWithAMessage()
    {
        int[] mebibytes = [20, 30, 45, 70, 85, 90, 95, 105, 130];
        var outcomes = Limits.SelectMany(limit => mebibytes.Select(size =>
            _folder.Run($"ulimit {limit} {size << 10}; terapart named.gz 8 -t 64 -o out --temp-dir ."))).ToLookup(
            outcome => outcome.ExitCode == 0);
        Assert.NotEmpty(outcomes[true]);
        Assert.NotEmpty(outcomes[false]);
        Assert.All(outcomes[false], outcome => outcome.Failed(1, "out of memory"));
    }

    [WithToolsFact("gpmetis")]
    public void TheLibraryThenReturnsAnErrorToItsHost()
    {
        var outcome = _folder.Run($"ulimit -v 60000; LD_PRELOAD='{NativeBinary.Library}' gpmetis g.graph 16");
        Assert.Contains("'ulimit -v' leaves too little", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("Metis returned with an error", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void AHugeLimitOnTheStackCostsNoAddresses() =>
        _folder.Run("ulimit -s 500000 || ulimit -s hard; ulimit -v 600000; terapart named.gz 8 -o out").Succeeded();

    public void Dispose() => _folder.Dispose();

    private Outcome[] RunAtTwiceThePeak(string command)
    {
        _folder.Run($"rm -rf pieces; env time -o peak -f %M {command}").Succeeded();
        long limit = 2 * long.Parse(File.ReadAllText(_folder["peak"]), CultureInfo.InvariantCulture) + SpareKibibytes;
        return Array.ConvertAll(
            Limits, kind => _folder.Run($"rm -rf pieces; ulimit {kind} {limit}; {command}").Succeeded());
    }
}
