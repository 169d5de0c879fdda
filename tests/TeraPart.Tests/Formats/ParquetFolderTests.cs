using System.Text.RegularExpressions;
using TeraPart.OutOfCore;

namespace TeraPart.Tests.Formats;

/// <summary>Folders of Parquet parts, laid out as Spark and Hive leave them.</summary>
public sealed class ParquetFolderTests : IDisposable
{
    private const string Path4 = "0-1 1-2 2-3";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void SparksPartsAreOneTable()
    {
        WriteSparkFolder();
        var loaded = Loaded.FromFile(_folder["edges"]);
        Assert.Equal((GraphFormat.Parquet, Path4), (loaded.Format, loaded.Edges));
        Assert.Contains("2 parts", loaded.Notes);

        using var engine = new Engine(_folder["edges"], undirected: true);
        Assert.Equal(6, engine.ArcCount);
    }

    [Fact]
    public void AnySplitIntoPartsGivesTheGraph() => Harness.ForSeeds(15, random =>
    {
        var plain = Shapes.Connected(random, random.Next(3, 300));
        string table = $"table{random.Next()}";
        foreach (var (number, part) in plain.Edges.Chunk(random.Pick(9, 200)).Index())
        {
            var targets = ArrowColumn.Of("dst", part.Select(edge => edge.To));
            var sources = random.Pick(
                ArrowColumn.Of("src", part.Select(edge => edge.From)),
                ArrowColumn.Of("src", part.Select(edge => (double?)edge.From)));
            byte[] bytes = ArrowParquet.Any(random, sources, targets).Write(sources, targets);
            Write($"{table}/year={2020 + number % 3}/{number:D6}_0", bytes);
        }
        plain.AssertSame(Loaded.FromFile(_folder[table], threads: 16).Plain);
    });

    [Fact]
    public void AFoldersKeyMayBeAnEnd()
    {
        Write("edges/src=a%2Fb/part-0.parquet", ArrowParquet.Of(ArrowColumn.Of("dst", "c", "d")));
        Write("edges/src=c/part-0.parquet", ArrowParquet.Of(ArrowColumn.Of("dst", "d")));
        Assert.Equal("a/b-c a/b-d c-d", Loaded.FromFile(_folder["edges"]).Edges);

        Write("edges/src=__HIVE_DEFAULT_PARTITION__/part-0.parquet", ArrowParquet.Of(ArrowColumn.Of("dst", "d")));
        Assert.Contains("column 'src' is null", Remedy.Refusal(_folder["edges"]));
    }

    [Theory]
    [InlineData("_temporary/0/part-7.parquet", "a job that has not finished")]
    [InlineData("_started_42", "a job that has not finished")]
    [InlineData("notes.txt", "is not Parquet")]
    [InlineData("old/notes.txt", "is not named key=value")]
    [InlineData(".part-00009.snappy.parquet.crc", "is missing")]
    public void WhatCastsDoubtOnThePartsIsNamedForRemoval(string stranger, string cause)
    {
        WriteSparkFolder();
        Write($"edges/{stranger}", [.. "text"u8]);
        string message = Remedy.Refusal(_folder["edges"]);
        Assert.Contains(cause, message);

        string named = Regex.Matches(message, "'([^']+)'")[^1].Groups[1].Value;
        _folder.Run($"rm -r 'edges/{named}'").Succeeded();
        Assert.Equal(Path4, Loaded.FromFile(_folder["edges"]).Edges);
    }

    [Theory]
    [InlineData("_delta_log/00000.json", "", "a Delta table")]
    [InlineData(".hoodie/hoodie.properties", "", "a Hudi table")]
    [InlineData("_spark_metadata/0", "", "a Spark stream")]
    [InlineData("_committed_7", """{"added":[],"removed":["part-00001.snappy.parquet"]}""", "is stale")]
    [InlineData("part-00003.snappy.parquet", "", "has no bytes")]
    [InlineData("part-00003.snappy.parquet", "PAR1 and no more", "part-00003.snappy.parquet: the Parquet file")]
    public void PartsThatMayNotBeTheTableAreRefused(string name, string text, string cause)
    {
        WriteSparkFolder();
        Write($"edges/{name}", System.Text.Encoding.UTF8.GetBytes(text));
        Assert.Contains(cause, Remedy.Refusal(_folder["edges"]));
    }

    [Fact]
    public void PartsMustAgreeOnTheirColumns()
    {
        WriteSparkFolder();
        Write("edges/part-00003.parquet", ArrowParquet.Of(ArrowColumn.Of("id", 7L), ArrowColumn.Of("age", 8L)));
        Assert.Contains("it has no column 'src'", Remedy.Refusal(_folder["edges"]));
        Write("edges/part-00003.parquet", ArrowParquet.Of(ArrowColumn.Of("src", "x"), ArrowColumn.Of("dst", "y")));
        Assert.Contains("write all parts with one schema", Remedy.Refusal(_folder["edges"]));
    }

    [Fact]
    public void AnyOtherFolderIsCalledOne()
    {
        Assert.Contains("cannot be read: it is a folder", Remedy.Refusal(_folder.Root));
        Write("a.graph", [.. "2 1\n2\n1\n"u8]);
        _folder.Run("mkfifo pipe && ln -s nowhere broken && ln -s . k=v").Succeeded();
        Assert.Contains("it is a folder", Remedy.Refusal(_folder.Root));

        WriteSparkFolder();
        Assert.Contains("it is a folder", Remedy.Refusal(_folder["edges"], new() { Format = GraphFormat.Edges }));
    }

    /// <summary>Spark writes a part without rows too, and a checksum file for each file.</summary>
    private void WriteSparkFolder()
    {
        long[][] sources = [[], [0, 1], [2]];
        foreach (var (number, part) in sources.Index())
        {
            var targets = ArrowColumn.Of("dst", part.Select(source => source + 1));
            Write($"edges/part-{number:D5}.snappy.parquet", ArrowParquet.Of(ArrowColumn.Of("src", part), targets));
            Write($"edges/.part-{number:D5}.snappy.parquet.crc", [.. "crc\0"u8]);
        }
        Write("edges/_SUCCESS", []);
        Write("edges/._SUCCESS.crc", [.. "crc\0"u8]);
    }

    private void Write(string name, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[name])!);
        _folder.Write(name, content);
    }
}
