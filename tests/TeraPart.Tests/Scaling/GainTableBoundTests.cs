using TeraPart.Multilevel.Refinement;

namespace TeraPart.Tests.Scaling;

public class GainTableBoundTests
{
    [Theory]
    [InlineData(1L << 20, 4)]
    [InlineData(1L << 33, 4)]
    [InlineData((1L << 33) + 1, 8)]
    [InlineData(1L << 40, 512)]
    public void EveryPositionStaysClearOfTheLockBit(long capacity, int alignment)
    {
        int bits = GainTable.UnitBitsFor(capacity);
        Assert.Equal(alignment, 1 << bits);
        Assert.InRange((capacity - 1) >> bits, 0, int.MaxValue);
    }

    [Fact]
    public void AFullTableBuildsNoMoreUntilItIsCleared()
    {
        const int Capacity = 40 << 10;
        var plain = Shapes.Connected(new Random(1), 8000);
        using var run = Harness.NewRun(1);
        var partition = Starts.PartitionOf(run, plain, 50, vertex => vertex % 50, long.MaxValue / 4);
        using var table = new GainTable(run, partition, Capacity);
        uint refused = 0;
        while (table.TryGetRow(refused, 0, out _))
            refused++;
        Assert.True(table.IsFull);
        Assert.InRange(table.SizeInBytes, 1, Capacity + GainTable.BytesPerVertex * plain.VertexCount);

        // Rows that can no longer grow are dropped, and none may be left wrong.
        for (uint vertex = 0; vertex < 8000; vertex += 3)
            table.Move(vertex, (vertex + 7) % 50, 0);
        Assert.True(table.HasTrueRows());

        table.Clear();
        int[] blocks = partition.Blocks.ToInts();
        var row = table.RowOf(refused, 0);
        foreach (var ties in plain.Arcs[refused].GroupBy(arc => blocks[arc.Key]))
            Assert.Equal(ties.Sum(arc => arc.Value), row.Get((uint)ties.Key));
    }
}
