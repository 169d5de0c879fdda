using System.Text;

namespace TeraPart.Tests.Formats;

/// <summary>Which columns of a table become the ends of an edge.</summary>
public class ColumnTests
{
    private const string Ladder = "0-1 0-3 1-2 1-4 2-5 3-4 4-5";

    private static readonly (int From, int To)[] Rungs = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)];

    /// <summary>In a row, {0} and {1} are the ends, {2} counts from 0, and {3} is 0 or 1.</summary>
    [Theory]
    [InlineData("creationDate|Person1.id|Person2.id", "2020-01-1{2}T10:00:00.000+00:00|{0}|{1}")]
    [InlineData(":START_ID(P),role,:END_ID(P)", "{0},r{3},{1}")]
    [InlineData("Unnamed: 0,a,b", "{2},{0},{1}")]
    [InlineData(",0,1", "{2},{0},{1}")]
    [InlineData("edge_id,from_account,to_account,amount", "{2},{0},{1},9{2}")]
    [InlineData("timestamp,payer,payee", "160000000{2},{0},{1}")]
    [InlineData("subject,predicate,object", "n{0},knows,n{1}")]
    [InlineData("subject,object", "n{0},n{1}")]
    [InlineData("employee,manager", "n{0},n{1}")]
    [InlineData("# time from to", "160000000{2} {0} {1}")]
    [InlineData("", "n{0} pp n{1}")]
    [InlineData("", "e {0} {1}")]
    [InlineData("", "2020-01-1{2} {0} {1}")]
    [InlineData("", "0.{2}5,{0},{1}")]
    [InlineData("", "{0}.000000000000000000e+00 {1}.000000000000000000e+00")]
    [InlineData("", "{0} {1} {3} 160000000{2}")]
    public void EvidencePicksTheEnds(string heading, string row) =>
        Assert.Equal(Ladder, WithoutLetters(Loaded.From(Table(heading, row))));

    [Theory]
    [InlineData("", "{2} {0} {1}", "counts the rows")]
    [InlineData("", "1600000{2}00 {0} {1}", "column 1 may be a relation, a time or a key")]
    [InlineData("giver,taker", "x{0},x{1}", "")]
    public void TheFirstRemedyOfADoubtGivesTheGraph(string heading, string row, string cause)
    {
        using var folder = new TempFolder();
        string text = Table(heading, row).Replace('/', '\n');
        string path = folder.Write("table", cause == "" ? Spelled(text) : text);
        string message = Remedy.Refusal(path);
        Assert.Contains(cause, message, StringComparison.Ordinal);

        var loaded = Loaded.FromFile(path, Remedy.Options(message)[0]);
        Assert.Equal((6, 7L), (loaded.Plain.VertexCount, loaded.Plain.EdgeCount));

        // Digits would show that the first row is unlike the others.
        static string Spelled(string text) =>
            string.Concat(text.Select(letter => char.IsAsciiDigit(letter) ? (char)(letter - '0' + 'a') : letter));
    }

    [Theory]
    [InlineData("id,target/0,1/1,0/2,1/3,0/4,1/5,0/6,1/7,0/8,1", "a table of vertices")]
    [InlineData("90 1/14 0/72 1/31 0/45 1/58 0/66 1/27 0/83 1", "a table of vertices")]
    [InlineData("1,ann/2,bob/3,cy/4,di/5,ed", "a table of vertices")]
    [InlineData("0.5 0.25/0.75 0.125", "column 1 holds fractions")]
    [InlineData("year,total/1950,7/1951,9", "column 1 holds dates or times")]
    [InlineData("creationDate|Person1.id|Person2.id", "one line of text")]
    [InlineData("nodes = 100/arcs = 2000", "column 2 holds only a sign")]
    [InlineData("v 1 -7/v 2 -9/v 3 -4/v 4 -1/v 5 -8/v 6 -2", "all rows start with the same word")]
    [InlineData("a1 b1/a2 b2/a3 b3/a4 b4/a5 b5", "no name occurs in two edges")]
    [InlineData("_id,_labels,name,_start,_end,_type/0,:P,a,,,/1,:P,b,,,/,,,0,1,KNOWS", "mixes rows of nodes")]
    public void OtherTablesAreRefused(string text, string cause) =>
        Loaded.AssertRefused(cause, () => Loaded.From(text));

    [Fact]
    public void ARefusalShowsTheColumns() => Loaded.AssertRefused(
        "The columns are 1 'n' (0, 1), 2 'p' (0, 1), 3 'q' (1, 2); give --columns 2,3",
        () => Loaded.From(Table("n,p,q", "{2},{0},{1}")));

    [Fact]
    public void TheNumbersThatPandasPutsAboveColumnsAreNoEdge()
    {
        string Path(int first) => string.Concat(Enumerable.Range(first, 20).Select(id => $"/{id},{id + 1}"));
        Loaded.AssertRefused("line 1: this may be a heading that numbers", () => Loaded.From($"0,1{Path(50)}"));
        Assert.Contains("may be a heading", Loaded.From($"0,1{Path(1)}").Notes, StringComparison.Ordinal);
        Assert.Equal(21, Loaded.From($"0,1{Path(50)}", new() { Format = GraphFormat.Edges }).Plain.EdgeCount);
    }

    [Theory]
    [InlineData("w,b,a", "a,b,w")]
    [InlineData("w,b,a", "A,2,W")]
    [InlineData("", "3,2,1")]
    public void ColumnsAreNamedByTitleOrNumber(string heading, string columns)
    {
        var options = new ReadOptions { Columns = columns.Split(','), EdgeWeights = true };
        Assert.Equal("1-2:7 2-3:8", Loaded.From($"{heading}/7,2,1/8,3,2", options).Edges);
    }

    [Theory]
    [InlineData("a,z", "no column is called 'z'")]
    [InlineData("1,4", "no column is called '4'")]
    [InlineData("0,1", "no column is called '0'")]
    [InlineData("a,1", "names a column twice")]
    [InlineData("a", "--columns takes the two ends")]
    public void WrongColumnsAreRefused(string columns, string cause) =>
        Loaded.AssertRefused(cause, () => Loaded.From("a,b,c/1,2,3", new() { Columns = columns.Split(',') }));

    [Fact]
    public void OptionsOfOtherFormatsAreRefusedByName()
    {
        Loaded.AssertRefused("--vertices cannot be used", () => Loaded.From("2 1/2/1", new() { Vertices = 2 }));
        Loaded.AssertRefused("--common cannot be used", () => Loaded.From("0 1/1 2", new() { CommonNodes = 2 }));
        Loaded.AssertRefused("--vertices cannot be used", () => Loaded.From("a b/b c", new() { Vertices = 9 }));
    }

    [Fact]
    public void DeclaredVerticesStayAndGetOneBlockEach()
    {
        using var folder = new TempFolder();
        folder.Write("list", "1 2\n2 5\n");
        Assert.Equal(8, folder.Run("terapart list 2 --vertices 8 -o blocks --json").Succeeded()["vertices"]);
        Assert.Equal([4, 4], folder.ReadBlocks("blocks").CountBy(block => block).Select(block => block.Value));
        folder.Run("terapart evaluate list blocks --vertices 8").Succeeded();
        folder.Run("terapart list 2 --vertices 5").Failed(2, "an edge ends at 5", "0 to 4");
        Assert.Contains("--vertices 4 keeps", Loaded.From("0 1/1 3").Notes, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("0 1 {'weight': 3}/1 2 {'color': 'r', 'weight': 4.0}", "0-1:3 1-2:4")]
    [InlineData("%%MatrixMarket matrix coordinate real general/3 3 2/1 2 1.0D+00/2 3 2.5d1", "1-2:1 2-3:25")]
    public void WeightsAreReadAsToolsWriteThem(string text, string edges)
    {
        Assert.Contains("--edge-weights", Loaded.From(text).Notes, StringComparison.Ordinal);
        Assert.Equal(edges, Loaded.From(text, new() { EdgeWeights = true }).Edges);
    }

    [Theory]
    [InlineData("from,to/99999,1e+05/1e+05,100001", "input", 3, 2)]
    [InlineData("p edge 3 2/n 1 5/n 2 5/n 3 5/e 1 2/e 2 3", "input.clq", 3, 2)]
    [InlineData("0 0", "loop.edges", 1, 0)]
    public void OddButSoundListsLoad(string text, string name, int vertices, long edges)
    {
        var plain = Loaded.From(text, name: name).Plain;
        Assert.Equal((vertices, edges), (plain.VertexCount, plain.EdgeCount));
    }

    /// <summary>The letters stand for a, b: the ends; and a weight, fraction, time, relation, date or index.</summary>
    [Fact]
    public void ATableGivesItsGraphOrARemedyThatDoes() => Harness.ForSeeds(80, random =>
    {
        string layout = random.Pick("ab", "abw", "abf", "abwt", "abr", "arb", "awb", "tab", "dab", "iab", "fab", "rab");
        int vertices = random.Next(100, 400);
        string prefix = random.Pick("", "", "user");
        var pairs = Enumerable.Range(0, 4 * vertices).Select(_ => (A: random.Next(vertices), B: random.Next(vertices)));
        var edges = (random.Next(2) == 0 ? pairs.Order() : pairs).Where(edge => edge.A != edge.B).ToArray();
        string Cell(char column, int row) => column switch
        {
            'a' => $"{prefix}{edges[row].A}",
            'b' => $"{prefix}{edges[row].B}",
            'w' => $"{random.Next(1, 6)}",
            'f' => $"0.{random.Next(100)}1",
            't' => $"{1_600_000_000 + 37 * row}",
            'r' => random.Pick("knows", "likes", "pays"),
            'd' => $"2020-{random.Next(1, 13):00}-{random.Next(1, 29):00}",
            _ => $"{row}",
        };
        string delimiter = random.Pick(" ", "\t", ",");
        var lines = edges.Select((_, row) => string.Join(delimiter, layout.Select(column => Cell(column, row))));
        using var folder = new TempFolder();
        string path = folder.Write("table", Encoding.ASCII.GetBytes(string.Join('\n', lines)));

        Loaded loaded;
        try
        {
            loaded = Loaded.FromFile(path);
        }
        catch (InvalidInputException error) when (!layout.StartsWith("ab", StringComparison.Ordinal))
        {
            loaded = Loaded.FromFile(path, Remedy.Options(error.Message)[0]);
        }
        var expected = edges.Select((_, row) => new[] { Cell('a', row), Cell('b', row) }.Order(StringComparer.Ordinal))
            .Select(ends => string.Join('-', ends));
        Assert.Equal(string.Join(' ', expected.Distinct().Order(StringComparer.Ordinal)), loaded.Edges);
    });

    private static string Table(string heading, string row) => heading + string.Concat(
        Rungs.Select((edge, index) => "/" + string.Format(null, row, edge.From, edge.To, index, index % 2)));

    private static string WithoutLetters(Loaded loaded) => loaded.Edges.Replace("n", "", StringComparison.Ordinal);
}
