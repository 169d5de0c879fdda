using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Tests.Formats;

public sealed class PartitionFileTests : IDisposable
{
    private const int Blocks = 3;

    private readonly TempFolder _folder = new();

    [Fact]
    public void AnyNamesComeBack() => Harness.ForSeeds(200, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var (graph, _, blocks) = NamedPath(run, random, withLineFeeds: random.Next(2) == 0);
        Assert.Equal(blocks, Read(run, graph, Write(run, graph, blocks, random.Pick("out", "out.csv"))));
    });

    [Fact]
    public void NamesWithoutQuotesAsTheFirstReleaseWroteThemComeBack() => Harness.ForSeeds(200, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var (graph, names, blocks) = NamedPath(run, random, withLineFeeds: false);

        // That release could not read such a file either.
        if (names[0].StartsWith('\uFEFF'))
            return;
        string text = string.Concat(names.Zip(blocks, (name, block) => $"{name}\t{block}\n"));
        Assert.Equal(blocks, Read(run, graph, _folder.Write("old", text)));
    });

    [Fact]
    public void AnyNamesComeBackFromAnEdgeList() => Harness.ForSeeds(100, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, 60));
        string[] names = AwkwardNames.Draw(random, plain.VertexCount, withLineFeeds: random.Next(2) == 0);
        byte[] store = plain.ToTpg(names);
        var loaded = Loaded.From(Loaded.Convert(store, GraphFormat.Edges), threads: random.Pick(1, 16));
        Assert.Equal(names.Order(StringComparer.Ordinal), loaded.Ids!.Order(StringComparer.Ordinal));
        Assert.Equal(Loaded.From(store).Edges, loaded.Edges);
    });

    [Fact]
    public void AListWhoseFirstNameLooksLikeAnotherFormatComesBack()
    {
        byte[] store = Shapes.Path(3).ToTpg(["<b>ann</b>", "#N/A", "\\N"]);
        Assert.Equal(Loaded.From(store).Edges, Loaded.From(Loaded.Convert(store, GraphFormat.Edges)).Edges);
    }

    [Fact]
    public void AnyNamesLeadTheirWeights() => Harness.ForSeeds(100, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 16));
        var (graph, _, weights) = NamedPath(run, random, withLineFeeds: random.Next(2) == 0);
        weights = [.. weights.Select(weight => weight + 7)];
        using var file = new InputFile(run, Write(run, graph, weights, "out"));
        new WeightsReader(run, file).ApplyTo(new Roster(graph));
        Assert.Equal(weights.Select(weight => (long)weight), PlainGraph.From(run, graph).Weights);
    });

    [Fact]
    public void AnArrayComesBack() => Harness.ForSeeds(20, random =>
    {
        using var run = Harness.NewRun(random.Pick(1, 16));
        var graph = Shapes.Path(random.Pick(1, 5, 40000)).Compress(run);
        int[] blocks = random.GetItems([0, 1, 2], (int)graph.VertexCount);
        Assert.Equal(blocks, Read(run, graph, Write(run, graph, blocks, "out.npy")));
    });

    [Theory]
    [InlineData("0.0e+00/1.0e+00/2.000000000000000000e+00/")]
    [InlineData("\"0\"/\"1\"/\"2\"/")]
    [InlineData("\"block\"\r/\"0\"\r/\"1.0\"\r/\"2\"\r/")]
    [InlineData("\"\",\"x\"/\"3\",\"2\"/\"1\",\"0\"/\"2\",\"1\"/")]
    [InlineData(",0/0,0/1,1/2,2/")]
    [InlineData("0.0e+00 0.0e+00/1.0e+00 1.0e+00/2.0e+00 2.0e+00/")]
    public void BlocksMayBeSpelledAsOtherToolsDo(string text)
    {
        using var run = Harness.NewRun();
        Assert.Equal([0, 1, 2], Read(run, Shapes.Path(3).Compress(run), _folder.Write("in", text.Replace('/', '\n'))));
    }

    [Theory]
    [InlineData("1/2/3/", "line 3: the block is '3', but it must be a whole number from 0 to 2; if these blocks count")]
    [InlineData("0/1.5e+00/2/", "line 2: the block is '1.5e+00'")]
    [InlineData("0/-1.0e+00/2/", "line 2: the block is '-1.0e+00'")]
    [InlineData("0/\"1/2/", "line 2: a quote is not closed")]
    [InlineData("0/\"/2/", "line 2: a quote is not closed")]
    public void ABadBlockIsRefusedWithItsLine(string text, string message)
    {
        using var run = Harness.NewRun();
        string path = _folder.Write("in", text.Replace('/', '\n'));
        Loaded.AssertRefused(message, () => Read(run, Shapes.Path(3).Compress(run), path));
    }

    [Fact]
    public void AQuoteThatIsCutOffIsRefused()
    {
        using var run = Harness.NewRun();
        var graph = Shapes.Path(3).Compress(run, ["a", "b", "c\nd"]);
        string path = _folder.Write("in", "a\t0\nb\t1\n\"c\n");
        Loaded.AssertRefused("line 3: a quote is not closed", () => Read(run, graph, path));
    }

    [Theory]
    [InlineData("out")]
    [InlineData("out.npy")]
    public Task MutantsAreReadOrRefused(string name) => Fuzzer.Run($"partition {name}", seed =>
    {
        var random = new Random(seed);
        using var run = Harness.NewRun(random.Pick(1, 3));
        var (graph, _, blocks) = NamedPath(run, random, withLineFeeds: random.Next(2) == 0);
        graph.Ids = name == "out" ? graph.Ids : null;
        byte[] valid = File.ReadAllBytes(Write(run, graph, blocks, name));
        return Enumerable.Range(0, Fuzzer.MutantsPerSeed).Count(_ =>
            IsRefused(run, graph, _folder.Write(name, Fuzzer.Mutate(valid, random, keepsLength: random.Next(2) == 0))));
    });

    private static bool IsRefused(RunContext run, Graph graph, string path)
    {
        try
        {
            Assert.All(Read(run, graph, path), block => Assert.InRange(block, 0, Blocks - 1));
            return false;
        }
        catch (InvalidInputException)
        {
            return true;
        }
    }

    private static (Graph Graph, string[] Names, int[] Blocks) NamedPath(
        RunContext run, Random random, bool withLineFeeds)
    {
        string[] names = AwkwardNames.Draw(random, random.Pick(2, 3, 5, 80), withLineFeeds);
        return (Shapes.Path(names.Length).Compress(run, names), names, random.GetItems([0, 1, 2], names.Length));
    }

    private string Write(RunContext run, Graph graph, int[] blocks, string name)
    {
        using var output = new OutputFile(_folder[name]);
        var format = name.Split('.')[^1] switch { "npy" => OutputFormat.Npy, "csv" => OutputFormat.Csv, _ => OutputFormat.Text };
        new PartitionFile(run, graph.Ids, format).Write(run.ToNative(blocks), output);
        output.Commit();
        return _folder[name];
    }

    private static int[] Read(RunContext run, Graph graph, string path)
    {
        using var file = new InputFile(run, path);
        return PartitionReader.Read(run, file, graph, Blocks).ToInts();
    }

    public void Dispose() => _folder.Dispose();
}
