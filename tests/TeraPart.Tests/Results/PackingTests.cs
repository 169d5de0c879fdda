using TeraPart.Multilevel.Packing;
using TeraPart.Partitions;

namespace TeraPart.Tests.Results;

public class PackingTests
{
    [Fact]
    public void ThePackerAgreesWithBruteForce() => Harness.ForSeeds(300, random =>
    {
        int[] weights = [.. Enumerable.Range(0, random.Next(1, 9)).Select(_ => random.Next(1, 30))];
        int share = weights.Sum() / 3;
        Bounds[] bins = [.. Enumerable.Range(0, 3).Select(_ => new Bounds(random.Next(share + 1), share + random.Next(5)))];
        bool Holds(Func<int, long> binOf) => bins.Index().All(bin =>
            bin.Item.Miss(weights.Where((_, item) => binOf(item) == bin.Index).Sum()) == 0);
        bool isPossible = Enumerable.Range(0, (int)Math.Pow(3, weights.Length))
            .Any(code => Holds(item => code / (int)Math.Pow(3, item) % 3));
        using var run = Harness.NewRun(1);
        var items = run.Memory.Allocate<PackingItem>(weights.Length);
        for (uint item = 0; item < weights.Length; item++)
            items[item] = new PackingItem(weights[item], item, Home: 0);

        using var packer = new BinPacker(run.Memory, items.All, bins);
        bool isPacked = packer.TryPack(Allowance.Unlimited);

        Assert.Equal(isPossible, isPacked);
        var packed = items.All.Span.ToArray().ToDictionary(item => (int)item.Id, item => item.Bin);
        Assert.Equal(isPacked, Holds(item => packed[item]));
    });

    [Theory]
    [InlineData(2, 2, false)]
    [InlineData(2, 4, false)]
    [InlineData(50, 2, true)]
    [InlineData(50, 4, true)]
    public void AnImpossiblePackingEndsAtOnceOrWithItsAllowance(int lightest, int step, bool searches)
    {
        // Even items cannot fill odd bins. Items above half a bin cannot share one, which only a search finds out.
        using var run = Harness.NewRun(1);
        var items = run.Memory.Allocate<PackingItem>(searches ? 11 : 2 * 495 / (2 * lightest + step));
        for (uint item = 0; item < items.Length; item++)
            items[item] = new PackingItem(lightest + item % 2 * step, item, Home: 0);
        long total = items.All.Span.ToArray().Sum(item => item.Weight);
        Bounds[] bins = searches ? [.. Enumerable.Repeat(new Bounds(0, 99), 10)] : [new(0, 1), new(0, total - 1)];
        var allowance = new Allowance(10_000);

        using var packer = new BinPacker(run.Memory, items.All, bins);

        Assert.False(packer.TryPack(allowance));
        Assert.InRange(allowance.Left, searches ? -2000 : 10_000, searches ? 0 : 10_000);
    }

    [Fact]
    public void ComponentsThatFillTheBlocksExactlyAreNotCut() => Harness.ForSeeds(40, random =>
    {
        int k = random.Pick(2, 5, 16);
        int size = random.Pick(12, 40, 150);
        var plain = Joined(random, Enumerable.Range(0, k).SelectMany(_ => PartsOf(size, random.Next(1, 5), random)));
        var options = new PartitionOptions(k) { Preset = random.Pick(Enum.GetValues<Preset>()), Seed = random.Next() };

        int[] blocks = Harness.Partition(plain, options, random.Pick(1, 2, 16), lowered: random.Next(2) == 0).Blocks;

        plain.AssertValid(blocks, k);
        Assert.Equal(0, plain.Cut(blocks));
    });

    [Fact]
    public void OnlyTheComponentThatMustBeIsSplit() => Harness.ForSeeds(20, random =>
    {
        const int Giant = 250;
        int[] sizes = [Giant, 101, 100, 99, 60, 55, 45, 40, 25, 25];
        var plain = Joined(random, sizes);

        int[] blocks = Harness.Partition(plain, new PartitionOptions(8) { Seed = random.Next() }, random.Pick(1, 16)).Blocks;

        plain.AssertValid(blocks, 8);
        var components = PlainAnalyses.Components(plain).Zip(blocks).GroupBy(vertex => vertex.First, vertex => vertex.Second);
        Assert.Equal([Giant], components.Where(each => each.Distinct().Count() > 1).Select(each => each.Count()));
    });

    private static IEnumerable<int> PartsOf(int size, int parts, Random random)
    {
        int[] ends = [0, .. Enumerable.Range(1, size - 1).OrderBy(_ => random.Next()).Take(parts - 1).Order(), size];
        return ends.Zip(ends.Skip(1), (start, end) => end - start);
    }

    /// <summary>Connected graphs of these sizes, with their vertices shuffled together.</summary>
    private static PlainGraph Joined(Random random, IEnumerable<int> sizes)
    {
        PlainGraph[] parts = [.. sizes.Select(size => Shapes.Connected(random, size))];
        int[] places = [.. Enumerable.Range(0, parts.Sum(part => part.VertexCount)).OrderBy(_ => random.Next())];
        var whole = new PlainGraph(places.Length);
        int first = 0;
        foreach (var part in parts)
        {
            foreach (var (from, to, _) in part.Edges)
                whole.Connect(places[first + from], places[first + to]);
            first += part.VertexCount;
        }
        return whole;
    }
}
