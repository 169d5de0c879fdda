using TeraPart.Ordering;

namespace TeraPart.Tests.Ordering;

public class VertexSeparatorTests
{
    [Theory]
    [InlineData(1, 49)]
    [InlineData(1, 999)]
    [InlineData(20, 2000)]
    public void HubsAloneSeparateTheirLeaves(int hubs, int leaves)
    {
        var plain = new PlainGraph(hubs + leaves);
        for (int edge = 0; edge < hubs * leaves; edge++)
            plain.Connect(edge % hubs, hubs + edge / hubs);
        using var run = Harness.NewRun();
        using var separator = new VertexSeparator(run, plain.Compress(run), OrderEffort.Of(Preset.Default), mostShare: 0.6);

        separator.Find(seed: 1);

        Assert.Equal(hubs, separator.Sides.Span.Count(Separator.Between));
    }

    [Fact]
    public void ItSeparatesAnyGraphAlikeOnAnyThreads() => Harness.ForSeeds(40, random =>
    {
        int size = random.Pick(random.Next(1, 30), random.Next(30, 1200));
        var plain = random.Pick(Shapes.Mixed(random, size, 9), Shapes.Connected(random, size), Shapes.Star(size));
        var (preset, mostShare) = (random.Pick(Enum.GetValues<Preset>()), random.Pick(0.5, 0.6, 0.9));
        bool isLowered = random.Pick(false, true);
        byte[] SidesOn(int threads)
        {
            using var run = Harness.NewRun(threads, isLowered);
            using var rows = new MatrixRows(run, plain.Compress(run), heedsWeights: true);
            using var separator = new VertexSeparator(run.Repeatable(), rows.Graph, OrderEffort.Of(preset), mostShare);
            separator.Find(seed: 1);
            return separator.Sides.Span.ToArray();
        }

        byte[] sides = SidesOn(threads: 1);
        Assert.Equal(sides, SidesOn(threads: 3));
        Assert.DoesNotContain(plain.Edges, edge => sides[edge.From] + sides[edge.To] == 1);
        int fullest = Math.Max(sides.Count(side => side == 0), sides.Count(side => side == 1));
        Assert.InRange(fullest, 0, Math.Max(1, mostShare * size));
    });
}
