using TeraPart.Multilevel;
using TeraPart.Partitions;

namespace TeraPart.Tests.Formats;

/// <summary>A graph in another order must look the same from outside.</summary>
public sealed class RenumberingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private static PlainGraph Shuffled(PlainGraph graph, Random random)
    {
        int[] places = [.. Enumerable.Range(0, graph.VertexCount)];
        random.Shuffle(places);
        var rows = new string[places.Length];
        string[] lines = graph.ToMetis().Split('\n');
        for (int vertex = 0; vertex < places.Length; vertex++)
            rows[places[vertex]] = string.Join(' ', lines[vertex + 1].Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(id => places[int.Parse(id) - 1] + 1));
        return Harness.Load($"{lines[0]}\n{string.Join('\n', rows)}\n");
    }

    /// <summary>Each vertex is joined to the nine on either side of it.</summary>
    private static PlainGraph Band(int vertices) => Harness.Load($"{vertices} {9 * vertices}\n" + string.Concat(Enumerable.Range(0, vertices).Select(
        vertex => string.Join(' ', Enumerable.Range(-9, 19).Where(step => step != 0).Select(step => (vertex + step + vertices) % vertices + 1)) + "\n")));

    [Fact]
    public void AnyGraphComesBackAsItWas() => Harness.ForSeeds(12, random =>
    {
        var plain = Shapes.Mixed(random, random.Pick(1, 40, 3000), random.Pick(1, 9), random.Pick(1, 1L << 40));
        _folder.Write("g.graph", plain.ToMetis());
        _folder.Run($"terapart convert g.graph g.tpg --renumber -t {random.Pick(1, 16)} && terapart info g.tpg && terapart convert g.tpg back.graph").Succeeded();
        plain.AssertSame(Harness.Load(File.ReadAllText(_folder["back.graph"])));
    });

    [Theory]
    [InlineData("")]
    [InlineData("-P strong --contiguous")]
    [InlineData("--objective volume")]
    [InlineData("--algorithm ldg")]
    [InlineData("--report r.html")]
    public void ResultsAndColumnsAreInTheUsersOrder(string options)
    {
        var random = new Random(1);
        var plain = Shuffled(Shapes.Grid(50, 50), random);
        int[] weights = [.. Enumerable.Range(0, 2500).Select(_ => random.Next(1, 9))];
        _folder.Write("g.graph", plain.ToMetis());
        _folder.Write("weights", string.Join('\n', weights));
        var outcome = _folder.Run($"terapart convert g.graph g.tpg --renumber -q && terapart g.tpg -k 5 --vertex-weights weights {options} -o blocks --json").Succeeded();

        int[] blocks = _folder.ReadBlocks("blocks");
        Assert.Equal(plain.Cut(blocks), outcome["cut"]);
        Assert.InRange(blocks.Zip(weights).GroupBy(pair => pair.First).Max(block => block.Sum(pair => pair.Second)), 1, 1.03 * (weights.Sum() / 5 + 1));
        Assert.Equal(plain.Cut(blocks), _folder.Run("terapart evaluate g.tpg blocks --vertex-weights weights --json").Succeeded()["cut"]);
    }

    [Fact]
    public void PinsStartsAndMessagesUseTheUsersVertices()
    {
        var plain = Shuffled(Shapes.Grid(40, 40), new Random(2));
        _folder.Write("g.graph", plain.ToMetis());
        _folder.Write("pins", string.Join('\n', Enumerable.Range(0, 1600).Select(vertex => vertex < 12 ? vertex % 4 : -1)));
        _folder.Write("heavy", string.Join('\n', Enumerable.Range(0, 1600).Select(vertex => vertex == 776 ? 5000 : 1)));
        _folder.Run("terapart convert g.graph g.tpg --renumber && terapart g.tpg -k 4 --fixed pins -o pinned && terapart g.tpg -k 4 --refine pinned -o refined").Succeeded();

        int[] pinned = _folder.ReadBlocks("pinned"), refined = _folder.ReadBlocks("refined");
        Assert.Equal(Enumerable.Range(0, 12).Select(vertex => vertex % 4), pinned.Take(12));
        Assert.InRange(pinned.Zip(refined).Count(pair => pair.First == pair.Second), 1200, 1600);
        _folder.Run("terapart g.tpg -k 4 --vertex-weights heavy -o blocks").Failed(3, "vertex 777 ");
    }

    [Fact]
    public void NamesKeepTheirVertices()
    {
        _folder.Write("list", string.Concat(Enumerable.Range(0, 2000).Select(step => $"v{step * 7919 % 2003} v{(step + 1) * 7919 % 2003}\n")));
        _folder.Run("terapart convert list g.tpg --renumber && terapart g.tpg -k 2 -o blocks").Succeeded();
        Assert.InRange(_folder.Run("terapart evaluate list blocks --json").Succeeded()["cut"], 1, 2);
    }

    [Fact]
    public void ShuffledIdsShrinkAndOnlyThenIsTheVersionTwo()
    {
        _folder.Write("g.graph", Shuffled(Band(100_000), new Random(3)).ToMetis());
        _folder.Run("terapart convert g.graph plain.tpg && terapart convert g.graph local.tpg --renumber --memory-limit 36M").Succeeded();
        byte[] plain = File.ReadAllBytes(_folder["plain.tpg"]), local = File.ReadAllBytes(_folder["local.tpg"]);
        Assert.Equal((1, 2), (plain[8], local[8]));
        Assert.InRange(local.Length - 4 * 100_000, 1, 0.4 * plain.Length);
    }

    [Fact]
    public void OnlyATpgFileCanBeRenumbered() =>
        _folder.Run("echo '1 2' | terapart convert - g.graph --renumber").Failed(2, "--renumber needs one");

    [Fact]
    public void AStrongRunRenumbersOnlyWhatIsShuffled()
    {
        var ordered = Band(1500);
        var shuffled = Shuffled(ordered, new Random(4));
        using var run = Harness.NewRun();
        Assert.False(LocalCopy.Pays(run, Problem.Of(run, ordered.Compress(run), new Limits(4))));
        Assert.True(LocalCopy.Pays(run, Problem.Of(run, shuffled.Compress(run), new Limits(4))));

        int[] pins = [.. Enumerable.Range(0, 1500).Select(vertex => vertex < 2 ? vertex : -1)];
        int[] blocks = Harness.Partition(shuffled, new PartitionOptions(4) { Preset = Preset.Strong, Fixed = pins }).Blocks;
        Assert.Equal([0, 1], blocks.Take(2));
        Assert.InRange(shuffled.Cut(blocks), 4 * 45, 8 * 45);
    }

    public void Dispose() => _folder.Dispose();
}
