using System.Text;

namespace TeraPart.Tests.Formats;

public class ScotchTests
{
    private static readonly ReadOptions AsScotch = new() { Format = GraphFormat.Scotch };

    [Fact]
    public void GraphsLoadWhateverTheirBaseLabelsWeightsAndLineBreaks() => Harness.ForSeeds(120, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 500), random.Pick(1, 99, 1L << 44), random.Pick(1, 1L << 44));
        long[]? labels = random.Next(2) == 0 ? DrawLabels(random, plain.VertexCount) : null;
        string text = ToScotch(plain, random, labels);
        if (random.Next(3) == 0)
            text = string.Concat(text.Split('\t', '\n').Select(word => word + random.Pick(" ", "\n", " \t", "\r\n\n")));
        var loaded = Loaded.From(
            Encoding.ASCII.GetBytes(text), AsScotch, threads: random.Pick(1, 2, 16), lowered: random.Next(4) > 0);
        plain.AssertSame(loaded.Plain);
        Assert.Equal(labels?.Select(label => $"{label}"), loaded.Ids);
    });

    [Fact]
    public void AFileAsScotchWritesItNeedsNoSuffix() => Harness.ForSeeds(60, random =>
    {
        var plain = Shapes.Mixed(random, random.Pick(2, 9, 400), random.Pick(1, 99), random.Pick(1, 99));
        long[]? labels = random.Next(2) == 0 ? DrawLabels(random, plain.VertexCount) : null;
        plain.AssertSame(Harness.Load(ToScotch(plain, random, labels)));
    });

    [Theory]
    [InlineData("0/4 4/0 000/1 2/1 3/1 0/1 1/", "input")]
    [InlineData("0/4 4/1 0/1 3/1 4/1 1/1 2/", "input")]
    [InlineData("0 4 4 0 000 1 2 1 3 1 0 1 1", "input")]
    [InlineData("0 4 4/0 0/1 2/1 3/1 0/1 1/", "input.grf")]
    public void TwoSignsAreEnough(string text, string name) =>
        Assert.Equal("1-3 2-4", Loaded.From(text, name: name).Edges);

    [Theory]
    [InlineData("0 1/0 2/100 3/1 2/", "input")]
    [InlineData("0 4/4 0/1 2/2 3/", "input.grf")]
    [InlineData("000 001/000 002/001 003/002 003/", "input")]
    public void AnEdgeListThatStartsWith0StaysOne(string text, string name) =>
        Assert.Equal(GraphFormat.Edges, Loaded.From(text, name: name).Format);

    [Theory]
    [InlineData("0/2 x/0 000/1 1/1 0/", "line 1: these are not five whole numbers")]
    [InlineData("0/2 4/0 000/1 1/1 0/", "line 1: 2 arcs are listed, but the header declares 4")]
    [InlineData("0/3 2/0 000/1 1/1 0/", "the file ends after 2 vertices")]
    [InlineData("0/2 2/0 000/1 1/1 0/0/", "line 6: the header declares 2 vertices, but more numbers follow")]
    [InlineData("0/2 2/1 000/1 1/1 0/", "line 4: vertex 1 lists itself")]
    [InlineData("0/2 2/0 000/1 1/1 2/", "line 5: vertex 1 lists neighbour 2, but by the header's base")]
    [InlineData("0/3 2/0 000/1 1/1 2/0/", "does not list")]
    [InlineData("0/2 2/0 010/1 5 1/1 6 0/", "line 4: the edge from 0 to 1 weighs 5, but 6")]
    [InlineData("0/2 2/0 110/9 1 5 7/7 1 6 9/", "line 5: the edge from 7 to 9 weighs 6, but 5")]
    [InlineData("0/2 2/0 100/9 1 7/7 1 8/", "line 5: vertex 7 lists neighbour 8, but no vertex has that label")]
    [InlineData("0/2 2/0 100/9 1 7/7 1 6/", "vertex 7 lists neighbour 6, but no vertex has that label")]
    [InlineData("0/2 2/0 100/9 1 7/7 1 99/", "vertex 7 lists neighbour 99, but no vertex has that label")]
    [InlineData("0/2 0/0 100/7 0/7 0/", "line 5: an earlier vertex has the label 7 too")]
    [InlineData("0/2 2/0 001/1.5 1 1/1 1 0/", "line 4: '1.5' is not a whole number")]
    [InlineData("0/2 2/0 000/1 1/1 -1/", "line 5: '-1' is negative")]
    [InlineData("0/2 2/0 000/999999999 1/1 0/", "line 4: a degree is 999999999, and the limit is")]
    [InlineData("0/4294967295 2/0 000/1 1/1 0/", "and the limit is 4294967294")]
    [InlineData("0/4000000000 2/0 000/1 1/1 0/", "but the file has only")]
    [InlineData("1/1 3 6/0 1 000/3 1 2 3/1 0/1 0/1 0/", "Scotch mesh")]
    public void ADamagedFileIsRefusedWithPlaceAndCause(string text, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(text, name: "input.grf"));

    [Fact]
    public void SymmetrizeRepairsOneSidedEdges() =>
        Assert.Equal("1-2 2-9", Loaded.From("0/3 2/0 100/9 1 2/1 1 2/2 0/", new() { Symmetrize = true }).Edges);

    [Fact]
    public void TheLineOfAFaultIsRightAnywhereInALargeFile() => Harness.ForSeeds(40, random =>
    {
        long[]? labels = random.Next(2) == 0 ? DrawLabels(random, 500) : null;
        string[] lines = ToScotch(Shapes.Cycle(500), random, labels).Split('\n');
        int damaged = random.Next(3, 503);
        lines[damaged] += random.Pick("x", "0000000000000000000000", "7777777");
        byte[] content = Encoding.ASCII.GetBytes(string.Join('\n', lines));
        Loaded.AssertRefused($"line {damaged + 1}:", () => Loaded.From(content, threads: 16));
    });

    [Fact]
    public Task MutantsAreReadOrRefused() => Fuzzer.Graphs(
        "x.grf",
        random =>
        {
            var plain = Shapes.Mixed(random, random.Pick(2, 8, 150), random.Pick(1, 999), random.Pick(1, 9));
            long[]? labels = random.Next(2) == 0 ? DrawLabels(random, plain.VertexCount) : null;
            return Encoding.ASCII.GetBytes(ToScotch(plain, random, labels));
        },
        random => random.Pick(AsScotch, new ReadOptions()) with { Symmetrize = random.Next(4) == 0 });

    [WithToolsFact("gcv", "gmk_m2", "gmk_m3", "gmk_hy", "gmk_msh", "mmk_m2")]
    public void ScotchsOwnGraphsAreWhatItsConverterMakesOfThem()
    {
        using var folder = new TempFolder();
        folder.Write("weighted", "4 4 011\n2 2 5 4 6\n3 1 5 3 7\n4 2 7 4 8\n5 3 8 1 6\n");
        string[] makers =
            ["gmk_m2 9 7 -b1 -t -e", "gmk_m3 4 5 6", "gmk_hy 7", "mmk_m2 5 4 | gmk_msh", "gcv -ic weighted"];
        foreach (string maker in makers)
        {
            folder.Run($"{maker} >g && gcv -is -oc g expected && gzip <g | terapart convert - ours.graph").Succeeded();
            Loaded.FromFile(folder["expected"], new() { Format = GraphFormat.Metis }).Plain
                .AssertSame(Loaded.FromFile(folder["ours.graph"]).Plain);
        }
    }

    [WithToolsFact("scotch_gpart", "gmtst")]
    public void WeAndScotchAgreeOnTheCutOfItsMappingOfLabelledVertices()
    {
        using var folder = new TempFolder();
        var random = new Random(2);
        long[] labels = [.. Enumerable.Range(0, 300).Select(vertex => 7L * vertex + 3)];
        folder.Write("g.grf", ToScotch(Shapes.Connected(random, 300, 9), random, labels));
        string report = folder.Run("scotch_gpart 2 g.grf map && echo cmplt 2 | gmtst g.grf - map").Succeeded().Output;
        long cut = folder.Run("terapart evaluate g.grf map -e 50% --json").Succeeded()["cut"];
        Assert.Matches($@"CommExpan=\S+\s+\({cut}\)", report);
    }

    [Fact]
    public void LabelledRecordsStayWithinAMemoryLimit()
    {
        using var folder = new TempFolder();
        var random = new Random(3);
        var grid = Shapes.Grid(300, 300);
        folder.Write("g.grf", ToScotch(grid, random, DrawLabels(random, grid.VertexCount)));
        folder.Run("terapart info g.grf --memory-limit 20M").Failed(1, "the least that will do");
        var outcome = folder.Run("cat g.grf | terapart info - --memory-limit 36M --json").Succeeded();
        Assert.Equal(grid.EdgeCount, outcome["edges"]);
        Assert.InRange(outcome["peakMemoryBytes"], 1, 36 << 20);
    }

    /// <summary>Ascending, since that is the order of the vertices.</summary>
    private static long[] DrawLabels(Random random, int count)
    {
        var labels = new long[count];
        int widestGap = random.Pick(1, 2, 1000);
        long leap = random.Pick(0, 0, 1L << 50);
        for (int vertex = 0; vertex < count; vertex++)
            labels[vertex] = labels.ElementAtOrDefault(vertex - 1) + 1 + random.Next(widestGap);
        labels[^1] += leap;
        return labels;
    }

    /// <summary>Labelled records may come in a random order.</summary>
    private static string ToScotch(PlainGraph plain, Random random, long[]? labels)
    {
        int firstId = random.Next(2);
        bool[] has = [labels != null, plain.HasEdgeWeights, plain.HasVertexWeights];
        string flags = string.Concat(has.Select(flag => flag ? '1' : '0'));
        long IdOf(int vertex) => labels?[vertex] ?? firstId + vertex;

        int[] order = [.. Enumerable.Range(0, plain.VertexCount)];
        if (labels != null && random.Next(3) > 0)
            random.Shuffle(order);
        var text = new StringBuilder($"0\n{plain.VertexCount}\t{2 * plain.EdgeCount}\n{firstId}\t{flags}\n");
        foreach (int vertex in order)
        {
            List<long> record = has[0] ? [IdOf(vertex)] : [];
            record.AddRange(has[2] ? [plain.Weights[vertex], plain.Arcs[vertex].Count] : [plain.Arcs[vertex].Count]);
            foreach (var (target, weight) in plain.Arcs[vertex].OrderBy(_ => random.Next()))
                record.AddRange(has[1] ? [weight, IdOf(target)] : [IdOf(target)]);
            text.AppendJoin('\t', record).Append('\n');
        }
        return text.ToString();
    }
}
