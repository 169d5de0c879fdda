using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Tests.Graphs;

public unsafe class CodecTests
{
    [Fact]
    public void ChunksRoundTripOverTheWholeIdRangeOnBothPaths() => Harness.ForSeeds(3000, random =>
    {
        var arcs = new SortedDictionary<uint, long>();
        long heaviest = random.Pick(1, 300, uint.MaxValue, GraphTotals.MostWeight);
        for (long id = random.NextInt64(1L << random.Next(33)), left = random.Next(random.Pick(4, 20, 600)); left > 0 && id < Graph.None; left--)
        {
            arcs[(uint)id] = heaviest == 1 ? 1 : random.NextInt64(heaviest) >> random.Next(30);
            id += random.Next(2) == 0 ? 1 : 1 + random.NextInt64(1L << random.Next(random.Pick(8, 31)));
        }
        uint vertex = (uint)random.NextInt64(1L << random.Next(33));
        byte[] chunk = Encode(vertex, arcs, heaviest > 1);

        var portable = Decode<PortableKernels>(chunk, vertex, heaviest > 1, arcs.Count);
        Assert.Equal(arcs.Select(arc => (arc.Key, arc.Value)), portable.Order());
        Assert.Equal(portable, Decode<AdvSimdKernels>(chunk, vertex, heaviest > 1, arcs.Count));
        if (VectorKernels.IsSupported)
            Assert.Equal(portable, Decode<VectorKernels>(chunk, vertex, heaviest > 1, arcs.Count));
    });

    [Fact]
    public void ScatteredNeighborsArePackedAtEveryWidth()
    {
        var widths = new HashSet<int>();
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            long step = 1L << random.Next(2, 27);
            bool weighted = random.Next(2) == 0;
            var arcs = new SortedDictionary<uint, long>();
            for (long id = random.NextInt64(step), left = random.Next(5, 40); left > 0; left--, id += 2 + random.NextInt64(step - 2))
                arcs[(uint)id] = weighted ? random.NextInt64(1L << 40) : 1;
            byte[] chunk = Encode(77, arcs, weighted);

            if (!chunk.SequenceEqual(Encode(77, arcs, weighted, mayPack: false)))
                widths.Add((int)Math.Log2(step));
            (uint, long)[] expected = [.. arcs.Select(arc => (arc.Key, arc.Value))];
            Assert.Equal(expected, Decode<PortableKernels>(chunk, 77, weighted, arcs.Count));
            if (VectorKernels.IsSupported)
                Assert.Equal(expected, Decode<VectorKernels>(chunk, 77, weighted, arcs.Count));
            fixed (byte* start = chunk)
            {
                Assert.True(ChunkCodec.IsSound(start, start + chunk.Length - 64, weighted, arcs.Count));
                Assert.False(ChunkCodec.IsSound(start, start + chunk.Length - 65, weighted, arcs.Count));
            }
        }
        Assert.Superset(Enumerable.Range(2, 22).ToHashSet(), widths);
    }

    [Fact]
    public void GatheringAgreesOnBothPaths() => Harness.ForSeeds(300, random =>
    {
        uint[] table = [.. Enumerable.Range(0, 100).Select(_ => random.Pick(0u, 1u, 7u, uint.MaxValue))];
        int count = random.Next(40);
        // Past the count lie indices that would fault if they were followed.
        uint[] indices = [.. Enumerable.Range(0, count + 8).Select(i => i < count ? (uint)random.Next(100) : 3_000_000_000)];
        uint wanted = random.Pick(table);
        uint[] expected = [.. indices.Take(count).Select(index => table[index])], found = new uint[count + 8];
        foreach (bool vector in new[] { false, VectorKernels.IsSupported })
        {
            fixed (uint* source = table, at = indices, output = found)
                Assert.Equal(expected.Count(value => value == wanted), vector ? VectorKernels.Gather(source, at, count, wanted, output) : PortableKernels.Gather(source, at, count, wanted, output));
            Assert.Equal(expected, found.Take(count));
            fixed (uint* at = indices, output = found)
            fixed (byte* source = (byte[])[.. table.Select(value => (byte)value), 9, 9, 9])
                Assert.Equal(expected.Count(value => value == wanted), vector ? VectorKernels.Gather(source, at, count, (byte)wanted, output) : PortableKernels.Gather(source, at, count, (byte)wanted, output));
            Assert.Equal(expected.Select(value => value & 0xFF), found.Take(count));
        }
    });

    [Fact]
    public void ARunOfNeighborsTakesAFewBytes() =>
        Assert.InRange(Encode(5, new(Enumerable.Range(10, 1000).ToDictionary(id => (uint)id, _ => 1L)), weighted: false).Length - 64, 1, 8);

    [Fact]
    public void GraphsRoundTripThroughTheStore() => Harness.ForSeeds(60, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 900), random.Pick(1, 9, 1L << 40), random.Pick(1, 9, 1L << 40));
        using var run = Harness.NewRun(random.Pick(1, 2, 16), lowered: random.Next(2) == 0);
        plain.AssertSame(PlainGraph.From(run, plain.Compress(run)));
    });

    [Fact]
    public void ChunksDecodeInAnyOrder()
    {
        using var run = Harness.NewRun();
        var graph = Shapes.Star(101).Compress(run);
        using var reader = new NeighborReader(graph, run.Memory);
        Assert.Equal(13, graph.ChunkCount(0));
        var targets = new List<uint>();
        for (int chunk = 12; chunk >= 0; chunk--)
            targets.InsertRange(0, reader.Targets.Slice(0, reader.Chunk(0, chunk)));
        Assert.Equal(Enumerable.Range(1, 100).Select(id => (uint)id), targets);
    }

    [Fact]
    public void SortingKeepsEachWeightWithItsTarget() => Harness.ForSeeds(400, random =>
    {
        long range = random.Pick(50, 70_000, 1L << 32);
        uint[] targets = [.. Enumerable.Range(0, random.Next(random.Pick(20, 120, 5000))).Select(_ => (uint)random.NextInt64(range))];
        long[] weights = [.. targets.Select(target => 3L * target)];
        uint[] expected = [.. targets.Order()];
        using var run = Harness.NewRun(1);
        using var sorter = new ArcSorter(run.Memory);
        fixed (uint* keys = targets)
        fixed (long* values = weights)
            sorter.Sort(new Arcs(new Buffer<uint>(keys, targets.Length), new Buffer<long>(values, weights.Length)));
        Assert.Equal(expected, targets);
        Assert.Equal(expected.Select(target => 3L * target), weights);
    });

    private static byte[] Encode(uint vertex, SortedDictionary<uint, long> arcs, bool weighted, bool mayPack = true)
    {
        long bound = ChunkCodec.MostBytes(1, arcs.Count, weighted);
        var bytes = new byte[bound + 64];
        int scratchLength = ChunkEncoder.ScratchLength(arcs.Count);
        fixed (byte* output = bytes)
        fixed (uint* targets = arcs.Keys.Concat(new uint[8]).ToArray(), scratch = new uint[scratchLength])
        fixed (long* weights = arcs.Values.Append(0).ToArray())
        {
            var view = new Arcs(new(targets, arcs.Count), weighted ? new Buffer<long>(weights, arcs.Count) : default);
            long length = ChunkEncoder.Encode(new(output, bound), vertex, view, new(scratch, scratchLength), mayPack);
            Assert.InRange(length, 1, bound);
            return [.. bytes.Take((int)length), .. Enumerable.Repeat((byte)0xFF, 64)];
        }
    }

    private static (uint, long)[] Decode<TKernels>(byte[] chunk, uint vertex, bool weighted, int count) where TKernels : struct, IKernels
    {
        var targets = new uint[count + 8];
        long[] weights = [.. Enumerable.Repeat(1L, count + 8)];
        fixed (byte* input = chunk)
        fixed (uint* ids = targets, scratch = new uint[count + 8])
        fixed (long* values = weights)
            Assert.Equal(count, ChunkCodec.Decode<TKernels>(input, vertex, weighted, ids, values, scratch));
        return [.. targets.Zip(weights).Take(count)];
    }
}
