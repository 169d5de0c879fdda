using System.Globalization;
using ParquetSharp;
using TeraPart.Formats;

namespace TeraPart.Tests.Formats;

/// <summary>Single Parquet files, as Apache Arrow writes them.</summary>
public class ParquetTests
{
    private const string Ladder = "0-1 0-3 1-2 1-4 2-5 3-4 4-5";

    private static readonly int[] From = [0, 1, 3, 4, 0, 1, 2], To = [1, 2, 4, 5, 3, 4, 5];
    private static readonly ArrowColumn Source = new("src", From), Target = new("dst", To);

    /// <summary>Each makes a column of vertices, with ids that span the type's range.</summary>
    private static readonly Func<int[], Array>[] IdTypes =
    [
        vertices => vertices,
        vertices => Array.ConvertAll(vertices, vertex => (int?)vertex),
        vertices => Array.ConvertAll(vertices, vertex => (ushort)(ushort.MaxValue - vertex)),
        vertices => Array.ConvertAll(vertices, vertex => (uint)vertex * 2654435761),
        vertices => Array.ConvertAll(vertices, vertex => (long?)vertex << 40),
        vertices => Array.ConvertAll(vertices, vertex => (ulong)vertex * 0x9E3779B97F4A7C15),
        vertices => Array.ConvertAll(vertices, vertex => (float)vertex),
        vertices => Array.ConvertAll(vertices, vertex => (double?)vertex * 1e9),
        vertices => Array.ConvertAll(vertices, vertex => vertex * 1_000_003m),
        vertices => Array.ConvertAll(vertices, vertex => new Guid(vertex, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)),
        vertices => Array.ConvertAll(vertices, vertex => $"Zoë {vertex}{new string('é', vertex % 50)}"),
        vertices => Array.ConvertAll(vertices, vertex => $"{vertex:D5}"),
    ];

    [Fact]
    public void EveryTypeEncodingAndCodecGivesTheRowsThatWereWritten() => Harness.ForSeeds(200, random =>
    {
        var (ends, weights) = RandomEdges(random, mostVertices: 400);
        var extras = Extras(random, weights.Length);
        ArrowColumn[] columns = [.. ends, new("weight", weights), .. extras];
        random.Shuffle(columns);
        var options = new ReadOptions { EdgeWeights = true };
        byte[] file = ArrowParquet.Any(random, columns).Write(columns);

        var loaded = Loaded.From(file, options, threads: random.Pick(1, 2, 16), lowered: random.Next(4) > 0);

        string Cell(Array values, int row) => string.Create(CultureInfo.InvariantCulture, $"{values.GetValue(row)}");
        var expected = Enumerable.Range(0, weights.Length).Select(row =>
            string.Join('-', ends.Select(end => Cell(end.Values, row)).Order(StringComparer.Ordinal))
            + $":{Cell(weights, row)}");
        Assert.Equal(GraphFormat.Parquet, loaded.Format);
        Assert.Equal(string.Join(' ', expected.Order(StringComparer.Ordinal)), loaded.Edges);
    });

    [Fact]
    public void NamesAreNumberedAsInACsvFile()
    {
        var edges = Shapes.Connected(new Random(1), 500).Edges.Select(edge => ($"n{edge.To}", $"n{edge.From}"));
        string csv = "src,dst/" + string.Join('/', edges.Select(edge => $"{edge.Item1},{edge.Item2}"));
        byte[] file = new ArrowParquet { GroupRows = 300 }.Write(
            ArrowColumn.Of("src", edges.Select(edge => edge.Item1)), ArrowColumn.Of("dst", edges.Select(edge => edge.Item2)));
        Assert.Equal(Loaded.From(csv).Ids, Loaded.From(file, threads: 16).Ids);
    }

    [Fact]
    public Task MutantsAreReadOrRefused() => Fuzzer.Graphs(
        "x.parquet",
        random =>
        {
            var (ends, weights) = RandomEdges(random, mostVertices: random.Pick(8, 100));
            ArrowColumn[] columns = [.. ends, new("weight", weights), .. Extras(random, weights.Length)];
            return ArrowParquet.Any(random, columns).Write(columns);
        },
        random => new ReadOptions { EdgeWeights = random.Next(3) == 0, Names = random.Next(6) == 0 });

    [Fact]
    public void UnderChecksumsNoFlippedBitChangesTheGraph()
    {
        var writer = new ArrowParquet { Set = builder => builder.EnablePageChecksum().DisableDictionary() };
        byte[] valid = writer.Write(Source, Target);
        var options = new ReadOptions { Columns = ["1", "2"] };
        var refusals = new List<string>();
        for (int place = 0; place < valid.Length; place++)
        {
            byte[] damaged = [.. valid];
            damaged[place] ^= (byte)(1 << place % 8);
            try
            {
                Assert.Equal(Ladder, Loaded.From(damaged, options, "x.parquet", threads: 1).Edges);
            }
            catch (InvalidInputException error)
            {
                refusals.Add(error.Message);
            }
        }
        Assert.Contains(refusals, message => message.Contains("'dst' is damaged: a page does not match its checksum"));
    }

    [Fact]
    public void EvidencePicksTheEnds()
    {
        var days = ArrowColumn.Of("when", From.Select((_, row) => new DateTime(2020, 1, 1 + row)));
        var index = ArrowColumn.Of("__index_level_0__", 3L, 5, 8, 9, 11, 12, 20);
        var relation = ArrowColumn.Of("p", From.Select(_ => "knows"));
        ArrowColumn first = Source with { Name = "x" }, second = Target with { Name = "y" };

        Assert.Equal(Ladder, Load(days, first, second).Edges);
        Assert.Equal(Ladder, Load(first, relation, second).Edges);
        Assert.Equal(Ladder, Load(Target, ArrowColumn.Of("n", 9, 9, 8, 7, 1, 2, 3), Source).Edges);
        Assert.Equal((Ladder, ""), (Load(first, second, index).Edges, Load(first, second, index).Notes));
        Loaded.AssertRefused(
            "found no weights",
            () => Loaded.From(ArrowParquet.Of(first, second, index), new ReadOptions { EdgeWeights = true }));
    }

    [Fact]
    public void TheRemedyOfADoubtGivesTheGraph()
    {
        byte[] file = ArrowParquet.Of(ArrowColumn.Of("n", Enumerable.Range(0, 7)), new("p", From), new("q", To));
        string message = Refusal(file);
        Assert.Contains("The columns are 1 'n' (0, 1), 2 'p' (0, 1), 3 'q' (1, 2)", message);
        Assert.Equal(Ladder, Loaded.From(file, Remedy.Options(message)[0]).Edges);
        Assert.Equal(Ladder, Loaded.From(file, new ReadOptions { Columns = ["p", "q"] }).Edges);
    }

    [Fact]
    public void OtherTablesAreRefused()
    {
        var ring = Enumerable.Range(0, 6).Select(column =>
            ArrowColumn.Of($"{column}", Enumerable.Range(0, 6).Select(row => (row - column + 6) % 6 is 1 or 5 ? 1 : 0)));
        var labels = ArrowColumn.Of("__index_level_0__", "a", "b", "c", "d", "e", "f");
        var transposed = From.Zip(To).Select((edge, column) => ArrowColumn.Of($"{column}", edge.First, edge.Second));
        var strip = Enumerable.Range(0, 3).Select(corner => ArrowColumn.Of($"{corner}", Enumerable.Range(corner, 40)));
        ArrowColumn[] vertices = [ArrowColumn.Of("x", 90, 14, 72, 31, 45, 58, 66, 27), ArrowColumn.Of("y", 1, 0, 1, 0, 1, 0, 1, 0)];

        AssertRefused("a dense matrix", [.. ring, labels]);
        AssertRefused("a row of sources above a row of targets", [.. transposed]);
        AssertRefused("the elements of a mesh", [.. strip]);
        AssertRefused("a table of vertices", vertices);
        AssertRefused("no name occurs in two edges", Names("x", "abcde"), Names("y", "fghij"));
        AssertRefused("the table has 1 column", Source);
        AssertRefused("the table has no rows", ArrowColumn.Of<int>("src"), ArrowColumn.Of<int>("dst"));
        AssertRefused("holds lists, maps or structs", Source, ArrowColumn.Of("dst", To.Select(end => new[] { end })));
        AssertRefused("holds truth values", Source, ArrowColumn.Of("dst", To.Select(end => end > 2)));

        static ArrowColumn Names(string name, string letters) => ArrowColumn.Of(name, letters.Select(letter => $"{letter}"));
    }

    [Fact]
    public void ABadCellIsNamedByItsRow()
    {
        const int Rows = 1000, BadRow = 777;
        void Check<T>(string cause, Func<int, T> good, T bad)
        {
            var ends = ArrowColumn.Of("dst", Enumerable.Range(1, Rows).Select(row => row == BadRow ? bad : good(row)));
            byte[] file = new ArrowParquet { GroupRows = 300 }.Write(ArrowColumn.Of("src", Enumerable.Range(0, Rows)), ends);
            Assert.Matches($"row {BadRow}: .*{cause}", Refusal(file));
        }

        Check<long?>("column 'dst' is null", row => row, null);
        Check("column 'dst' is empty", row => $"{row}", "");
        Check("stands for a missing end", row => row, double.NaN);
        Check("is not a whole number", row => row, 0.5);
        Check("too large for 32-bit floats", row => row, 1e8f);
        Check("the id -3 .* --names", row => row, -3);
        Check("which is the limit", row => $"{row}", new string('x', CellSpeller.LongestName + 1));
    }

    [Fact]
    public void OptionsMeanWhatTheyDoForText()
    {
        byte[] Weighted<T>(params T[] weights) =>
            ArrowParquet.Of(ArrowColumn.Of("src", 0, 1), ArrowColumn.Of("dst", 1, 3), ArrowColumn.Of("w", weights));
        byte[] negative = ArrowParquet.Of(ArrowColumn.Of("src", -1, 1), ArrowColumn.Of("dst", 1, 3));
        byte[] digits = ArrowParquet.Of(ArrowColumn.Of("src", "0", "1"), ArrowColumn.Of("dst", "1", "3"));
        var weighs = new ReadOptions { EdgeWeights = true };

        Assert.Contains("--edge-weights takes column 3", Loaded.From(Weighted(5, 6)).Notes);
        Assert.Equal("0-1:5 1-3:6", Loaded.From(Weighted(5, 6), weighs).Edges);
        Assert.Contains("--weight-scale 1000", Refusal(Weighted(0.5, 0.25), weighs));
        Assert.Equal("0-1:500 1-3:250", Loaded.From(Weighted(0.5m, 0.25m), new() { WeightScale = 1000 }).Edges);
        Assert.Contains("row 2: the weight is missing", Refusal(Weighted<int?>(5, null), weighs));
        Assert.Equal("-1-1 1-3", Loaded.From(negative, new() { Names = true }).Edges);
        Assert.Equal(9, Loaded.From(Weighted(5, 6), new() { Vertices = 9 }).Plain.VertexCount);
        Assert.Equal(9, Loaded.From(digits, new() { Vertices = 9 }).Plain.VertexCount);
    }

    [Fact]
    public void FilesThatAreNotWholeAreRefused()
    {
        byte[] valid = ArrowParquet.Of(Source, Target);
        using var secrecy = new FileEncryptionPropertiesBuilder(new byte[16]);
        using var encryption = secrecy.Build();
        byte[] encrypted = new ArrowParquet { Set = builder => builder.Encryption(encryption) }.Write(Source, Target);

        Assert.Contains("cut short", Refusal(valid[..^20]));
        Assert.Contains("cannot be joined end to end", Refusal([.. valid, .. valid]));
        Assert.Contains("is encrypted", Refusal(encrypted));
        Assert.Contains("does not start with PAR1", Refusal([.. "0 1\n"u8], new() { Format = GraphFormat.Parquet }));
    }

    [Fact]
    public void ATextMayStartLikeParquet() =>
        Assert.Equal("PAR1-PAR2 PAR2-PAR3", Loaded.From("PAR1\tPAR2/PAR2\tPAR3").Edges);

    [Fact]
    public void AmongVeryManyColumnsTheEndsMustBeNamed()
    {
        byte[] Wide(int columns) =>
            ArrowParquet.Of([Source, Target, .. Enumerable.Range(2, columns - 2).Select(i => new ArrowColumn($"c{i}", To))]);
        var named = new ReadOptions { Columns = ["src", "dst"] };
        byte[] wide = Wide(TypedEdgeColumns.MostToChooseFrom + 1);

        Assert.Contains("--columns", Refusal(wide));
        Assert.Equal(Ladder, Loaded.From(wide, named).Edges);
        Assert.Contains("16384 columns, which is the limit", Refusal(Wide(ParquetFooter.MostColumns + 1), named));
    }

    [Fact]
    public void AHugeFooterIsRefusedUnread()
    {
        using var folder = new TempFolder();
        using (var sparse = new BinaryWriter(File.Create(folder["huge"])))
        {
            sparse.Write("PAR1"u8);
            sparse.Seek((int)ParquetFooter.MostBytes + 100, SeekOrigin.Begin);
            sparse.Write((int)ParquetFooter.MostBytes + 1);
            sparse.Write("PAR1"u8);
        }
        Assert.Matches("the footer takes more than .*, which is the limit", Remedy.Refusal(folder["huge"]));
    }

    private static Loaded Load(params ArrowColumn[] columns) => Loaded.From(ArrowParquet.Of(columns));

    private static string Refusal(byte[] file, ReadOptions? options = null) =>
        Assert.Throws<InvalidInputException>(() => Loaded.From(file, options)).Message;

    private static void AssertRefused(string cause, params ArrowColumn[] columns) =>
        Assert.Contains(cause, Refusal(ArrowParquet.Of(columns)), StringComparison.Ordinal);

    private static (ArrowColumn[] Ends, Array Weights) RandomEdges(Random random, int mostVertices)
    {
        var edges = Shapes.Connected(random, random.Next(3, mostVertices)).Edges.ToArray();
        if (random.Next(2) == 0)
            random.Shuffle(edges);
        var ids = random.Pick(IdTypes);
        ArrowColumn source = new("src", ids([.. edges.Select(edge => edge.From)]));
        ArrowColumn target = new("dst", ids([.. edges.Select(edge => edge.To)]));
        int[] weights = Array.ConvertAll(edges, _ => random.Next(2, 1000));
        return ([source, target], random.Pick<Array>(weights, Array.ConvertAll(weights, weight => (double?)weight)));
    }

    /// <summary>Columns that are not read, or only shown.</summary>
    private static ArrowColumn[] Extras(Random random, int count)
    {
        var rows = Enumerable.Range(0, count);
        ArrowColumn[] extras =
        [
            ArrowColumn.Of("tags", rows.Select(row => new int[row % 3])),
            ArrowColumn.Of("seen", rows.Select(row => row % 2 == 0)),
            ArrowColumn.Of("remark", rows.Select(row => row % 3 == 0 ? null : $"r{row}")),
            ArrowColumn.Of("when", rows.Select(row => DateTime.UnixEpoch.AddHours(row))),
        ];
        return Array.FindAll(extras, _ => random.Next(3) == 0);
    }
}
