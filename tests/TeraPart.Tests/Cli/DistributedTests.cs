using System.Text;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Cli;

/// <summary>Real launchers and libraries, talking through shared memory only.</summary>
public sealed class DistributedTests : IDisposable
{
    private const string OpenMpi = Launchers.OpenMpi, Mpich = Launchers.Mpich;

    /// <summary>Gives global ids beyond 2^32, exchanges in pieces, and many levels.</summary>
    private const string Lowered = "--lowered-thresholds";

    private readonly TempFolder _folder = new();

    [WithToolsFact(OpenMpi)]
    public void EveryFormatGivesAValidPartitionOnOneToFourRanks()
    {
        var random = new Random(1);
        for (int ranks = 1; ranks <= 4; ranks++)
        {
            var plain = Shapes.Mixed(random, 900, random.Pick(1, 9, 1L << 40));
            _folder.Write("g.graph", "% about\n" + plain.ToMetis(random).Replace("\n\n", "\n\n% between\n", StringComparison.Ordinal));
            _folder.Write("g.bin", plain.ToParhip(plain.HasEdgeWeights ? 0 : random.Pick(0, 15)));
            _folder.Write("g.tpg", Loaded.Convert(plain.ToParhip(), GraphFormat.Tpg));
            foreach (string name in new[] { "g.graph", "g.bin", "g.tpg" })
                AssertValid(plain, ranks, $"{name} {Lowered} -t {random.Pick(1, 3)} -P {random.Pick("fast", "default")}", random.Pick(2, 7, 64, 450));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void AShuffledMeshIsRegroupedWithAllItsColumns()
    {
        var random = new Random(2);
        foreach (int ranks in new[] { 2, 5 })
        {
            var plain = Shapes.ShuffledGrid(random, 70, heaviestEdge: random.Pick(1, 1L << 34), heaviestVertex: 9);
            int[] pins = [.. plain.Weights.Select(_ => random.Next(200) == 0 ? random.Next(6) : -1)];
            _folder.Write("g", plain.ToMetis());
            _folder.Write("pins", string.Concat(pins.Select(pin => $"{pin}\n")));

            var pinned = Launch(ranks, $"g 6 {Lowered} -t 16 --fixed pins --balance-edges 10% -o p --json -v").Succeeded();
            int[] blocks = _folder.ReadBlocks("p");
            Assert.Contains("regrouped", pinned.Error, StringComparison.Ordinal);
            plain.AssertValid(blocks, 6);
            Assert.Equal(plain.Cut(blocks), pinned["cut"]);
            Assert.All(pins.Zip(blocks), each => Assert.True(each.First < 0 || each.First == each.Second));
            Assert.InRange(Launch(ranks, $"g 6 {Lowered} --from p -o q --json").Succeeded()["moved"], 0, plain.VertexCount / 100);
        }
    }

    [WithToolsFact(OpenMpi)]
    public void ABoundaryThatRunsAlongTheSeamsIsStraightened()
    {
        // Each rank has one block of a grid, whose edge towards the next is ragged.
        const int Side = 240;
        int BlockAt(int place) => Math.Min(3, (place / Side + (place % Side / 3 % 2 * 2)) / (Side / 4 + 1));
        int[] places = [.. Enumerable.Range(0, Side * Side).OrderBy(BlockAt)];
        int[] vertexAt = [.. places.Index().OrderBy(each => each.Item).Select(each => each.Index)];
        var plain = new PlainGraph(places.Length);
        foreach (var (from, to, _) in Shapes.Grid(Side, Side).Edges)
            plain.Connect(vertexAt[from], vertexAt[to], 1);
        _folder.Write("g", plain.ToMetis());
        _folder.Write("old", string.Concat(places.Select(place => $"{BlockAt(place)}\n")));

        long cut = Launch(4, "g 4 -P fast -e 10% --from old --max-moved 4% -o p --json").Succeeded()["cut"];

        Assert.Equal(plain.Cut(_folder.ReadBlocks("p")), cut);
        Assert.InRange(cut, 2 * Side, 1.15 * 3 * Side);
    }

    [WithToolsFact(OpenMpi)]
    public void RanksWriteArraysAndQuotedNames()
    {
        var grid = Shapes.Grid(30, 20);
        _folder.Write("grid", grid.ToMetis());
        long cut = Launch(3, $"grid 4 {Lowered} -o p.npy --json").Succeeded()["cut"];
        Assert.Equal(cut, grid.Cut(PartitionFileCommandTests.ElementsOf(_folder["p.npy"])));

        _folder.Write("names.tpg", grid.ToTpg(AwkwardNames.Draw(new Random(1), 600, withLineFeeds: true)));
        cut = Launch(2, "names.tpg 4 -o p --json").Succeeded()["cut"];
        Assert.Equal(cut, _folder.Run("terapart evaluate names.tpg p --json").Succeeded()["cut"]);
        Launch(2, "names.tpg 4 -o p.npy").Failed(2, "are names");

        string ones = string.Concat(grid.Edges.Select(edge => $"{edge.From + 1} {edge.To + 1}\n"));
        _folder.Write("ones.tpg", Loaded.Convert(Encoding.ASCII.GetBytes(ones), GraphFormat.Tpg));
        _folder.Write("gap.tpg", Loaded.Convert(Encoding.ASCII.GetBytes(ones + "600 602\n"), GraphFormat.Tpg));
        Launch(2, $"ones.tpg 4 {Lowered} -o p.npy").Failed(0, "the id i + 1");
        Launch(2, $"gap.tpg 4 {Lowered} -o p.npy").Failed(2, "have gaps", "--vertices 603");
    }

    [WithToolsFact(OpenMpi)]
    public void RanksMoveLittleAndFollowAMachine()
    {
        var grid = Shapes.Grid(120, 120);
        int[] before = [.. Placement.PlainPlacement.Tiles(120, 4).Select((tile, vertex) => vertex % 23 == 0 ? -1 : tile)];
        _folder.Write("grid", grid.ToMetis());
        _folder.Write("old", string.Concat(before.Select(block => $"{block}\n")));
        foreach (var (ranks, k, options, mostMoved) in new[] { (2, 16, "", 0.01), (3, 20, Lowered, 0.26), (3, 12, "--max-moved 30%", 0.3), (2, 20, "--max-moved 18.5% -P strong", 0.185) })
        {
            long moved = Launch(ranks, $"grid {k} --from old {options} -o p --json").Succeeded()["moved"];
            grid.AssertValid(_folder.ReadBlocks("p"), k);
            Assert.Equal(Placement.PlainPlacement.Moved(before, _folder.ReadBlocks("p")), moved);
            Assert.InRange(moved, 0, mostMoved * grid.VertexCount);
        }
        foreach (string options in new[] { "", Lowered })
        {
            var outcome = Launch(3, $"grid 4x3x3 {options} -o p --json").Succeeded();
            long[] cuts = Placement.PlainPlacement.LevelCuts(grid, _folder.ReadBlocks("p"), [4, 3, 3]);
            grid.AssertValid(_folder.ReadBlocks("p"), 36);
            Assert.Equal(100 * cuts[0] + 10 * cuts[1] + cuts[2], outcome["machineCost"]);
            Assert.InRange(cuts[0], 0, (options == Lowered ? 1.7 : 1.25) * 240);
        }
    }

    [WithToolsFact(Mpich)]
    public void MpichWorksToo()
    {
        var grid = Shapes.Grid(120, 100);
        _folder.Write("grid", grid.ToMetis());
        Assert.InRange(AssertValid(grid, 2, "grid", 16, Mpich), 500, 900);
        _folder.Write("bad", "4 2\n2\n3\n4\n1\n");
        Launch(2, $"bad 2 {Lowered}", Mpich).Failed(2, "vertex 1 lists neighbour 2, but 2 does not list 1");
    }

    [WithToolsFact(OpenMpi)]
    public void GeneratedGraphsAreTheSameAsInOneProcessAndCutNearlyAsWell()
    {
        foreach (string spec in new[] { "rgg2d,n=60000,d=12", "rhg,n=30000", "rmat,n=20000", "ws,n=30000", "grid3d,n=50000" })
        {
            long cut = Launch(3, $"--generate {spec} -k 24 -o out --json").Succeeded()["cut"];
            Assert.Equal(cut, _folder.Run($"terapart generate {spec} g.bin -q && terapart evaluate g.bin out -k 24 --json").Succeeded()["cut"]);
            Assert.InRange(cut, 1, 1.3 * _folder.Run("terapart g.bin 24 -t 1 --no-output --json").Succeeded()["cut"]);
        }
    }

    [WithToolsFact(OpenMpi)]
    public void GeneratedIdsMayLieBeyond2To32AndRanksMayHaveNone()
    {
        foreach (string spec in new[] { "rmat,n=900,d=6", "rhg,n=2,d=1", "rmat,n=2,d=1" })
        {
            var outcome = Launch(3, $"--generate {spec} -k 2 {Lowered} -o out --json").Succeeded();
            var alone = _folder.Run($"terapart generate {spec} g.bin -q && terapart evaluate g.bin out --json").Succeeded();
            Assert.Equal((alone["edges"], alone["cut"]), (outcome["edges"], outcome["cut"]));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void MoreRanksThanVerticesAndAsManyBlocks()
    {
        _folder.Write("path", Shapes.Path(3).ToMetis());
        Assert.Equal(2, AssertValid(Shapes.Path(3), 4, "path", 3));
        Assert.Equal(0, AssertValid(Shapes.Path(3), 4, "path", 1));
        AssertValid(Shapes.Path(3), 4, "path -a pulp", 2);
        _folder.Write("isolated", "3 1\n2\n1\n");
        AssertValid(new PlainGraph(3).Connect(0, 1), 3, "isolated", 2);
        _folder.Write("grid", Shapes.Grid(20, 20).ToMetis());
        AssertValid(Shapes.Grid(20, 20), 3, $"grid {Lowered}", 400);
    }

    [WithToolsFact(OpenMpi)]
    public void BothAlgorithmsMeetSeveralConstraints()
    {
        var grid = Shapes.Grid(40, 40);
        long[] marks = [.. Enumerable.Range(0, 1600).Select(vertex => vertex % 40 < 10 && vertex < 400 ? 1L : 0)];
        _folder.Write("grid", grid.ToMetisWith(marks));
        foreach (string options in new[] { Lowered, "-a pulp", "-a pulp --balance-edges 0.05" })
        {
            Assert.InRange(AssertValid(grid, 3, $"grid {options}", 4), 80, 800);
            Assert.True(PlainGraph.IsBalanced(marks, _folder.ReadBlocks("out"), 4));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void WeightsThatNoSingleMoveBalancesArePacked()
    {
        var random = new Random(1);
        long[] weights = [.. Enumerable.Range(0, 10_000).Select(_ => random.NextInt64(50, 100))];
        _folder.Write("ring", Shapes.WeightedRing(weights).ToMetis());
        foreach (var (ranks, options) in new[] { (2, ""), (4, Lowered), (3, "-a pulp") })
        {
            Launch(ranks, $"ring -k 1000 -o out {options}").Succeeded();
            Assert.True(PlainGraph.IsBalanced(weights, _folder.ReadBlocks("out"), 1000));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void StrongRunsJetAcrossRanksAndCutsAsOneProcessDoes()
    {
        _folder.Run("terapart generate ws,n=4000,d=12,p=0.3 g.bin").Succeeded();
        var outcome = Launch(3, $"g.bin 8 -P strong {Lowered} -o out --json -v").Succeeded();
        Assert.Matches(@"level +0 .* after Jet", outcome.Error);
        Assert.Equal(outcome["cut"], _folder.Run("terapart evaluate g.bin out --json").Succeeded()["cut"]);
        Assert.InRange(outcome["cut"], 1, 1.05 * _folder.Run("terapart g.bin 8 -P strong --no-output --json").Succeeded()["cut"]);
    }

    [WithToolsFact(OpenMpi)]
    public void ACoreIsGatheredWhereverTheOtherVerticesOfItsBlockLie()
    {
        _folder.Run("terapart generate rmat,n=2^15,d=24 g.bin").Succeeded();
        long alone = _folder.Run("terapart g.bin 16 -P fast --no-output --json").Succeeded()["cut"];
        for (int seed = 0; seed < 6; seed++)
            Assert.InRange(Launch(2, $"g.bin 16 -P fast -t 1 -s {seed} --no-output --json").Succeeded()["cut"], 1, 1.05 * alone);
    }

    [WithToolsFact(OpenMpi)]
    public void AnEdgeWithTwoWeightsIsFoundInRowsOfAnyLength()
    {
        foreach (int leaves in new[] { 1, 8, 9, 20 })
        {
            string centre = string.Join(' ', Enumerable.Range(2, leaves).Select(leaf => $"{leaf} 5"));
            string others = string.Concat(Enumerable.Repeat("1 5\n", leaves - 1));
            _folder.Write("star", $"{leaves + 1} {leaves} 1\n{centre}\n{others}1 {5 + (1L << 32)}\n");
            Launch(2, "star 2 -f metis --no-output").Failed(2, "on its way back");
        }
    }

    [WithToolsFact(OpenMpi)]
    public void BothAlgorithmsLowerTheWorstBlocksCutAndKeepFloors()
    {
        // Blocks in the dense half cut far more than those in the sparse one.
        var plain = Shapes.Grid(60, 60);
        var random = new Random(1);
        for (int edge = 0; edge < 3000; edge++)
            plain.Connect(random.Next(450), 450 + random.Next(450));
        _folder.Write("g", plain.ToMetis());
        foreach (string algorithm in new[] { "multilevel", "pulp" })
        {
            AssertValid(plain, 3, $"g -a {algorithm} -t 1", 32);
            long plainWorst = plain.MaxBlockCut(_folder.ReadBlocks("out"));
            var outcome = Launch(3, $"g 32 -a {algorithm} -t 1 --objective max-cut --min-epsilon 0.1 -o out --json").Succeeded();
            int[] blocks = _folder.ReadBlocks("out");
            plain.AssertValid(blocks, 32);
            Assert.InRange(plain.BlockWeights(blocks, 32).Min(), 101, 113);
            Assert.Equal(plain.MaxBlockCut(blocks), outcome["maxBlockCut"]);
            Assert.InRange(outcome["maxBlockCut"], 1, plainWorst - 1);
        }
    }

    [WithToolsFact(OpenMpi)]
    public void TheReportHasTheFiguresThatOneProcessCounts()
    {
        string Figures(string name)
        {
            string page = File.ReadAllText(_folder[name]).Replace("g.bin, out", "g.bin", StringComparison.Ordinal);
            Assert.Contains("A dot is", page, StringComparison.Ordinal);
            return Regex.Replace(page, "<h2>The graph</h2>.*?</figure>|<h2>Time and memory.*", "", RegexOptions.Singleline);
        }

        foreach (var (spec, k) in new[] { ("rgg2d,n=2500,d=5", 7), ("rmat,n=800,d=4", 100) })
        {
            _folder.Run($"terapart generate {spec} g.bin").Succeeded();
            Launch(3, $"g.bin {k} {Lowered} -o out --report ranks.html").Succeeded();
            _folder.Run($"terapart evaluate g.bin out -k {k} --report one.html").Succeeded();
            Assert.Equal(Figures("one.html"), Figures("ranks.html"));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void RanksWriteTheirOwnRangesUnlessTheOutputIsAStream()
    {
        _folder.Write("grid", Shapes.Grid(50, 40).ToMetis());
        var shared = Launch(3, $"grid 120 {Lowered} -t 1 -o out -v").Succeeded();
        var streamed = Launch(3, $"grid 120 {Lowered} -t 1 -o - -v").Succeeded();
        Assert.Contains("each rank writes its own range", shared.Error, StringComparison.Ordinal);
        Assert.Contains("the first rank writes all ranges", streamed.Error, StringComparison.Ordinal);
        Assert.Equal(streamed.Output, File.ReadAllText(_folder["out"]));
    }

    [WithToolsFact(OpenMpi)]
    public void SizesCountTowardsTheVolume()
    {
        string[] lines = Shapes.Grid(30, 30).ToMetis().TrimEnd().Split('\n');
        _folder.Write("sized.graph", $"900 1740 100\n{string.Concat(lines.Skip(1).Select((line, vertex) => $"{vertex % 7} {line}\n"))}");
        _folder.Run("terapart convert sized.graph sized.tpg").Succeeded();
        foreach (string name in new[] { "sized.graph", "sized.tpg" })
        {
            long volume = Launch(3, $"{name} 5 {Lowered} --objective max-cut -o out --json").Succeeded()["volume"];
            int[] blocks = _folder.ReadBlocks("out");
            int OthersNextTo(SortedDictionary<int, long> arcs, int vertex) => arcs.Keys.Select(other => blocks[other]).Except([blocks[vertex]]).Count();
            Assert.Equal(Shapes.Grid(30, 30).Arcs.Select((arcs, vertex) => vertex % 7 * OthersNextTo(arcs, vertex)).Sum(), volume);
        }
    }

    [WithToolsFact(OpenMpi)]
    public void PinsAndWeightsHold()
    {
        var random = new Random(1);
        foreach (var (ranks, options) in new[] { (1, ""), (2, "-P strong"), (3, Lowered), (4, $"{Lowered} -P fast") })
        {
            var plain = ranks % 2 == 0 ? Shapes.Grid(50, 40) : Shapes.Connected(random, 2000);
            int[] pins = [.. Enumerable.Range(0, 2000).Select(_ => random.Next(20) == 0 ? random.Next(6) : -1)];
            long[] marks = [.. Enumerable.Range(0, 2000).Select(vertex => vertex < 600 ? 1L : 0)];
            _folder.Write("g.graph", plain.ToMetis());
            _folder.Write("pins", string.Concat(pins.Select((pin, vertex) => ranks > 2 ? $"{vertex + 1} {pin}\n" : $"{pin}\n")));
            _folder.Write("weights", string.Concat(marks.Select(mark => $"1 {mark}\n")));
            AssertValid(plain, ranks, $"g.graph {options} --fixed pins --vertex-weights weights", 6);
            int[] blocks = _folder.ReadBlocks("out");
            Assert.All(pins.Zip(blocks), pair => Assert.Contains(pair.First, new[] { -1, pair.Second }));
            Assert.True(PlainGraph.IsBalanced(marks, blocks, 6));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void AGivenPartitionIsImprovedAndKeepsItsNames()
    {
        var grid = Shapes.Grid(60, 60);
        var random = new Random(1);
        int[] ragged = [.. Enumerable.Range(0, 3600).Select(vertex => Math.Clamp(vertex + random.Next(-200, 200), 0, 3599) / 900)];
        _folder.Write("grid", grid.ToMetis());
        _folder.Write("start", string.Join('\n', ragged));
        foreach (string options in new[] { "", $"{Lowered} -P fast" })
        {
            long cut = AssertValid(grid, 3, $"grid --refine start {options}", 4);
            Assert.InRange(cut, 1, grid.Cut(ragged) / 2);
            Assert.InRange(ragged.Zip(_folder.ReadBlocks("out")).Count(pair => pair.First == pair.Second), 2000, 3600);
            _folder.Run("mv out better").Succeeded();
            Assert.InRange(AssertValid(grid, 2, $"grid --refine better {options}", 4), 1, cut);
        }
    }

    [WithToolsFact(OpenMpi)]
    public void ColumnsFindTheirVerticesByIdOnAnyRank()
    {
        // Enough vertices for several segments of the .tpg file.
        foreach (string id in new[] { "\"v\" (%)", "3 * (%)", "5 + (%)" })
        {
            string Id(string number) => id.Replace("%", number, StringComparison.Ordinal);
            _folder.Run($$"""
                set -e
                awk 'BEGIN { for (v = 0; v < 150000; v++) print {{Id("v")}}, {{Id("(v + 1) % 150000")}} }' >ring
                awk 'BEGIN { for (v = 149999; v >= 0; v--) print {{Id("v")}}, (v < 50000 ? 3 : 1) }' >weights
                awk 'BEGIN { print {{Id("149000")}}, 0; print {{Id("7")}}, 2 }' >pins
                terapart convert -f edges ring ring.tpg
                """).Succeeded();
            const string Columns = "--fixed pins --vertex-weights weights";
            Launch(3, $"ring.tpg 3 {Columns} -o out").Succeeded();
            Launch(2, $"ring.tpg 3 {Columns} --refine out -P fast -o better").Succeeded();
            _folder.Run($"terapart evaluate -f edges ring better {Columns}").Succeeded();
        }
    }

    [WithToolsFact(OpenMpi)]
    public void AFaultInAColumnIsNamedOnce()
    {
        _folder.Write("path", Shapes.Path(9).ToMetis());
        _folder.Write("short", "1\n1\n1\n1\n1\n1\n1\n1\n");
        _folder.Write("twice", "0 1\n8 0\n8 1\n");
        _folder.Write("crowded", "1\n1\n1\n1\n1\n1\n1\n1\n-1\n");
        foreach (var (arguments, exitCode, phrase) in new[]
        {
            ("--vertex-weights short", 2, "vertex 9 (counting from 1) has no weight"), ("--refine short", 2, "has 8 lines"),
            ("--fixed twice", 2, "line 3: vertex '8' is listed twice"), ("--fixed -", 2, "standard input"),
            ("--fixed crowded", 3, "fixed to block 1 have a weight of 8"),
        })
        {
            var outcome = Launch(3, $"path 2 {arguments} --no-output");
            outcome.Failed(exitCode, phrase);
            Assert.Single(Regex.Matches(outcome.Error, "^terapart:", RegexOptions.Multiline));
        }
    }

    [WithToolsFact(OpenMpi)]
    public void NamesSurvive()
    {
        _folder.Write("ring", string.Concat(Enumerable.Range(0, 300_000).Select(vertex => $"v{vertex} v{(vertex + 1) % 300_000}\n")));
        _folder.Run("terapart convert ring ring.tpg").Succeeded();
        long cut = Launch(3, "ring.tpg 5 -o out --json").Succeeded()["cut"];
        Assert.Equal((5, 5), (cut, _folder.Run("terapart evaluate ring out --json").Succeeded()["cut"]));
    }

    [WithToolsFact(OpenMpi)]
    public void AnyFailureEndsAllRanksWithOneMessageAndNoOutput()
    {
        string[] lines = Shapes.Grid(30, 30).ToMetis().Split('\n');
        _folder.Write("good", string.Join('\n', lines));
        _folder.Write("bad", string.Join('\n', lines.Select((line, index) => index == 850 ? "12 x" : line)));
        _folder.Write("heavy", "3 2 10\n1 2\n1 1 3\n9 2\n");
        _folder.Write("list", "a b\nb c\n");
        _folder.Write("out", "old");
        foreach (var (arguments, exitCode, phrase) in new[]
        {
            ("bad 4 -o out", 2, "line 851"), ("missing 4 -o out", 2, "no such file"), ("good 901 -o out", 2, "no block may be empty"), ("good 4 -o nowhere/out", 1, "cannot be written"),
            ("list 2 -o out", 2, "terapart convert"), ("good 4 --contiguous", 2, "--contiguous"), ("good -k many", 2, "whole number"), ("heavy 2 --no-output", 3, "vertex 3 (counting from 1) alone weighs 9"),
        })
        {
            var outcome = Launch(3, arguments);
            outcome.Failed(exitCode, phrase);
            Assert.Single(Regex.Matches(outcome.Error, "^terapart:", RegexOptions.Multiline));
        }
        Assert.Equal("old", File.ReadAllText(_folder["out"]));
        Assert.Equal(["bad", "good", "heavy", "list", "out"], _folder.Names);
    }

    [Fact]
    public void AnMpiOfAnUnknownKindIsNeverCalled()
    {
        _folder.Write("other.c", "int MPI_Init_thread(void) { __builtin_trap(); }");
        _folder.Run("gcc -shared -fPIC other.c -o other.so && TERAPART_MPI=./other.so terapart --distributed graph 2")
            .Failed(1, "neither the binary interface");
    }

    [Fact]
    public void WithoutMpiTheMessageSaysWhatToInstall() => _folder.Run("TERAPART_MPI=./none.so terapart --distributed graph 2").Failed(1, "install Open MPI or MPICH");

    private long AssertValid(PlainGraph plain, int ranks, string arguments, int k, string launcher = OpenMpi)
    {
        var outcome = Launch(ranks, $"{arguments} -k {k} -o out --json", launcher).Succeeded();
        int[] blocks = _folder.ReadBlocks("out");
        plain.AssertValid(blocks, k);
        Assert.Equal((ranks, plain.EdgeCount, plain.Cut(blocks)), (outcome["ranks"], outcome["edges"], outcome["cut"]));
        return outcome["cut"];
    }

    private Outcome Launch(int ranks, string arguments, string launcher = OpenMpi) =>
        _folder.Run($"{Launchers.CommandFor(launcher, ranks)} terapart --distributed {arguments}");

    public void Dispose() => _folder.Dispose();
}
