using System.Globalization;

namespace TeraPart.Tests.Cli;

public class PublicGraphTests
{
    /// <summary>Coarsening can hide the narrow cuts between the hosts of a crawl. Release 0.1.0's mean is 3600.</summary>
    [PublicGraphsTheory]
    [InlineData("cnr-2000", 3900)]
    public void ACrawlKeepsItsNarrowCuts(string name, long mostMeanCut)
    {
        using var folder = new TempFolder();
        folder.Run($"xz -dc '{PublicGraphsTheoryAttribute.Folder}/{name}.graph.xz' > graph").Succeeded();
        long CutWith(int seed) => folder.Run($"terapart graph 8 -t 1 -s {seed} --no-output --json").Succeeded()["cut"];
        Assert.InRange(Enumerable.Range(0, 12).Average(CutWith), 0, mostMeanCut);
    }

    /// <summary>The cuts are those of gpmetis 5.1.0 at k = 64, the mean of three seeds.</summary>
    [PublicGraphsTheory]
    [InlineData("4elt", 2788)]
    [InlineData("wave", 92695)]
    [InlineData("road-NY", 1536)]
    [InlineData("email-Enron", 82935)]
    [InlineData("cnr-2000", 696428)]
    [InlineData("bips98_606", 1122)]
    public void BothPresetsAreValidAndNearGpmetis(string name, long gpmetisCut)
    {
        using var folder = new TempFolder();
        folder.Run($"xz -dc '{PublicGraphsTheoryAttribute.Folder}/{name}.graph.xz' > graph").Succeeded();
        string[] lines = [.. File.ReadLines(folder["graph"]).Skip(1)];
        var plain = new PlainGraph(lines.Length);
        for (int vertex = 0; vertex < lines.Length; vertex++)
        {
            foreach (string word in lines[vertex].Split(' ', StringSplitOptions.RemoveEmptyEntries))
                plain.Arcs[vertex][int.Parse(word, CultureInfo.InvariantCulture) - 1] = 1;
        }
        foreach (var (options, factor) in new[] { ("-P fast -t 16", 1.12), ("-P default -t 2", 1.05) })
        {
            long cut = folder.Run($"terapart graph 64 {options} -o out --json").Succeeded()["cut"];
            plain.AssertValid(folder.ReadBlocks("out"), 64);
            Assert.Equal(plain.Cut(folder.ReadBlocks("out")), cut);
            Assert.InRange(cut, 0, gpmetisCut * factor);
        }
    }
}
