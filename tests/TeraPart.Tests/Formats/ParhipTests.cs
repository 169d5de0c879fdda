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
