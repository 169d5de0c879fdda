using System.Runtime.InteropServices;

namespace TeraPart.Tests.Cli;

/// <summary>Blocks as NumPy arrays, and partitions that are not what their user takes them for.</summary>
public sealed class PartitionFileCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public PartitionFileCommandTests() => _folder.Write("g", Shapes.Grid(12, 10).ToMetis());

    /// <summary>Of a file that terapart wrote, whose header has one length.</summary>
    public static int[] ElementsOf(string path) =>
        MemoryMarshal.Cast<byte, int>(File.ReadAllBytes(path).AsSpan(128)).ToArray();

    [WithPythonFact("numpy")]
    public void NumPyReadsTheBlocksOfEveryMode()
    {
        string[] modes = ["g", "g -a sml --batch-size 7", "g -a ldg --memory-limit 64M", "--generate grid2d,n=400"];
        foreach (var (index, mode) in modes.Index())
            _folder.Run($"printf '{index}.%s ' npy txt | xargs -n 1 terapart {mode} -k 5 -t 1 -o").Succeeded();
        string printed = _folder.Python("""
            import numpy
            for i in range(4):
                blocks = numpy.load(f"{i}.npy", mmap_mode="r")
                print(blocks.dtype, numpy.array_equal(blocks, numpy.loadtxt(f"{i}.txt")))
            """);
        Assert.Equal(string.Concat(Enumerable.Repeat("int32 True\n", 4)), printed);
    }

    [WithPythonFact("numpy")]
    public void WhatNumPyWritesIsAPartition()
    {
        _folder.Python("""
            import numpy
            blocks = numpy.arange(120) // 60
            numpy.save("long.npy", blocks)
            numpy.save("column.npy", blocks.astype(">u2").reshape(-1, 1))
            numpy.save("row.npy", blocks.astype("f4").reshape(1, -1))
            numpy.savetxt("floats.txt", blocks)
            numpy.save("pins.npy", numpy.where(numpy.arange(120) < 3, 1, -1))
            numpy.save("table.npy", blocks.reshape(2, -1))
            numpy.save("short.npy", blocks[1:])
            """);
        _folder.Run("gzip -k long.npy").Succeeded();
        foreach (string partition in new[] { "long.npy", "column.npy", "row.npy", "floats.txt", "- <long.npy.gz" })
            Assert.Equal(12, _folder.Run($"terapart evaluate g {partition} --json").Succeeded()["cut"]);
        _folder.Run("terapart g 2 --fixed pins.npy -o out").Succeeded();
        Assert.Equal([1, 1, 1], _folder.ReadBlocks("out")[..3]);
        _folder.Run("terapart evaluate g pins.npy").Failed(2, "row 3 (counting from 0): the block is '-1'");
        _folder.Run("terapart evaluate g table.npy").Failed(2, "2 by 60");
        _folder.Run("terapart evaluate g short.npy").Failed(2, "119 elements");
    }

    [Fact]
    public void EveryCommandReadsTheArrayBack()
    {
        long cut = _folder.Run("terapart g 4 -o p.npy --json").Succeeded()["cut"];
        int[] blocks = ElementsOf(_folder["p.npy"]);
        Assert.Equal(cut, Shapes.Grid(12, 10).Cut(blocks));
        Assert.Equal(cut, _folder.Run("terapart evaluate g p.npy --json").Succeeded()["cut"]);
        Assert.InRange(_folder.Run("terapart g 4 --refine p.npy -o better --json").Succeeded()["cut"], 1, cut);
        _folder.Run("terapart split g p.npy pieces").Succeeded();
        Assert.Equal(Enumerable.Range(1, 120).Where(id => blocks[id - 1] == 3), _folder.ReadBlocks("pieces/3.ids"));
    }

    [Fact]
    public void AnArrayNeedsIdsWithoutGaps()
    {
        _folder.Write("names.edges", "a b\nb c\n");
        _folder.Write("gaps.edges", "0 1\n1 2\n2 5\n");
        _folder.Write("ones.edges", "1 2\n2 3\n3 4\n");
        _folder.Run("terapart names.edges 2 -o p.npy").Failed(2, "are names", "without .npy");
        _folder.Run("terapart gaps.edges 2 -o p.npy").Failed(2, "have gaps", "--vertices 6");
        Assert.DoesNotContain("p.npy", _folder.Names);

        _folder.Run("terapart gaps.edges 2 -o p.npy --vertices 6").Succeeded();
        Assert.Equal(6, ElementsOf(_folder["p.npy"]).Length);
        _folder.Run("terapart evaluate gaps.edges p.npy").Failed(2, "--vertices");
        _folder.Run("terapart evaluate gaps.edges p.npy --vertices 6").Succeeded();

        _folder.Run("terapart ones.edges 2 -o p.npy").Failed(0, "element i is for the id i + 1");
        Assert.Equal(1, _folder.Run("terapart evaluate ones.edges p.npy --json").Succeeded()["cut"]);
    }

    [Theory]
    [InlineData("run wcc g -o out.npy")]
    [InlineData("convert g out.bin --ids out.npy")]
    public void NoTextPassesForAnArray(string command) => _folder.Run($"terapart {command}").Failed(2, "without .npy");

    [Fact]
    public void BlocksThatCountFrom1GetAHint()
    {
        _folder.Run("(yes 1 | head -60; yes 2 | head -60) >ones; awk '{ print $1 - 1 }' ones >zeros").Succeeded();
        _folder.Run("terapart evaluate g ones -k 2").Failed(2, "line 61", "subtract 1 from each");
        _folder.Run("terapart evaluate g ones").Failed(3, "note: ones: no vertex is in block 0", "subtract 1");
        Assert.Empty(_folder.Run("terapart evaluate g zeros").Succeeded().Error);
    }

    [Fact]
    public void APartitionWithFewerBlocksThanItsNameSaysGetsANote()
    {
        _folder.Run("for name in g.part.1 g.part.2 p; do seq 120 | sed 's/.*/0/' >$name; done").Succeeded();
        _folder.Run("terapart evaluate g g.part.2").Failed(0, "judged as 1 block", "give -k 2");
        _folder.Run("terapart evaluate g g.part.2 -k 2").Failed(3);
        _folder.Run("terapart evaluate g p").Failed(0, "judged as 1 block", "-k");
        Assert.Empty(_folder.Run("terapart evaluate g g.part.1").Succeeded().Error);
    }

    public void Dispose() => _folder.Dispose();
}
