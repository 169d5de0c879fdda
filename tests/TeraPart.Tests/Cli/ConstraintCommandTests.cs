namespace TeraPart.Tests.Cli;

public sealed class ConstraintCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public ConstraintCommandTests() => _folder.Write("grid", Shapes.Grid(40, 25).ToMetis());

    [Fact]
    public void ComponentsShareOutTheConnectedBlocks()
    {
        var paths = Shapes.Path(40);
        paths.Arcs[9].Remove(10);
        paths.Arcs[10].Remove(9);
        _folder.Write("paths", paths.ToMetis());
        _folder.Run("terapart paths 4 --contiguous -o out").Succeeded();
        Assert.Equal([10, 10, 10, 10], paths.BlockWeights(_folder.ReadBlocks("out"), 4));
        Assert.Equal(4, paths.Pieces(_folder.ReadBlocks("out")));
        _folder.Run("terapart paths 2 --contiguous -o out").Failed(3, "2 components", "raise k");

        _folder.Write("five", "10 5\n2\n1\n4\n3\n6\n5\n8\n7\n10\n9\n");
        _folder.Run("terapart five 2 --contiguous -o out").Failed(3, "5 components");
        _folder.Run("terapart evaluate five out --contiguous").Failed(3, "connected pieces");
    }

    [Theory]
    [InlineData("rmat,n=30000,d=16 -P fast")]
    [InlineData("rhg,n=100000,d=12")]
    [InlineData("grid3d,n=100000")]
    public void DeterministicFilesAreIdentical(string graph) =>
        _folder.Run($"for t in 1 2 8; do terapart --generate {graph} -k 40 --deterministic -t $t -o $t.part || exit 1; done; cmp 1.part 2.part && cmp 1.part 8.part").Succeeded();

    [Fact]
    public void UnlistedBlocksSplitTheRestOfTheShares()
    {
        _folder.Write("shares", "\uFEFF% the large ones\r\n0 = 0.5\r\n1-2:0=0.2\r\n");
        _folder.Run("terapart grid 5 -e 0 --target-weights shares -o out").Succeeded();
        Assert.Equal([500, 200, 200, 50, 50], Shapes.Grid(40, 25).BlockWeights(_folder.ReadBlocks("out"), 5));
        _folder.Run("terapart evaluate grid out --target-weights shares").Succeeded();
        _folder.Run("terapart evaluate grid out").Failed(3, "above the limit");
    }

    [Theory]
    [InlineData("0=0.5\n1=half", "line 2")]
    [InlineData("0=0,5", "line 1")]
    [InlineData("7=0.5", "blocks are numbered 0 to 3")]
    [InlineData("0:1=0.5", "constraints 0 to 0")]
    [InlineData("0-1=0.5", "leaves nothing")]
    [InlineData("", "lists no share")]
    public void BadSharesAreRefused(string text, string message)
    {
        _folder.Write("shares", text);
        _folder.Run("terapart grid 4 --target-weights shares").Failed(2, "shares", message);
    }

    [Theory]
    [InlineData("-a pulp -P fast", "-P")]
    [InlineData("-a pulp --deterministic", "--deterministic")]
    [InlineData("-a pulp --refine grid", "--refine")]
    [InlineData("--pulp 1,1,1,1,1", "-a pulp")]
    [InlineData("-a pulp --pulp 1,1", "five numbers")]
    [InlineData("--objective area", "cut, volume, max-cut")]
    [InlineData("--memory-limit lots", "512M")]
    [InlineData("--memory-limit 1G --deterministic", "--deterministic")]
    [InlineData("--memory-limit 1G --objective volume", "--objective volume")]
    [InlineData("--passes 3", "-a ldg")]
    [InlineData("-a ldg --batch-size 9", "-a sml")]
    [InlineData("-a hash --order random", "--order")]
    [InlineData("--batch-size 9 --contiguous", "--contiguous")]
    [InlineData("--batch-size 9 --symmetrize", "--symmetrize")]
    [InlineData("--batch-size 9 --report page.html", "--report")]
    [InlineData("--go-buffer 25", "-a go")]
    public void OptionsThatDoNotGoTogetherAreRefusedByName(string options, string message) => _folder.Run($"terapart missing 4 {options}").Failed(2, message);

    [WithToolsFact("gpmetis")]
    public void GpmetisIsMatchedOnItsOwnOptionsAndItsPartitionsAreImproved()
    {
        _folder.Run("terapart generate grid3d,n=27000 cube.graph && terapart generate rgg2d,n=20000,d=24 disks.graph").Succeeded();
        foreach (var (theirs, ours, key) in new[] { ("-contig", "--contiguous", "cut"), ("-objtype=vol", "--objective volume", "volume"), ("", "--refine $g.part.16", "cut") })
        {
            double RatioOn(string graph) =>
                1.0 / _folder.Run($"g={graph}; gpmetis {theirs} $g 16 >/dev/null && terapart evaluate $g $g.part.16 -e 0.1 --json").Succeeded()[key]
                * _folder.Run($"g={graph}; terapart $g 16 -t 1 {ours} -o ours --json").Succeeded()[key];
            Assert.InRange(RatioOn("cube.graph") * RatioOn("disks.graph"), 0.1, 1);
        }
    }

    public void Dispose() => _folder.Dispose();
}
