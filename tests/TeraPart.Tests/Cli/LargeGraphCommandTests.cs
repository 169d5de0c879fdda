using System.Globalization;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Cli;

/// <summary>The memory limit and the online mode, as users meet them.</summary>
public sealed class LargeGraphCommandTests : IDisposable
{
    private const string Dense = "rmat,n=2^17,d=128";

    private readonly TempFolder _folder = new();

    [WithToolsFact("time")]
    public void TheLeastLimitThatIsNamedHoldsForEveryFormat()
    {
        _folder.Run($"mkdir spill && terapart generate {Dense} g.tpg && for s in graph bin mtx edges; do terapart convert g.tpg g.$s || exit 1; done && gzip -1 g.graph").Succeeded();
        foreach (string name in new[] { "g.tpg", "g.graph.gz", "g.bin", "g.mtx", "g.edges" })
        {
            var refusal = _folder.Run($"terapart {name} 64 --memory-limit 20M");
            refusal.Failed(1, "the least that will do");
            int least = int.Parse(Regex.Match(refusal.Error, "--memory-limit ([0-9]+)M").Groups[1].Value, CultureInfo.InvariantCulture);
            Assert.Equal(34, least);

            var outcome = _folder.Run($"env time -o peak -f %M terapart {name} 64 --memory-limit {least}M -t 16 --temp-dir spill -o out --json").Succeeded();
            Assert.True(outcome.Json.GetProperty("graphOnDisk").GetBoolean());
            Assert.InRange(long.Parse(File.ReadAllText(_folder["peak"]), CultureInfo.InvariantCulture), 1, least << 10);
            Assert.Equal(outcome["cut"], _folder.Run($"terapart evaluate {name} out --json").Succeeded()["cut"]);
        }
        Assert.Empty(Directory.GetFileSystemEntries(_folder["spill"]));
    }

    [Fact]
    public void AGeneratorNamesTheLeastLimitBeforeItStarts() => _folder.Run("terapart --generate rgg2d,n=2^30 -k 2 --memory-limit 1G").Failed(1, "--memory-limit 16416M");

    [Fact]
    public void SpillFilesHaveNoNameEvenWhileTheyAreOpen()
    {
        _folder.Run("""
            mkdir spill; terapart --generate rmat,n=2^20,d=256 -k 8 --memory-limit 48M --temp-dir spill --no-output & run=$!
            until ls -l /proc/$run/fd | grep -q 'spill (deleted)'; do kill -0 $run || exit 1; sleep 0.01; done
            kill -STOP $run; while [ -n "$(ls spill)" ]; do kill -CONT $run; sleep 0.01; kill -STOP $run; done
            kill -KILL $run; wait $run; [ $? = 137 ]
            """).Succeeded();
        Assert.Empty(Directory.GetFileSystemEntries(_folder["spill"]));
    }

    [Fact]
    public void AFullTemporaryDiskIsAClearError()
    {
        _folder.Run($"ulimit -f 4000; terapart --generate {Dense} -k 8 --memory-limit 34M --temp-dir . -o out").Failed(1, "temporary data cannot be written", "--temp-dir");
        Assert.Empty(_folder.Names);
    }

    [Fact]
    public void ABatchIsAnsweredBeforeTheNextArrives()
    {
        var grid = Shapes.Grid(6, 5);
        _folder.Write("grid", grid.ToMetis());
        // The second part is sent only once the first ten answers are in.
        _folder.Run("""
            touch out
            { head -11 grid; for i in $(seq 2000); do [ $(wc -l < out) = 10 ] && exec tail -n +12 grid; sleep 0.01; done; } | terapart - 3 --batch-size 10 -o - >> out
            """).Succeeded();
        grid.AssertValid(_folder.ReadBlocks("out"), 3);
    }

    [Fact]
    public void TheOnlineModeReadsWeightsCommentsAndArchives()
    {
        var plain = Shapes.Mixed(new Random(1), 3000, 9, 3);
        _folder.Write("graph", "% about\r\n" + plain.ToMetis(new Random(2)).Replace("\n", "\r\n% between\r\n", StringComparison.Ordinal));
        long cut = _folder.Run("gzip < graph | terapart - 5 --batch-size 700 -o out --json").Succeeded()["cut"];
        plain.AssertValid(_folder.ReadBlocks("out"), 5);
        Assert.Equal(plain.Cut(_folder.ReadBlocks("out")), cut);
    }

    [Theory]
    [InlineData("4 2/2/3/4/1/", "only one of its ends")]
    [InlineData("4 3/2/1 3/2 9/3/", "line 4")]
    [InlineData("4 3/2/1 3/", "cut short")]
    [InlineData("3 4/2/1 3/2/", "each edge counts once")]
    [InlineData("a,b/b,c/", "only METIS")]
    [InlineData("2 1 10 2/1 1 2/1 1 1/", "only one")]
    public void TheOnlineModeRefusesBadFilesAndLeavesNoOutput(string text, string message)
    {
        _folder.Write("bad", text.Replace('/', '\n'));
        _folder.Run("cat bad | terapart - 2 --batch-size 2 -o out").Failed(2, message);
        Assert.Equal(["bad"], _folder.Names);
    }

    public void Dispose() => _folder.Dispose();
}
