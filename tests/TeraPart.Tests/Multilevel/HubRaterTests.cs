using System.Collections.Concurrent;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;

namespace TeraPart.Tests.Multilevel;

public class HubRaterTests
{
    [Theory]
    [InlineData(20, false)]
    [InlineData(300, true)]
    public void HubsAreRatedAsTheNaiveSumDoes(int labelCount, bool needsTheTeam) => Harness.ForSeeds(15, random =>
    {
        var plain = Shapes.Mixed(random, 600, 1L << 36);
        for (int leaf = 1; leaf < 600; leaf += 2)
            plain.Arcs[0][leaf] = plain.Arcs[leaf][0] = leaf;
        int[] labels = [.. plain.Weights.Select(_ => random.Next(labelCount))];
        int[][] hubs = [[0], [1, 2, 3], [0, 4], .. Enumerable.Range(5, 20).Select(vertex => new[] { vertex })];
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        var (graph, native) = (plain.Compress(run), run.ToNative(labels));
        using var raters = run.PerWorker(
            () => new Rater(graph, native, (uint)labelCount, run.FirstPhaseLimit, run.Memory));
        var collector = new Collector([.. hubs.Select(members => run.ToNative(members))]);

        new HubRater(run, graph, native, (uint)labelCount, raters).Rate(hubs.Length, collector);

        for (int hub = 0; hub < hubs.Length; hub++)
        {
            var expected = hubs[hub]
                .SelectMany(member => plain.Arcs[member])
                .GroupBy(arc => (uint)labels[arc.Key])
                .Select(group => (group.Key, group.Sum(arc => arc.Value)));
            Assert.Equal(expected.Order(), collector.Ratings[hub].Order());
        }
        Assert.Equal(Enumerable.Range(0, hubs.Length), collector.Alone.Concat(collector.Together).Order());
        Assert.Equal(needsTheTeam, collector.Together.Contains(0));
    });

    private sealed class Collector(NativeArray<uint>[] hubs) : IHubConsumer
    {
        public ConcurrentBag<(uint Label, long Rating)>[] Ratings { get; } =
            [.. hubs.Select(_ => new ConcurrentBag<(uint, long)>())];

        public ConcurrentBag<int> Alone { get; } = [];

        public ConcurrentBag<int> Together { get; } = [];

        public Buffer<uint> MembersOf(long hub) => hubs[hub].All;

        public void Take(int worker, RatingMap ratings, long hub)
        {
            for (int i = 0; i < ratings.Count; i++)
                Ratings[hub].Add((ratings.LabelAt(i), ratings.RatingAt(i)));
        }

        public void EndAlone(int worker, long hub) => Alone.Add((int)hub);

        public void EndTogether(long hub) => Together.Add((int)hub);
    }
}
