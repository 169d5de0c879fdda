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
            Epsilon = random.Pick(0, 0.03m, 5),
        };
        var tune = Streaming(random.Pick(Enum.GetValues<VertexOrder>()), passes: random.Pick(1, 3));
        plain.AssertValid(Harness.Partition(plain, options, random.Pick(1, 2, 16), tune: tune).Blocks, options.Blocks, options.Epsilon);
    });

    [Fact]
    public void OnePassOfLdgFollowsThePlainRule() => Harness.ForSeeds(30, random =>
    {
        var plain = Shapes.Connected(random, 400, 1000);
        var options = new PartitionOptions(4) { Algorithm = Algorithm.Ldg, Epsilon = 0.1m, Seed = random.Next() };
        int[] blocks = Harness.Partition(plain, options, threads: 1, tune: Streaming(VertexOrder.File, passes: 1)).Blocks;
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
            Harness.Partition(mesh, new PartitionOptions(8) { Algorithm = algorithm, Epsilon = 0.1m }, 1, lowered: false, tune: Streaming(VertexOrder.Random, passes)).Result.Quality.Cut;
        long[] cuts = [CutOf(Algorithm.Hash), CutOf(Algorithm.Ldg, 1), CutOf(Algorithm.Ldg), CutOf(Algorithm.Sml)];
        Assert.InRange(cuts[0], 0.86 * mesh.EdgeCount, 0.89 * mesh.EdgeCount);
        Assert.Equal(cuts.Distinct().OrderDescending(), cuts);
    }

    [Fact]
    public void TheOnlineModeIsBalancedAfterEveryBatchAndCountsItsCut() => Harness.ForSeeds(80, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, random.Pick(20, 1200)), random.Pick(1, 9));
        var options = new Limits(1 + random.Next(Math.Min(plain.VertexCount, random.Pick(3, 30)))) { Epsilon = random.Pick(0, 0.03m, 3) };
        var method = new Method { Algorithm = random.Pick(Algorithm.Multilevel, Algorithm.Sml), Preset = Preset.Fast, BinSize = random.Pick(2, 20) };
        var (blocks, batchSize) = (new List<int>(), random.Pick(1, 7, 300, 5000));
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var online = new OnlinePartitioner(run, (uint)plain.VertexCount, options, method with { BatchSize = batchSize }, batch =>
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

    [Fact]
    public void BatchesCutFarLessByMultilevelThanByThePapersMethod()
    {
        using var folder = new TempFolder();
        var grid = Shapes.Grid(150, 150);
        folder.Write("g.graph", grid.ToMetis());
        long CutWith(string options)
        {
            long cut = folder.Run($"terapart g.graph 8 -t 1 --batch-size 6000 {options} -o out --json").Succeeded()["cut"];
            Assert.Equal(grid.Cut(folder.ReadBlocks("out")), cut);
            return cut;
        }
        long paper = CutWith("-a sml");
        Assert.InRange(CutWith(""), 1, 0.7 * paper);
        Assert.Equal(paper, CutWith("--bin-size 20"));
        Assert.NotEqual(paper, CutWith("--bin-size 5"));
        foreach (string other in new[] { "--time-limit 1", "--deterministic", "--refine out", "--fixed out" })
            folder.Run($"terapart g.graph 8 --batch-size 6000 {other}").Failed(2, "--batch-size", other.Split(' ')[0]);
    }

    [Fact]
    public void NeighboursThatAreYetToComeDrawABatchTogether()
    {
        // The first batch has no edge of its own, and each vertex of the second is the centre of a star.
        const int Leaves = 400, Stars = 8;
        var plain = new PlainGraph(Leaves + Stars);
        for (int leaf = 0; leaf < Leaves; leaf++)
            plain.Connect(leaf, Leaves + leaf % Stars);
        using var folder = new TempFolder();
        folder.Write("g.graph", plain.ToMetis());
        Assert.Equal(0, folder.Run($"terapart g.graph 4 -t 1 --batch-size {Leaves} --no-output --json").Succeeded()["cut"]);
    }

    private static Func<Method, Method> Streaming(VertexOrder order, int passes) => method => method with
    {
        Order = method.Algorithm == Algorithm.Hash ? null : order,
        Passes = method.Algorithm == Algorithm.Ldg ? passes : null,
    };
}
