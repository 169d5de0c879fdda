using System.Text;

namespace TeraPart.Tests.Formats;

public class AdjacencyListTests
{
    private static readonly ReadOptions AsList = new() { Format = GraphFormat.Adjlist };

    [Theory]
    [InlineData("a.adjlist", "0 1 3/1 2/2/3/7")]
    [InlineData("a", "#-c/# GMT Mon Jan  1 00:00:00 2024/# /0 1 3/1 2/2/3/7")]
    [InlineData("a", "0: 1 3/1: 0 2/2: 1/3: 0/7:")]
    [InlineData("a.adj", "0,1,3\r/1,2,\r/7,,\r/")]
    [InlineData("a.adj", "0 -> 1 3 # two/1\t2/7")]
    [InlineData("a.sif", "0 pp 1 3/1 pd 2/7")]
    public void DialectsGiveOneGraph(string name, string text)
    {
        var loaded = Loaded.From(text, name: name);
        Assert.Equal((GraphFormat.Adjlist, "0-1 0-3 1-2"), (loaded.Format, loaded.Edges));
        Assert.Equal(["0", "1", "2", "3", "7"], loaded.Ids!);
        Assert.DoesNotContain("self loop", loaded.Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0 1 2/1 2 3/2 3 4/3 4 5/4 5 0/5 0 1", 12)]
    [InlineData("0 1 3/1 2 4/2 5/3 4/4 5", 7)]
    public void WithoutItsSuffixAListIsRefusedWithTheFlagThatReadsIt(string text, long edges)
    {
        Loaded.AssertRefused("-f adjlist", () => Loaded.From(text));
        Assert.Equal(edges, Loaded.From(text, AsList).Plain.EdgeCount);
    }

    [WithToolsFact("awk", "tr")]
    public void TheCommandsThatMendAListWork()
    {
        foreach (string text in (string[])["0 2 1 3\n1 2 0 2\n2 1 1\n3 1 0\n", "0: 1,3\n1: 0,2\n2: 1\n"])
        {
            using var folder = new TempFolder();
            string message = Remedy.Refusal(folder.Write("graph.adjlist", text));
            Assert.Equal("0-1 0-3 1-2", Loaded.FromFile(Remedy.Convert(folder, "graph.adjlist", message)).Edges);
        }
    }

    [Theory]
    [InlineData("0 1 2/1 2/2 x/3 4", "line 3: the id 'x'")]
    [InlineData("a b/b \"c", "line 2: a quote is not closed")]
    [InlineData("a {'weight': 1}", "line 1: '{")]
    public void DamageIsRefused(string text, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(text, AsList));

    [Fact]
    public void AHubMayTakeMoreThanALineOfATable()
    {
        byte[] text = Encoding.ASCII.GetBytes(string.Join(' ', Enumerable.Range(0, 300_000)));
        Assert.Equal(299_999, Loaded.From(RoundTripTests.Gzip(text), AsList, lowered: false).Plain.EdgeCount);
    }

    [Fact]
    public void AnEndlessLineIsRefused()
    {
        using var folder = new TempFolder();
        folder.Run("(seq 99; yes 1 | tr '\\n' ' ') | terapart info - -f adjlist").Failed(2, "line 100", "256");
    }

    [Fact]
    public void ListsMatchADictionary() => Harness.ForSeeds(30, random =>
    {
        string[][] rows = RandomRows(random, random.Next(1, 2000));
        var loaded = Loaded.From(TextOf(rows, random), AsList, threads: random.Pick(1, 2, 16));

        var ids = rows.SelectMany(row => row).Distinct();
        Assert.Equal(char.IsDigit(rows[0][0][0]) ? ids.OrderBy(int.Parse) : ids, loaded.Ids!);
        var edges = rows.SelectMany(row => row.Where(other => other != row[0])
            .Select(other => string.Join('-', new[] { row[0], other }.Order(StringComparer.Ordinal))));
        Assert.Equal(string.Join(' ', edges.Distinct().Order(StringComparer.Ordinal)), loaded.Edges);
    });

    [Fact]
    public Task MutantsAreRefusedOrSound() => Fuzzer.Graphs(
        "mutant.adjlist", random => TextOf(RandomRows(random, random.Next(1, 40)), random), _ => new ReadOptions());

    private static string[][] RandomRows(Random random, int count)
    {
        string prefix = random.Pick("", "", "v");
        string[] Row(int length) => [.. Enumerable.Range(0, length).Select(_ => $"{prefix}{random.Next(900)}")];
        return [.. Enumerable.Range(0, count).Select(_ => Row(random.Pick(1, 2, 3, 5, 9, 9, 100)))];
    }

    private static byte[] TextOf(string[][] rows, Random random)
    {
        char delimiter = random.Pick(' ', '\t', ',');
        return Encoding.ASCII.GetBytes(string.Concat(rows.Select(row => string.Join(delimiter, row) + '\n')));
    }
}
