using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Memory;
using TeraPart.OutOfCore;

namespace TeraPart.Tests.OutOfCore;

public class EngineTests
{
    [Fact]
    public void ValuesOfAnySizeArriveWholeAndInOneOrderAtAnyBudget() => Harness.ForSeeds(12, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, 900), random.Pick(1, 1L << 40));
        Check(plain, (from, _, _) => (byte)from);
        Check(plain, (from, to, _) => new ThreeBytes((byte)from, (byte)to, 7));
        Check(plain, (from, _, _) => (uint)from * 2654435761);
        Check(plain, (_, _, weight) => -weight);
        Check(plain, (from, to, weight) => (weight % 3, (long)to, -(long)from));
    });

    [Fact]
    public void AnExceptionReachesTheCallerAndLeavesNothingBehind()
    {
        foreach (string step in new[] { "partition", "map", "reduce", "repeat" })
        {
            using var run = Harness.NewRun(16, residentBytes: 0);
            var plain = Shapes.Grid(30, 30);
            var graph = plain.Compress(run);
            long live = run.Memory.LiveBytes;
            Assert.Equal(step, Assert.Throws<FormatException>(() => MapReduce<int>.Run(run, graph, new Recorder<int>((from, _, _) => from, step), 100)).Message);
            Assert.Equal(live, run.Memory.LiveBytes);
            plain.AssertSame(PlainGraph.From(run, graph));
        }
    }

    [Fact]
    public void TheExampleInTheDocsIsThisOneAndPartitions()
    {
        string source = File.ReadAllText(Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/OutOfCore/NeighborVote.cs"));
        Assert.Contains(source[source.IndexOf("/// ", StringComparison.Ordinal)..], File.ReadAllText(Path.Join(NativeBinary.Repository, "docs/engine.md")), StringComparison.Ordinal);

        using var folder = new TempFolder();
        var grid = Shapes.Grid(41, 40);
        using var engine = new Engine(folder.Write("grid.graph", grid.ToMetis()), new RunSettings { MemoryLimit = 64 << 20 }, undirected: true);
        var program = new NeighborVote(engine.VertexCount, 4);
        Assert.Equal(10, engine.Run(program));
        Assert.InRange(grid.BlockWeights(program.Blocks, 4).Max(), 410, 423);
        Assert.InRange(grid.Cut(program.Blocks), 1, grid.EdgeCount / 2);
    }

    [Fact]
    public void AnalysesMatchPlainOnesInEveryLayoutAtEveryBudget() => Harness.ForSeeds(25, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1, random.Pick(9, 2000)));
        int k = random.Next(1, random.Pick(4, 200));
        int[] blocks = [.. plain.Weights.Select(_ => random.Next(k))];
        double[] ranks = PlainAnalyses.PageRank(plain.VertexCount, [.. plain.Arcs.SelectMany((arcs, from) => arcs.Keys.Select(to => (from, to)))]);
        foreach (var layout in Enum.GetValues<Layout>())
        {
            double[] ValuesOf(bool isRank)
            {
                using var run = Harness.NewRun(random.Pick(1, 2, 16), residentBytes: random.Pick(0, long.MaxValue));
                run.Memory.Limit = random.Pick(long.MaxValue, 4 << 20);
                var graph = plain.Compress(run);
                using var targets = new ArcTargets(run, graph, run.ToNative(blocks), k, random.Pick<long?>(null, 1, 6));
                using ArcAnalysis analysis = isRank ? new PageRank(run, targets) : new WeakComponents(run, targets);
                LayoutProgram.Run(run, graph, analysis, layout, targets);
                using var text = new NativeList<byte>(run.Memory);
                for (uint vertex = 0; vertex < plain.VertexCount; vertex++)
                    analysis.AddValue(text, vertex);
                return [.. Encoding.ASCII.GetString(text.AsSpan()).Split('\n')[..^1].Select(line => double.Parse(line, CultureInfo.InvariantCulture))];
            }
            Assert.Equal(ranks, ValuesOf(isRank: true), (first, second) => Math.Abs(first - second) < 1e-12);
            Assert.Equal(PlainAnalyses.Components(plain), ValuesOf(isRank: false).Select(value => (int)value));
        }
    });

    [Fact]
    public void GoIsValidBeatsHashingAndDoesNotDependOnItsBuffer() => Harness.ForSeeds(15, random =>
    {
        var plain = Shapes.Mixed(random, random.Next(1000, 3000), random.Pick(1, 9, 1L << 40));
        var options = new PartitionOptions(random.Next(2, 7)) { Algorithm = Algorithm.Go };
        int[] blocks = Harness.Partition(plain, options, 1, lowered: false).Blocks;
        plain.AssertValid(blocks, options.Blocks);
        Assert.Equal(blocks, Harness.Partition(plain, options, 1, lowered: false, tune: method => method with { GoBuffer = 0.25 }).Blocks);
        Assert.InRange(plain.Cut(blocks), 0, 0.8 * plain.Cut(Harness.Partition(plain, options with { Algorithm = Algorithm.Hash }).Blocks));
    });

    private static void Check<T>(PlainGraph plain, Func<int, int, long, T> valueOf) where T : unmanaged
    {
        string[] Received(int threads, long residentBytes)
        {
            using var run = Harness.NewRun(threads, lowered: residentBytes == 0);
            var recorder = new Recorder<T>(valueOf);
            var outcome = MapReduce<T>.Run(run, plain.Compress(run), recorder, residentBytes);
            Assert.Equal(new ProgramOutcome(2, Spilled: residentBytes == 0), outcome);
            var expected = plain.Arcs.SelectMany((arcs, from) => arcs.Select(arc => (Key: arc.Key % Recorder<T>.Keys, Value: valueOf(from, arc.Key, arc.Value)))).ToLookup(entry => entry.Key, entry => entry.Value);
            Assert.All(recorder.Values.Index(), key => Assert.Equal(expected[key.Index].Select(value => $"{value}").Order(), key.Item.Select(value => $"{value}").Order()));
            return Array.ConvertAll(recorder.Values, values => string.Join(' ', values));
        }
        Assert.Equal(Received(1, long.MaxValue), Received(16, 0));
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct ThreeBytes(byte First, byte Second, byte Third);

    private sealed class Recorder<T>(Func<int, int, long, T> valueOf, string? failingStep = null) : GraphProgram<T> where T : unmanaged
    {
        public const int Keys = 300;

        private readonly long[] _latestKeys = new long[7];

        public T[][] Values { get; } = new T[Keys][];

        public override int Partitions => 7;

        public override uint? KeyCount => Keys;

        public override int PartitionOf(uint key) => Pass("partition") ? (int)(key * key % 7) : 0;

        public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<T> output)
        {
            for (int i = 0; i < neighbors.Length && (vertex < 500 || Pass("map")); i++)
                output.Emit(neighbors[i] % Keys, valueOf((int)vertex, (int)neighbors[i], weights.IsEmpty ? 1 : weights[i]));
        }

        public override void BeforeReduce(int partition) => _latestKeys[partition] = -1;

        public override void Reduce(int partition, uint key, ReadOnlySpan<T> values)
        {
            Assert.True(Pass("reduce") && partition == key * key % 7 && key > _latestKeys[partition]);
            (_latestKeys[partition], Values[key]) = (key, values.ToArray());
        }

        public override bool ShouldRepeat(int iterations) => Pass("repeat") && iterations < 2;

        private bool Pass(string step) => step != failingStep ? true : throw new FormatException(step);
    }
}
