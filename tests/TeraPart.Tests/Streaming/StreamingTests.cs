using TeraPart.Graphs;
using TeraPart.Streaming;

namespace TeraPart.Tests.Streaming;

public class StreamingTests
{
    [Fact]
    public void UnitWeightsAlwaysGiveAValidPartition() => Harness.ForSeeds(150, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, random.Pick(12, 200, 2500)), random.Pick(1, 9, 1L << 40));
        var options = new PartitionOptions(1 + random.Next(Math.Min(plain.VertexCount, random.Pick(3, 40, int.MaxValue))))
        {
            Algorithm = random.Pick(Algorithm.Ldg, Algorithm.Sml, Algorithm.Hash),
            Order = random.Pick(Enum.GetValues<VertexOrder>()),
            Epsilon = random.Pick(0, 0.03m, 5),
            Passes = random.Pick(1, 3),
        };
        plain.AssertValid(Harness.Partition(plain, options, random.Pick(1, 2, 16)).Blocks, options.Blocks, options.Epsilon);
    });

    [Fact]
    public void OnePassOfLdgFollowsThePlainRule() => Harness.ForSeeds(30, random =>
    {
        var plain = Shapes.Connected(random, 400, 1000);
        var options = new PartitionOptions(4) { Algorithm = Algorithm.Ldg, Passes = 1, Epsilon = 0.1m, Seed = random.Next() };
        int[] blocks = Harness.Partition(plain, options, threads: 1).Blocks;
        var (weights, limit) = (new long[4], plain.Limit(4, 0.1m));
        for (int vertex = 0; vertex < 400; weights[blocks[vertex++]]++)
        {
            long ScoreOf(int block) => plain.Arcs[vertex].Where(arc => arc.Key < vertex && blocks[arc.Key] == block).Sum(arc => arc.Value) * (limit - weights[block]);
            Assert.Equal(Enumerable.Range(0, 4).Max(ScoreOf), ScoreOf(blocks[vertex]));
        }
    });

    [Fact]
    public void EachStepFromHashingToSmlCutsLess()
    {
        var mesh = Shapes.Grid(120, 120);
        long CutOf(Algorithm algorithm, int passes = 10) =>
            Harness.Partition(mesh, new PartitionOptions(8) { Algorithm = algorithm, Passes = passes, Order = VertexOrder.Random, Epsilon = 0.1m }, 1, lowered: false).Result.Quality.Cut;
        long[] cuts = [CutOf(Algorithm.Hash), CutOf(Algorithm.Ldg, 1), CutOf(Algorithm.Ldg), CutOf(Algorithm.Sml)];
        Assert.InRange(cuts[0], 0.86 * mesh.EdgeCount, 0.89 * mesh.EdgeCount);
        Assert.Equal(cuts.Distinct().OrderDescending(), cuts);
    }

    [Fact]
    public void TheOnlineModeIsBalancedAfterEveryBatchAndCountsItsCut() => Harness.ForSeeds(80, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, random.Pick(20, 1200)), random.Pick(1, 9));
        var options = new PartitionOptions(1 + random.Next(Math.Min(plain.VertexCount, random.Pick(3, 30)))) { Epsilon = random.Pick(0, 0.03m, 3) };
        var (blocks, batchSize) = (new List<int>(), random.Pick(1, 7, 300, 5000));
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var online = new OnlinePartitioner(run, (uint)plain.VertexCount, options, batchSize, batch =>
        {
            Assert.Equal(Math.Min(batchSize, plain.VertexCount - blocks.Count), batch.Length);
            blocks.AddRange(batch.ToArray().Select(block => (int)block));
            Assert.True(PlainGraph.IsBalanced(plain.Weights.Take(blocks.Count), blocks, options.Blocks, options.Epsilon));
        });
        using var list = new ArcList(run.Memory);
        foreach (var arcs in plain.Arcs)
        {
            list.Clear();
            foreach (var (target, weight) in arcs)
                list.Add((uint)target, weight);
            online.Add(1, list.All);
        }
        plain.AssertValid(blocks, options.Blocks, options.Epsilon);
        Assert.Equal((plain.Cut(blocks), true), (online.Quality().Cut, online.Quality().IsFeasible));
    });
}
