using System.IO.Compression;
using System.Text;

namespace TeraPart.Tests.Formats;

public class RoundTripTests
{
    private const string Constrained = "3 2 111 2\n7 1 0 2 5\n8 2 9 1 5 3 6\n9 3 4000000000000 2 6\n";

    [Fact]
    public void EveryFormatGivesBackTheGraph() => Harness.ForSeeds(40, random =>
    {
        foreach (var format in new[] { GraphFormat.Metis, GraphFormat.Parhip, GraphFormat.Tpg, GraphFormat.Mtx, GraphFormat.Edges })
        {
            bool isTable = format is GraphFormat.Mtx or GraphFormat.Edges;
            var plain = Shapes.Mixed(random, random.Next(1, 400), random.Pick(1, isTable ? uint.MaxValue : 1L << 40), isTable ? 1 : random.Pick(1, 1L << 40));
            byte[] written = Loaded.Convert(Encoding.ASCII.GetBytes(plain.ToMetis()), format, threads: random.Pick(1, 16));
            var loaded = Loaded.From(written, new ReadOptions { EdgeWeights = plain.HasEdgeWeights }, threads: random.Pick(1, 16));
            Assert.Equal(format, loaded.Format);
            plain.AssertSame(loaded.Plain);
        }
    });

    [Theory]
    [InlineData("5 6/6 7")]
    [InlineData("5 99999999999/0 5/8 8")]
    [InlineData("from,to/\"#a\",source/target,\" b\t\"\"\"/12,source")]
    public void IdsSurviveTpgAndEdges(string text)
    {
        var original = Loaded.From(text);
        byte[] bytes = Encoding.UTF8.GetBytes(text.Replace('/', '\n'));
        Loaded stored = Loaded.From(Loaded.Convert(bytes, GraphFormat.Tpg)), listed = Loaded.From(Loaded.Convert(bytes, GraphFormat.Edges));
        Assert.Equal(original.Ids, stored.Ids);
        Assert.Equal(original.Ids!.Order(), listed.Ids!.Order());
        Assert.Equal((original.Edges, original.Edges), (stored.Edges, listed.Edges));
    }

    [Fact]
    public void SizesAndFurtherWeightsSurviveTpg() =>
        Assert.Equal(Constrained, Encoding.ASCII.GetString(Loaded.Convert(Loaded.Convert(Encoding.ASCII.GetBytes(Constrained), GraphFormat.Tpg), GraphFormat.Metis)));

    [Fact]
    public void TpgIsTheSameOnAnyNumberOfThreads()
    {
        byte[] metis = Encoding.ASCII.GetBytes(Shapes.Mixed(new Random(1), 3000, 99).ToMetis());
        Assert.Equal(Loaded.Convert(metis, GraphFormat.Tpg, threads: 1), Loaded.Convert(metis, GraphFormat.Tpg, threads: 16));
    }

    [Fact]
    public void EveryChangedOrMissingByteOfTpgIsRefused()
    {
        byte[] file = Loaded.Convert("a b\nb c\nc a\nc d"u8.ToArray(), GraphFormat.Tpg);
        for (int position = 0; position < file.Length; position++)
        {
            byte[] damaged = [.. file];
            damaged[position] ^= (byte)(1 << position % 8);
            Loaded.AssertRefused(position is >= 8 and < 16 ? "has version" : ".tpg file", () => Loaded.From(damaged));
            Loaded.AssertRefused(".tpg file", () => Loaded.From(file[..Math.Max(4, position)]));
        }
    }

    /// <summary>These files were written by version 1, and must open for good.</summary>
    [Theory]
    [InlineData("v1-weights")]
    [InlineData("v1-names")]
    [InlineData("v1-hub")]
    [InlineData("v2-renumbered")]
    public void StoredTpgFilesStillOpen(string name)
    {
        string stem = Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Formats", "Samples", name);
        Loaded stored = Loaded.FromFile(stem + ".tpg"), source = Loaded.FromFile(stem + ".txt");
        Assert.Equal(source.Ids, stored.Ids);
        Assert.Equal(Loaded.Convert(File.ReadAllBytes(stem + ".txt"), GraphFormat.Metis), Loaded.Convert(File.ReadAllBytes(stem + ".tpg"), GraphFormat.Metis));
    }

    [Fact]
    public void EncodingsAndCompressionChangeNothing() => Harness.ForSeeds(30, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(2, 3000));
        var encoding = random.Pick(Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32);
        byte[] bytes = [.. encoding.GetPreamble(), .. encoding.GetBytes(plain.ToMetis().Replace("\n", random.Pick("\n", "\r\n", "\r"), StringComparison.Ordinal))];
        plain.AssertSame(Harness.Load(random.Next(2) == 0 ? Gzip(bytes) : bytes, random.Pick(1, 2, 16)));
        plain.AssertSame(Harness.Load(Gzip(plain.ToParhip())));
    });

    /// <summary>Every line has the same width here, as in a table.</summary>
    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(40_000)]
    public void RegularGraphsAreStillMetis(int n)
    {
        var cycle = Shapes.Cycle(n);
        cycle.AssertSame(Harness.Load(cycle.ToMetis(), lowered: false));
        Assert.Throws<InvalidInputException>(() => Harness.Load(cycle.ToMetis().Replace($"{n} {n}\n", $"{n} {n + 1}\n", StringComparison.Ordinal), lowered: false));
    }

    [Fact]
    public void SymmetrizeRepairsBothAdjacencyFormats()
    {
        var options = new ReadOptions { Symmetrize = true };
        Assert.Equal("1-2 1-4 2-3 3-4", Loaded.From("4 2/2/3/4/1", options).Edges);
        var weighted = Loaded.From("2 1 011/4 2 5 2 6 1 9/3 1 2", options);
        Assert.Equal(("1-2:6", 7), (weighted.Edges, weighted.Plain.Weights.Sum()));
        var oneWay = Shapes.Cycle(4);
        oneWay.Arcs[0].Clear();
        Loaded.AssertRefused("--symmetrize", () => Loaded.From(oneWay.ToParhip()));
        Shapes.Cycle(4).AssertSame(Loaded.From(oneWay.ToParhip(), options).Plain);
    }

    internal static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(content);
        return packed.ToArray();
    }
}
