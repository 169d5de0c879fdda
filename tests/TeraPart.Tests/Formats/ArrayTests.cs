using System.Globalization;
using TeraPart.Formats;
using static TeraPart.Tests.Support.NumPyFiles;
using Entry = (int From, int To, long Weight);

namespace TeraPart.Tests.Formats;

public class ArrayTests
{
    private static readonly Entry[] Path = [(0, 1, 5), (1, 2, 6), (2, 3, 7)];

    [Fact]
    public void EdgesOfAnyTypeOrderAndLayoutGiveTheirGraph() => Harness.ForSeeds(150, random =>
    {
        int vertices = random.Pick(5, 120, 1500);
        var entries = RandomEntries(random, vertices);
        bool hasWeights = entries.Length > 3 && random.Next(3) == 0;
        bool isDeclared = random.Next(2) == 0;
        var options = new ReadOptions { EdgeWeights = hasWeights, Vertices = isDeclared ? vertices : null };
        byte[] file = ToNpy(random, entries, vertices, hasWeights);
        if (random.Next(5) == 0)
            file = RoundTripTests.Gzip(file);

        var loaded = Loaded.From(file, options, threads: random.Pick(1, 2, 16), lowered: random.Next(4) > 0);
        int count = isDeclared ? vertices : entries.Max(entry => Math.Max(entry.From, entry.To)) + 1;
        Assert.Equal((GraphFormat.Npy, null), (loaded.Format, loaded.Ids));
        Reference(count, entries, hasWeights).AssertSame(loaded.Plain);
    });

    [Fact]
    public void AMatrixGivesTheGraphAndNotesOfItsMatrixMarketFile() => Harness.ForSeeds(150, random =>
    {
        int vertices = random.Pick(5, 120, 1500);
        string format = random.Pick("csr", "csc", "coo");
        Entry[] entries = [.. SortedFor(format, RandomEntries(random, vertices)).Select(
            entry => entry with { Weight = entry.Weight * random.Pick(1, -1) })];
        var options = new ReadOptions { EdgeWeights = random.Next(2) == 0 };
        // Repeated values add up in SciPy's files alone.
        entries = options.EdgeWeights ? [.. entries.DistinctBy(entry => (entry.From, entry.To))] : entries;
        byte[] file = Npz(Sparse(format, vertices, entries, random.Pick("<i4", "<i8", ">i4")), random.Next(2) == 0);
        string text = $"%%MatrixMarket matrix coordinate integer general/{vertices} {vertices} {entries.Length}/"
            + string.Concat(entries.Select(entry => $"{entry.From + 1} {entry.To + 1} {entry.Weight}/"));

        var loaded = Loaded.From(file, options, threads: random.Pick(1, 2, 16), lowered: random.Next(4) > 0);
        Assert.Equal(GraphFormat.Npz, loaded.Format);
        Reference(vertices, entries, options.EdgeWeights).AssertSame(loaded.Plain);
        Assert.Equal(NotesOf(Loaded.From(text, options)), NotesOf(loaded));
    });

    /// <summary>As many arcs lead up as down here, and yet they do not pair up.</summary>
    [Theory]
    [InlineData("0 1 1/2 3 1/3 0 1/3 1 1", "1-2:1 1-4:1 2-4:1 3-4:1")]
    [InlineData("0 1 4/1 0 5/1 2 2/2 1 2", "1-2:5 2-3:2")]
    public void RowsThatOnlySeemSymmetricAreCompleted(string rows, string edges)
    {
        var loaded = Loaded.From(FromRows(rows), new ReadOptions { Columns = ["1", "2", "3"] });
        var found = loaded.Plain.Edges.Select(edge => $"{edge.From + 1}-{edge.To + 1}:{edge.Weight}");
        Assert.Equal(edges, string.Join(' ', found));
    }

    [Theory]
    [InlineData("csr")]
    [InlineData("csc")]
    [InlineData("coo")]
    public void AnEntryLeadsFromItsRowToItsColumn(string format)
    {
        using var folder = new TempFolder();
        using var run = Harness.NewRun();
        using var file = new InputFile(run, folder.Write("m", Npz(Sparse(format, 3, [(0, 1, 1), (0, 2, 1)]))));
        var graph = GraphFile.Load(run, file, new ReadOptions { KeepsDirection = true }).Graph;
        Assert.Equal([2L, 0, 0], [graph.Degree(0), graph.Degree(1), graph.Degree(2)]);
    }

    [Fact]
    public unsafe void ArraysInMemoryAreReadWhereTheyLie()
    {
        const int Vertices = 2000, Reach = 100;
        long[] pairs = [.. Enumerable.Range(0, Vertices * 2 * Reach).SelectMany(arc =>
        {
            var (vertex, step) = Math.DivRem(arc, 2 * Reach);
            return new long[] { vertex, (vertex + Vertices + step - Reach + step / Reach) % Vertices };
        })];
        using var run = Harness.NewRun(threads: 1, lowered: false);
        fixed (long* first = pairs)
        {
            var (graph, repairs) = new GraphArrays(Column(first), Column(first + 1), Error).Load(run, new());
            Assert.Equal((Vertices * Reach, Vertices * Reach), (graph.EdgeCount, repairs.Repeats));
        }
        Assert.InRange(run.Memory.PeakBytes, 1, pairs.Length * sizeof(long) / 6);

        static InvalidInputException Error(string cause) => new(cause);
        NumberColumn Column(long* start) => new(start, pairs.Length / 2, 2 * sizeof(long), new(NumberKind.Signed, 8))
        {
            ErrorAt = (_, cause) => Error(cause),
        };
    }

    [Fact]
    public void UnusedIdsStayWithANote()
    {
        var loaded = Loaded.From(FromRows("1 2 3/2 3 4"));
        Assert.Equal(5, loaded.Plain.VertexCount);
        Assert.Contains("leaves 1 without a neighbour", loaded.Notes, StringComparison.Ordinal);
        Assert.Empty(Loaded.From(FromRows("0 1 2/1 2 3")).Notes);
    }

    [Fact]
    public void TwoByTwoIsReadExactlyIfBothReadingsAgree()
    {
        for (int code = 0; code < 81; code++)
        {
            int[] ends = [code % 3, code / 3 % 3, code / 9 % 3, code / 27];
            var byRows = Reference(ends.Max() + 1, [(ends[0], ends[1], 1), (ends[2], ends[3], 1)], false);
            var byColumns = Reference(ends.Max() + 1, [(ends[0], ends[2], 1), (ends[1], ends[3], 1)], false);
            byte[] file = Table("<i8", 2, 2, (row, column) => ends[2 * row + column], byColumn: code % 2 == 0);
            if (byRows.Edges.SequenceEqual(byColumns.Edges))
                byRows.AssertSame(Loaded.From(file).Plain);
            else
                Loaded.AssertRefused("--columns 1,2 for the rows", () => Loaded.From(file));
            byRows.AssertSame(Loaded.From(file, new ReadOptions { Columns = ["1", "2"] }).Plain);
        }
    }

    [Theory]
    [InlineData("<f8", "0 1/1 2.5/2 3", "row 1 (counting from 0): 2.5 is no whole number")]
    [InlineData("<f8", "0 1 2/1 2 NaN", "column 2 (counting from 0): NaN is no whole number")]
    [InlineData("<f4", "0 1/1 16777216/2 3", "may have been rounded")]
    [InlineData("|i1", "0 1/1 -1/2 3", "an edge ends at -1")]
    [InlineData(">i4", "0 1/1 -2/2 3", "an edge ends at -2")]
    [InlineData("<u8", "0 1/1 -1/2 3", "ends at 18446744073709551615, and the limit is 4294967293")]
    [InlineData("<i8", "0 1/1 4294967296/2 3", "the limit is 4294967293")]
    [InlineData("<i8", "0 1/1 4000000000/2 3", "say so with --vertices 4000000001")]
    [InlineData("<i8", "0 1 0/1 0 1/0 1 0", "dense matrix")]
    [InlineData("<i8", "0 1 7/1 2 7/2 3 7/3 4 7", "--columns 1,2 or 1,2,3")]
    [InlineData("<i8", "0 1 2 3/1 2 3 4/7 7 7 7", "save array.T")]
    [InlineData("|b1", "0 1 1/1 0 1", "truth values")]
    public void NumbersThatAreNoEdgesAreRefused(string type, string rows, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(FromRows(rows, type)));

    [Theory]
    [InlineData("<i8", "6,", 48, "one axis")]
    [InlineData("<i8", "", 8, "a single number")]
    [InlineData("<i8", "2, 3, 1", 48, "3 axes")]
    [InlineData("<i8", "2, 0", 0, "no edges")]
    [InlineData("<i8", "2, 3", 47, "cut short")]
    [InlineData("<i8", "2, 3", 96, "several arrays")]
    [InlineData("<i8", "2, 9223372036854775807", 48, "cut short")]
    [InlineData("<i8", "2, -3", 48, "header is damaged")]
    [InlineData("|O", "2, 3", 48, "pickle")]
    [InlineData("<U2", "2, 3", 48, "but text")]
    [InlineData("<c8", "2, 3", 48, "complex")]
    [InlineData("[('u', '<i4'), ('v', '<i4')]", "6,", 48, "records")]
    public void OtherArraysAreRefusedForWhatTheyAre(string type, string shape, int bytes, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(Raw(type, shape, new byte[bytes])));

    [Fact]
    public void OptionsWorkOrAreRefusedByName()
    {
        byte[] pairs = FromRows("0 1 2 3/1 2 3 4"), table = FromRows("9 0 1 0.25/9 1 2 0.5/9 2 3 1/9 2 3 1", "<f8");
        byte[] matrix = Npz(Sparse("csr", 4, Path));
        var scaled = new ReadOptions { Columns = ["3", "2", "4"], WeightScale = 4 };
        Assert.Equal("1-2:1 2-3:2 3-4:4", Loaded.From(table, scaled).Edges);
        Assert.Equal("1-2:10 2-3:12 3-4:14", Loaded.From(matrix, new() { WeightScale = 2 }).Edges);
        Assert.Equal(9, Loaded.From(matrix, new() { Vertices = 9 }).Plain.VertexCount);
        Assert.Equal(9, Loaded.From(Raw("<i8", "2, 0", []), new() { Vertices = 9 }).Plain.VertexCount);
        (byte[] File, ReadOptions Options, string Message)[] refusals =
        [
            (table, scaled with { WeightScale = null }, "--weight-scale"),
            (table, new() { Columns = ["2", "2"] }, "twice"),
            (table, new() { Columns = ["from", "to"] }, "numbered 1 to 4"),
            (table, new() { Columns = ["2", "3"], EdgeWeights = true }, "third entry"),
            (pairs, new() { Columns = ["1", "2"] }, "leave --columns out"),
            (pairs, new() { Vertices = 4 }, "ends at 4, but with --vertices 4"),
            (pairs, new() { EdgeWeights = true }, "--edge-weights cannot be used"),
            (pairs, new() { Names = true }, "--names"),
            (matrix, new() { Vertices = 3 }, "has 4 rows"),
            (matrix, new() { Columns = ["1", "2"] }, "--columns"),
            (matrix, new() { Format = GraphFormat.Edges }, "-f npz"),
            (matrix, new() { Format = GraphFormat.Npy }, "no NumPy array"),
            ("1 2"u8.ToArray(), new() { Format = GraphFormat.Npz }, "no .npz archive"),
        ];
        foreach (var (file, options, message) in refusals)
            Loaded.AssertRefused(message, () => Loaded.From(file, options));
    }

    [Theory]
    [InlineData("indptr", "1 1 2 3 3", "must start at 0")]
    [InlineData("indptr", "0 2 1 3 3", "element 2 (counting from 0): offsets must ascend")]
    [InlineData("indptr", "0 1 2 3 4", "there are 3 entries")]
    [InlineData("indptr", "0 1 2 3", "needs 5 offsets")]
    [InlineData("indices", "1 2 4", "(indices.npy), element 2 (counting from 0): the index 4 lies outside")]
    [InlineData("data", "1 2", "2 values for 3 entries")]
    [InlineData("shape", "4 5", "only a square one")]
    [InlineData("shape", "4", "the shape is (4)")]
    [InlineData("shape", "5000000000 5000000000", "the limit is 4294967294")]
    public void AnUnsoundMatrixIsRefused(string name, string values, string message)
    {
        var arrays = Sparse("csr", 4, Path);
        arrays[name] = Vector("<i8", Array.ConvertAll(values.Split(' '), long.Parse));
        Loaded.AssertRefused(message, () => Loaded.From(Npz(arrays), new() { EdgeWeights = true }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void NoDamageToAMatrixChangesTheGraph(bool compressed) =>
        PackedTests.AssertDamageIsNoticed(Npz(Sparse("csr", 4, Path), compressed), new() { EdgeWeights = true });

    [Fact]
    public void DamageToIgnoredValuesIsNoticed()
    {
        byte[] file = Npz(Sparse("csr", 4, Path));
        file[file.AsSpan().IndexOf(BitConverter.GetBytes(7.0)) + 7] ^= 1;
        Loaded.AssertRefused("damaged", () => Loaded.From(file));
    }

    [Fact]
    public Task MutantsOfEdgesAreReadOrRefused() => Fuzzer.Graphs(
        "x.npy", random => ToNpy(random, RandomEntries(random, 40), 40, random.Next(4) == 0), RandomOptions);

    /// <summary>An array is mutated before it is packed, or the checksums would catch nearly all.</summary>
    [Fact]
    public Task MutantsOfMatricesAreReadOrRefused() => Fuzzer.Run("npz", seed =>
    {
        using var folder = new TempFolder();
        var random = new Random(seed);
        return Enumerable.Range(0, Fuzzer.MutantsPerSeed).Count(_ =>
        {
            string format = random.Pick("csr", "csc", "coo");
            var arrays = Sparse(format, 40, SortedFor(format, RandomEntries(random, 40)));
            string name = random.Pick([.. arrays.Keys]);
            arrays[name] = Fuzzer.Mutate(arrays[name], random, keepsLength: random.Next(4) > 0);
            string path = folder.Write("x.npz", Npz(arrays, compressed: random.Next(2) == 0));
            return Fuzzer.IsRefused(path, RandomOptions(random), random);
        });
    });

    private static ReadOptions RandomOptions(Random random) =>
        new() { EdgeWeights = random.Next(4) == 0, Vertices = random.Next(4) == 0 ? 300 : null };

    /// <summary>With repeats, self loops and a hub. They may be symmetric, and sorted by either end.</summary>
    private static Entry[] RandomEntries(Random random, int vertices)
    {
        int End() => random.Next(8) == 0 ? vertices / 2 : random.Next(vertices);
        int count = random.Next(3, random.Pick(10, 4 * vertices));
        Entry[] entries = [.. Enumerable.Range(0, count).Select(_ => (End(), End(), random.NextInt64(100)))];
        if (random.Next(2) == 0)
            entries = [.. entries, .. entries.Select(entry => (entry.To, entry.From, entry.Weight))];
        return random.Next(5) == 0 ? [.. entries.Order()] : SortedFor(random.Pick("csr", "csc", "coo"), entries);
    }

    private static Entry[] SortedFor(string format, Entry[] entries) =>
        format == "coo" ? entries : [.. entries.OrderBy(entry => format == "csr" ? entry.From : entry.To)];

    private static byte[] ToNpy(Random random, Entry[] entries, int vertices, bool hasWeights)
    {
        string[] wide = ["i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"];
        string type = random.Pick("<", ">") + random.Pick(vertices < 128 ? ["i1", "u1", .. wide] : wide);
        double Field(int edge, int field) => field switch
        {
            0 => entries[edge].From,
            1 => entries[edge].To,
            _ => entries[edge].Weight,
        };
        int fields = hasWeights ? 3 : 2;
        return random.Next(2) == 0
            ? Table(type, entries.Length, fields, Field, byColumn: random.Next(2) == 0)
            : Table(type, fields, entries.Length, (field, edge) => Field(edge, field), byColumn: random.Next(2) == 0);
    }

    private static byte[] FromRows(string text, string type = "<i8")
    {
        string[][] rows = [.. text.Split('/').Select(row => row.Split(' '))];
        double At(int row, int column) => double.Parse(rows[row][column], CultureInfo.InvariantCulture);
        return Table(type, rows.Length, rows[0].Length, At);
    }

    private static PlainGraph Reference(int vertices, Entry[] entries, bool hasWeights)
    {
        var plain = new PlainGraph(vertices);
        foreach (var (from, to, weight) in entries.OrderBy(entry => Math.Abs(entry.Weight)))
            plain.Connect(from, to, hasWeights ? Math.Abs(weight) : 1);
        return plain;
    }

    private static string[] NotesOf(Loaded loaded) =>
        [.. loaded.Notes.Split('\n').Select(note => note.Split("input: ")[^1]).Order(StringComparer.Ordinal)];
}
