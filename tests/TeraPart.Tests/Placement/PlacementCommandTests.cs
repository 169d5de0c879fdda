using static TeraPart.Tests.Placement.PlainPlacement;

namespace TeraPart.Tests.Placement;

public sealed class PlacementCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(40, 40);
    private readonly int[] _tiles = Tiles(40, 2);

    public PlacementCommandTests()
    {
        _folder.Write("g.graph", _grid.ToMetis());
        _folder.Write("old", string.Concat(_tiles.Select(block => $"{block}\n")));
    }

    [Theory]
    [InlineData("v{0}")]
    [InlineData("{0}0")]
    public void YesterdaysFileMayHaveOtherIds(string spelling)
    {
        string Name(int vertex) => string.Format(null, spelling, vertex + 1);
        string Edges(Func<int, bool> has) => string.Concat(_grid.Edges.Where(edge => has(edge.From) && has(edge.To)).Select(edge => $"{Name(edge.From)} {Name(edge.To)}\n"));
        Dictionary<string, string> Read(string name) => File.ReadLines(_folder[name]).Select(line => line.Split()).ToDictionary(row => row[0], row => row[1]);
        _folder.Write("monday.txt", Edges(vertex => vertex < 1560));
        _folder.Write("tuesday.txt", Edges(vertex => vertex >= 80));
        _folder.Run("terapart -k 4 monday.txt -o before").Succeeded();

        var outcome = _folder.Run("terapart -k 4 tuesday.txt --from before -o after --json").Succeeded();

        var (before, after) = (Read("before"), Read("after"));
        Assert.Equal(after.Count(row => before.GetValueOrDefault(row.Key, row.Value) != row.Value), outcome["moved"]);
        Assert.InRange(outcome["moved"], 0, 150);
        Assert.Equal(40, outcome["newVertices"]);
        Assert.Contains("no longer has 80 of its 1560 ids", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(outcome["moved"], _folder.Run("terapart evaluate tuesday.txt after --from before --json").Succeeded()["moved"]);
    }

    [Theory]
    [InlineData("head -1500 old", "the last 100 are taken as new")]
    [InlineData("cat old; echo 3", "its last 1 are taken as gone")]
    public void RowsWithoutIdsMayBeFewerOrMore(string rows, string warning) =>
        _folder.Run($"({rows}) >other && terapart -k 4 g.graph --from other --no-output").Failed(0, "warning", warning);

    [Fact]
    public void FreeMovesFitBlocksToAMachineThatTheyIgnored()
    {
        _folder.Write("stripes", string.Concat(Enumerable.Range(0, 1600).Select(vertex => $"{vertex / 200 * 3 % 8}\n")));

        var outcome = _folder.Run("terapart -k 2x4 g.graph --from stripes --move-cost 0 --no-output --json").Succeeded();

        Assert.InRange(outcome["machineCost"], 400, 600);
    }

    [Fact]
    public void BlocksOfRenumberedVerticesGetAWarning()
    {
        int[] shuffled = [.. _tiles];
        new Random(1).Shuffle(shuffled);
        _folder.Write("shuffled", string.Concat(shuffled.Select(block => $"{block}\n")));

        _folder.Run("terapart -k 4 g.graph --from shuffled --no-output").Failed(0, "warning", "as random ones would");
        Assert.DoesNotContain("warning", _folder.Run("terapart -k 4 g.graph --from old --no-output").Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("seq 5000 6000 | sed 's/$/ 1/' >p; terapart -k 4 g.graph --from p", "only 0 of its 1001 ids")]
    [InlineData("head -20 old >p; terapart -k 4 g.graph --from p", "belongs to another graph")]
    [InlineData("sed 7s/.*/-2/ old >p; terapart -k 4 g.graph --from p", "-1 for a new vertex")]
    [InlineData("sed '7s/.*//' old | head -1500 >p; terapart -k 4 g.graph --from p", "vertex 7")]
    [InlineData("printf 'a b\\nb c\\nc d\\n' >e.txt; printf '0\\n1\\n1\\n' >p; terapart -k 2 e.txt --from p", "start each row with its id")]
    [InlineData("cp old old.vtu; terapart -k 4 g.graph --from old.vtu", "is not read back")]
    [InlineData("terapart -k 4 g.graph --max-moved 5%", "--max-moved needs --from")]
    [InlineData("terapart evaluate g.graph old --max-moved 5%", "--max-moved needs --from")]
    [InlineData("terapart -k 4 g.graph --move-cost 1", "--move-cost needs --from")]
    [InlineData("terapart -k 4 g.graph --from old --move-cost -1", "0 or more")]
    [InlineData("terapart -k 4 g.graph --from old --max-moved 120%", "from 0 to 100%")]
    [InlineData("terapart -k 4 g.graph --from old --refine old", "--from and --refine")]
    [InlineData("terapart -k 4 g.graph --from old --objective volume", "--from and --objective volume")]
    [InlineData("terapart -k 2x2 g.graph -a ldg", "-k AxBxC")]
    [InlineData("terapart -k 2x g.graph", "a machine such as 8x2x8")]
    [InlineData("terapart -k 2x0 g.graph", "a machine such as 8x2x8")]
    [InlineData("terapart -k 99999x99999 g.graph", "too many")]
    [InlineData("terapart -k 2x2 g.graph --distances 1,10", "from the top down")]
    [InlineData("terapart -k 2x2 g.graph --distances 100,10,1", "has 3 numbers")]
    [InlineData("terapart -k 4 g.graph 2x2", "give the number of blocks once")]
    public void WhatMakesNoSenseIsRefused(string command, string message) => _folder.Run(command).Failed(2, message);

    [Fact]
    public void AMissedLimitOnMovesIsExit3WithBalancedBlocks()
    {
        _folder.Run("terapart -k 5 g.graph --from old --max-moved 5% -o p").Failed(3, "above the limit of 80", "--max-moved");
        _grid.AssertValid(_folder.ReadBlocks("p"), 5);
        Assert.Equal(4 * (400 - _grid.Limit(5)), Moved(_tiles, _folder.ReadBlocks("p")));
        _folder.Run("terapart evaluate g.graph p --from old --max-moved 5%").Failed(3, "above the limit of 80");
        _folder.Run("terapart evaluate g.graph p --from old --max-moved 20%").Succeeded();
    }

    [Fact]
    public void TheSmallVerticesAreTheOnesThatMove()
    {
        // One vertex must leave block 0. Vertex 3 would cut one edge, and vertex 1 two, but that is far smaller.
        _folder.Write("path.graph", "4 3 100\n1 2\n50 1 3\n100 2 4\n1 3\n");
        _folder.Write("before", "0\n0\n0\n1\n");
        var outcome = _folder.Run("terapart -k 2 -e 0 path.graph --from before --move-cost 1 -o p --json").Succeeded();
        Assert.Equal([1, 0, 0, 1], _folder.ReadBlocks("p"));
        Assert.Equal(1.0 / 152, outcome.Json.GetProperty("movedShare").GetDouble());
    }

    [Fact]
    public void TheSummaryAndTheReportGiveTheLevelsAndTheMoves()
    {
        var outcome = _folder.Run("terapart g.graph 3x2 --distances 7,2 --from old --report r.html --json").Succeeded();
        int[] blocks = _folder.ReadBlocks("g.graph.part.6");
        long[] cuts = _grid.LevelCuts(blocks, [3, 2]);
        Assert.Equal(cuts, outcome.Json.GetProperty("levelCuts").EnumerateArray().Select(cut => cut.GetInt64()));
        Assert.Equal((7 * cuts[0] + 2 * cuts[1], Moved(_tiles, blocks)), (outcome["machineCost"], outcome["moved"]));
        Assert.Contains($"<dt>Cut at level 2</dt><dd>{cuts[1]}<", File.ReadAllText(_folder["r.html"]), StringComparison.Ordinal);
        Assert.Contains($"<dt>Moved</dt><dd>{outcome["moved"]}<", File.ReadAllText(_folder["r.html"]), StringComparison.Ordinal);
        string text = _folder.Run("terapart evaluate g.graph g.graph.part.6 -k 3x2 --from old").Succeeded().Output;
        Assert.Contains($"cuts {cuts[0]} x 10 + {cuts[1]} x 1", text, StringComparison.Ordinal);
        Assert.Contains("sends most", text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("-k 20 --from p")]
    [InlineData("-k 5x4 --from p --max-moved 30% --contiguous")]
    [InlineData("-k 4x2x4")]
    public void AMemoryLimitHolds(string options)
    {
        const string Graph = "terapart --generate rgg2d,n=200000,d=24";
        _folder.Run($"{Graph} -k 16 -P fast -o p").Succeeded();
        Assert.InRange(_folder.Run($"{Graph} {options} --memory-limit 64M --no-output --json").Succeeded()["peakMemoryBytes"], 1, 64 << 20);
    }

    [WithToolsFact("gpmetis")]
    public void RecursiveBisectionKeepsNearNumbersAsNearAsMetisDoes()
    {
        var cube = Cube(40);
        _folder.Write("cube", cube.ToMetis());
        long BetweenGroups(string program)
        {
            _folder.Run($"{program} -ptype=rb cube 128").Succeeded();
            return cube.LevelCuts(_folder.ReadBlocks("cube.part.128"), [8, 16])[0];
        }
        Assert.InRange(BetweenGroups("terapart gpmetis"), 0, 1.02 * BetweenGroups("gpmetis"));
    }

    public void Dispose() => _folder.Dispose();
}
