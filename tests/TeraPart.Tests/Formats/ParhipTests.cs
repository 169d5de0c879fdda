namespace TeraPart.Tests.Formats;

public class ParhipTests
{
    [Fact]
    public void EveryWidthLoads() => Harness.ForSeeds(12, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 400), random.Pick(1, int.MaxValue), random.Pick(1, int.MaxValue));
        for (int narrow = 0; narrow < 16; narrow++)
            plain.AssertSame(Harness.Load(plain.ToParhip(narrow), random.Pick(1, 2, 16), lowered: narrow % 3 > 0));
    });

    [Fact]
    public void WideIdsGiveVersion3ByteForByte()
    {
        using var folder = new TempFolder();
        var plain = Shapes.Mixed(new Random(1), 3000);
        folder.Write("g.graph", plain.ToMetis());
        folder.Run("terapart convert g.graph g.bin --ids-64 -t 16").Succeeded();
        Assert.Equal(3, plain.ToParhip()[0]);
        Assert.Equal(plain.ToParhip(), File.ReadAllBytes(folder["g.bin"]));

        folder.Run("terapart generate grid2d,n=100 grid.bin --ids-64").Succeeded();
        Assert.Equal(Shapes.Grid(10, 10).ToParhip(), File.ReadAllBytes(folder["grid.bin"]));
        folder.Run("terapart grid.bin 1 -o p && terapart split grid.bin p out --to bin --ids-64").Succeeded();
        Assert.Equal(Shapes.Grid(10, 10).ToParhip(), File.ReadAllBytes(folder["out/0.bin"]));
    }

    [Fact]
    public void Version3SaysWhatItLeavesOutAndIsOnlyForParhip()
    {
        using var folder = new TempFolder();
        folder.Write("g.graph", "2 1 11\n3 2 5\n4 1 5\n");
        folder.Run("terapart convert g.graph g.bin --ids-64").Failed(0, "no vertex weights", "no edge weights");
        Assert.Equal(Shapes.Path(2).ToParhip(), File.ReadAllBytes(folder["g.bin"]));
        folder.Run("terapart convert g.graph g.tpg --ids-64").Failed(2, "--ids-64 and g.tpg cannot be used together");
    }

    [Fact]
    public void EveryTruncationIsRefused()
    {
        byte[] file = Shapes.Cycle(5).ToParhip();
        for (int length = 0; length < file.Length; length++)
            Assert.Throws<InvalidInputException>(() => Loaded.From(file[..length], new ReadOptions { Format = length < 8 ? GraphFormat.Parhip : null }));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(15)]
    public void NoChangedByteOfTheStructureGoesUnnoticed(int narrow)
    {
        byte[] file = Shapes.Grid(3, 2).Connect(0, 1, 7).ToParhip(narrow);
        for (int position = 1; position < file.Length; position++)
        {
            foreach (byte flip in new byte[] { 1, 4, 0x80 })
            {
                byte[] damaged = [.. file];
                damaged[position] ^= flip;
                Assert.Throws<InvalidInputException>(() => Harness.Load(damaged));
            }
        }
    }

    [Fact]
    public void AFaultNamesItsByte()
    {
        byte[] file = Shapes.Path(3).ToParhip();
        file[64] = 9;
        Assert.Contains("byte 64: vertex 1 lists neighbour 9", Assert.Throws<InvalidInputException>(() => Harness.Load(file)).Message, StringComparison.Ordinal);
    }
}
