namespace TeraPart.Tests.Releases;

/// <summary>A script that was written for a release, and the files that it stored, work with today's binary.</summary>
public sealed class ReleasedCommandTests
{
    private const string NeedsMpi = "distributed.txt";

    /// <summary>The ranks talk through shared memory and the loopback interface only.</summary>
    private static readonly string Prelude = $$"""
        set -e
        SAMPLES='{{NativeBinary.Repository}}/tests/TeraPart.Tests/Formats/Samples'
        ranks() {
          mpirun.openmpi --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo \
            --mca mpi_yield_when_idle 1 {{(Environment.IsPrivilegedProcess ? "--allow-run-as-root" : "")}} -n 2 "$@"
        }
        """;

    public static TheoryData<string, string> Topics()
    {
        TheoryData<string, string> topics = [];
        foreach (string version in Release.Versions)
        {
            foreach (string topic in TopicsOf(version).Except([NeedsMpi]))
                topics.Add(version, topic);
        }
        return topics;
    }

    [Theory]
    [MemberData(nameof(Topics))]
    public void PromisesHold(string version, string topic) => AssertKept(version, topic);

    [WithToolsFact("mpirun.openmpi")]
    public void PromisesHoldOnSeveralRanks()
    {
        foreach (string version in Release.Versions.Where(version => TopicsOf(version).Contains(NeedsMpi)))
            AssertKept(version, NeedsMpi);
    }

    private static IEnumerable<string> TopicsOf(string version) =>
        new DirectoryInfo(Release.PathOf(version, "promises")).GetFiles("*.txt").Select(file => file.Name);

    private static void AssertKept(string version, string topic)
    {
        var promises = Promise.ReadAll(Release.PathOf(version, $"promises/{topic}"));
        Assert.NotEmpty(promises);
        string files = Release.PathOf(version, "files");
        List<string> breaches = [];
        foreach (var promise in promises)
        {
            using var folder = new TempFolder();
            var outcome = folder.Run($"{Prelude}\ncp -r '{files}/.' .\n{promise.CommandLine}");
            breaches.AddRange(promise.BreachesBy(outcome).Select(breach => $"$ {promise.CommandLine}\n  {breach}"));
        }
        Assert.True(breaches.Count == 0, $"{version} promised otherwise:\n{string.Join('\n', breaches)}");
    }
}
