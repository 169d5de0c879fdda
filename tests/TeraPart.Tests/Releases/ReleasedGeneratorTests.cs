using System.Security.Cryptography;

namespace TeraPart.Tests.Releases;

/// <summary>Users store a spec in place of its graph, and compare their figures across releases.</summary>
public sealed class ReleasedGeneratorTests : IDisposable
{
    private const string Digests = "generators.txt";

    private readonly TempFolder _folder = new();

    private static IEnumerable<(string Digest, string Spec)> Pinned =>
        from version in Release.Having(Digests)
        from line in File.ReadLines(Release.PathOf(version, Digests))
        where line is [not '#', ..]
        let words = line.Split(' ')
        select (words[0], words[1]);

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void EverySpecStillGivesItsGraph(int threads) => Assert.All(Pinned, pinned =>
    {
        _folder.Run($"terapart generate '{pinned.Spec}' out.graph -t {threads}").Succeeded();
        byte[] digest = SHA256.HashData(File.ReadAllBytes(_folder["out.graph"]));
        Assert.Equal(pinned.Digest, Convert.ToHexStringLower(digest));
    });

    /// <summary>The command lists its families in two places, and a new one may have reached only one.</summary>
    [Fact]
    public void EveryFamilyHasADigest()
    {
        const string Lead = "choose one of ";
        var refusal = _folder.Run("terapart generate none out.graph");
        refusal.Failed(2, Lead);
        string[] named = refusal.Error.Split(Lead)[1].Split(',', StringSplitOptions.TrimEntries);
        string[] offered = _folder.Run("terapart '[complete]' generate ''").Succeeded().Output.Trim().Split('\n')[1..];

        Assert.NotEmpty(offered);
        Assert.Empty(named.Union(offered).Except(Pinned.Select(pinned => pinned.Spec.Split(',')[0])));
    }

    public void Dispose() => _folder.Dispose();
}
