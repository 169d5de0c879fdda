using TeraPart.Multilevel.Coarsening;

namespace TeraPart.Tests.Multilevel;

public class StarSeederTests
{
    [Fact]
    public void StarsKeepTheLimitAndTheirWeightsAreTrue() => Harness.ForSeeds(30, random =>
    {
        var plain = Shapes.Connected(random, 3000, 1);
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var clustering = new Clustering(run, plain.Compress(run), weightLimit: 4 * plain.Weights.Max());

        new StarSeeder(clustering).Run((ulong)random.Next());

        int[] labels = clustering.Labels.ToInts();
        var stars = Enumerable.Range(0, labels.Length).ToLookup(vertex => labels[vertex]);
        Assert.InRange(stars.Count, 1, 0.8 * labels.Length);
        for (int centre = 0; centre < labels.Length; centre++)
        {
            int weight = stars[centre].Sum(member => clustering.WeightOf((uint)member));
            Assert.Equal(weight, clustering.Weights[centre]);
            Assert.InRange(weight, 0, clustering.Limit);
            Assert.All(stars[centre], member => Assert.True(member == centre || plain.Arcs[centre].ContainsKey(member)));
        }
    });
}
