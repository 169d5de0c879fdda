namespace TeraPart.Tests.Formats;

public class MetisTests
{
    [Fact]
    public void GraphsLoadWhateverTheOrderCommentsAndPieceSize() => Harness.ForSeeds(80, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 700), random.Pick(1, 99, 1L << 44), random.Pick(1, 99, 1L << 44));
        var lines = plain.ToMetis(random).Split('\n').SelectMany(line => random.Next(15) == 0 ? ["% 1 2 %", line] : new[] { line });
        plain.AssertSame(Harness.Load(string.Join(random.Pick("\n", "\r\n", " \t\n"), lines), random.Pick(1, 2, 16), lowered: random.Next(4) > 0));
    });

    [Theory]
    [InlineData("4 3\n2\n1 3\n2 4\n3")]
    [InlineData("\uFEFF% title\n\n4 3 000 1\r\n\t2 \r\n3\t1\r\n2 4\r\n3\r\n\r\n\r\n% comment")]
    [InlineData("4 3 100\n9 2\n9 1 3\n9 2 4\n9 3\n")]
    [InlineData("4 3 011\n1 2 1\n1 1 1 3 1\n1 2 1 4 1\n1 00000000003 1\n")]
    [InlineData("4 3 % a path\n2\n1 3\n2 4\n3\n")]
    [InlineData("4 3% a path\n2\n1 3\n2 4\n3\n")]
    [InlineData("4 3 0 %path of 4\r\n2 % first\r\n1 3\r\n2 4 %3\r\n3\r\n")]
    public void VariantsOfAPathGiveThePath(string text) => Shapes.Path(4).AssertSame(Harness.Load(text));

    [Theory]
    [InlineData("3 1\n2\n1")]
    [InlineData("3 1\n2\n1\n")]
    [InlineData("3 1\n2\n1\n\n")]
    public void AnIsolatedLastVertexNeedsNoLine(string text) => new PlainGraph(3).Connect(0, 1).AssertSame(Harness.Load(text));

    [Theory]
    [InlineData("3 1/2/1", true)]
    [InlineData("3 1/2/1/", true)]
    [InlineData("3 1/2/1//", false)]
    public void AMissingLastLineGetsANote(string text, bool isMissing) =>
        Assert.Equal(isMissing, Loaded.From(text).Notes.Contains("the last line is missing", StringComparison.Ordinal));

    [Fact]
    public void ANeighbour0GetsTheRemedyThatLeadsToTheGraph() => Harness.ForSeeds(40, random =>
    {
        // The last vertex is isolated, so only the lines that list each other tell the two apart.
        var connected = Shapes.Connected(random, random.Next(20, 300));
        bool isFiller = random.Next(2) == 0;
        var lines = connected.Arcs.Select(arcs =>
            string.Join(' ', isFiller ? arcs.Keys.Select(target => target + 1).Append(0) : arcs.Keys));
        string text = $"{connected.VertexCount + 1} {connected.EdgeCount}/{string.Join('/', lines)}//";
        string remedy = isFiller ? "0 seems to mark a missing neighbour" : "seems to count from 0";
        Loaded.AssertRefused(remedy, () => Loaded.From(text, new() { Format = GraphFormat.Metis }));
    });

    [Theory]
    [InlineData("", "holds no graph")]
    [InlineData("4 2/2/3/4/1", "line 2: vertex 1 lists 2, but 2 does not list 1")]
    [InlineData("3 2/%/2/%/%/1/%/2", "line 8: vertex 3 lists 2, but 2 does not list 3")]
    [InlineData("2 1 1/2 5/1 6", "line 2: the edge from 1 to 2 weighs 5, but 6")]
    [InlineData("3 4/2/1 3/2", "line 1: 2 edges were found, but the header declares 4; each edge counts once")]
    [InlineData("4 3/1/0 2/1 3/2", "count from 0")]
    [InlineData("4 3/2 0/1 0 3/2 4 0/3", "line 2: vertex 1 lists neighbour 0")]
    [InlineData("4 3/2 0/1 0 3/2 4 0/3", "0 seems to mark a missing neighbour, so remove the zeros")]
    [InlineData("2 1/3/1", "line 2: vertex 1 lists neighbour 3")]
    [InlineData("2 1/2/4294967297", "line 3: vertex 2 lists neighbour 4294967297")]
    [InlineData("2 1/2/1 2", "line 3: vertex 2 lists itself")]
    [InlineData("2 1/2 2/1", "line 2: vertex 1 lists neighbour 2 more than once")]
    [InlineData("2 1/2/1x", "line 3: '1x' is not a whole number")]
    [InlineData("2 1 1/2 1.5/1 1.5", "line 2: '1.5' is not a whole number")]
    [InlineData("2 1 1/2 -1/1 -1", "line 2: '-1' is negative")]
    [InlineData("2 1 1/2 99999999999999999999/1 1", "line 2: 99999999999999999999 is too large")]
    [InlineData("2 1 10/1000000000000000000 2/1000000000000000000 1", "weights are too large")]
    [InlineData("2 1 1/2/1 1", "line 2: the last neighbour of vertex 1 lacks the edge weight")]
    [InlineData("2 0 10/1//", "line 3: vertex 2 lacks the weight")]
    [InlineData("2 1/2/1/1", "line 4: the header declares 2 vertices, but there are more")]
    [InlineData("5 1/2   /1   /", "the file ends after 2 vertices")]
    [InlineData("3000000000 2/2/1 3/2", "line 1: the header declares 3000000000 vertices")]
    [InlineData("2 1 2/2/1", "line 1: fmt is 2")]
    [InlineData("2 1 010 65/2/1", "line 1: ncon is 65")]
    [InlineData("2 1 001 2/2 1/1 1", "line 1: ncon is 2")]
    [InlineData("3000000000 3/2 3/1 3/1 2", "line 1: the header declares 3000000000 vertices")]
    [InlineData("My mesh/3 3/2 3/1 3/1 2", "line 1: 'My mesh' is not a line of whole numbers")]
    public void ADamagedFileIsRefusedWithPlaceAndCause(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => Harness.Load(text.Replace('/', '\n'))).Message, StringComparison.Ordinal);

    [Fact]
    public void TheLineOfAFaultIsRightAnywhereInALargeFile() => Harness.ForSeeds(40, random =>
    {
        var lines = Shapes.Cycle(500).ToMetis().TrimEnd().Split('\n').SelectMany(line => random.Next(9) == 0 ? ["%", line] : new[] { line }).ToArray();
        int damaged = Enumerable.Range(10, lines.Length - 20).Where(line => lines[line] != "%").MinBy(_ => random.Next());
        lines[damaged] += random.Pick(" x", " 501", " 1");
        Assert.Contains($"line {damaged + 1}:", Assert.Throws<InvalidInputException>(() => Harness.Load(string.Join('\n', lines), 16)).Message, StringComparison.Ordinal);
    });
}
