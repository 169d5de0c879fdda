using System.Globalization;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Memory;

/// <summary>The native binary under limits, with its peak as the kernel counts it.</summary>
public sealed partial class HardLimitTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [WithToolsFact("time", "xz", "zstd", "bzip2")]
    public void ARunStaysUnderItsLimitOrIsRefusedBefore() => Harness.ForSeeds(24, random =>
    {
        using var folder = new TempFolder();
        int vertices = random.Pick(20_000, 100_000);
        string name = WriteGraph(folder, random, vertices);
        string options = random.Pick("", "--contiguous", "--balance-edges 0.5", "--report page.html", "--objective max-cut", "--min-epsilon 0.1");
        string command = $"{name} -k {random.Pick(2, 64, vertices / 20, vertices)} -t {random.Pick(1, 2, 16)} -P fast {options} -o out";

        long limit = 32;
        var outcome = RunUnder(folder, limit, command);
        if (AdvisedLimit().Match(outcome.Error) is { Success: true } advice)
            limit = long.Parse(advice.Groups[1].Value, CultureInfo.InvariantCulture) + random.Next(4);
        outcome = RunUnder(folder, limit, command);
        Assert.True(outcome.ExitCode is 0 or 3 || outcome.Error.Contains("out of memory: ", StringComparison.Ordinal), $"{command}: {outcome.Error}");
    });

    [WithToolsFact("time", "xz", "zstd", "bzip2")]
    public void AFileThatExpandsAThousandfoldPassesNoLimit()
    {
        foreach (string packer in new[] { "gzip", "bzip2 -1", "xz -1", "zstd --long=27" })
        {
            _folder.Run($"head -c 24000000 < <(yes '0 1') | {packer} > packed").Succeeded();
            Assert.InRange(RunUnder(_folder, 48, "packed -k 2 --no-output").ExitCode, 0, 1);
        }
    }

    /// <summary>Where memory is short, buffers get their full size at once. So it is for a rank of a crowded node.</summary>
    [Fact]
    public void ATinyGraphDoesNotTouchTheBuffersThatAreSetAsideForIt()
    {
        _folder.Write("path.edges", "1 2\n2 3\n3 4\n");

        long peak = _folder.Run("ulimit -v 1200000; terapart path.edges 2 -t 1 --json").Succeeded()["peakMemoryBytes"];

        Assert.InRange(peak, 1, 32 << 20);
    }

    [WithToolsFact("time")]
    public void AnOrderStaysUnderItsLimitOrIsRefusedBefore()
    {
        _folder.Run("terapart generate rgg2d,n=200000,d=60 large.tpg && terapart generate grid2d,n=40000 small.tpg").Succeeded();
        foreach (int threads in new[] { 1, 2 })
        {
            RunUnder(_folder, 48, $"order small.tpg --no-output -t {threads}").Succeeded();
            foreach (long limit in new[] { 48, 64 })
                RunUnder(_folder, limit, $"order large.tpg --no-output -t {threads}").Failed(1, "out of memory: ");
        }
    }

    [Fact]
    public void NoLimitOnAddressesEndsInASignal() => Harness.ForSeeds(12, random =>
    {
        using var folder = new TempFolder();
        string name = WriteGraph(folder, random, vertices: 50_000);
        string command = random.Pick($"info {name}", $"{name} 16 -P fast --no-output", $"{name} 20000 -P fast -t 16 --no-output");
        int kibibytes = random.Pick(random.Next(30_000, 140_000), 614_400);
        var outcome = folder.Run($"ulimit -v {kibibytes}; terapart {command}");
        Assert.True(outcome.ExitCode == 0 || (outcome.ExitCode == 1 && kibibytes < 614_400), $"{kibibytes}, {command}: {outcome.ExitCode}, {outcome.Error}");
    });

    public void Dispose() => _folder.Dispose();

    private static Outcome RunUnder(TempFolder folder, long mebibytes, string command)
    {
        var outcome = folder.Run($"/usr/bin/time -q -f %M -o peak terapart {command} --memory-limit {mebibytes}M");
        long peak = long.Parse(File.ReadAllText(folder["peak"]), CultureInfo.InvariantCulture);
        Assert.True(peak <= mebibytes << 10, $"{command} took {peak >> 10} MiB of {mebibytes}");
        return outcome;
    }

    private static string WriteGraph(TempFolder folder, Random random, int vertices)
    {
        var earlierNeighbors = random.Pick<Func<int, int[]>>(
            vertex => [vertex - 1],
            vertex => [vertex - vertex % 2],
            vertex => [random.Next(Math.Min(vertex, 10)), random.Next(Math.Min(vertex, 10))],
            vertex => [.. Enumerable.Range(0, Math.Min(vertex, 8))],
            vertex => [random.Next(vertex), random.Next(vertex)]);
        var rows = Enumerable.Range(1, vertices - 1).SelectMany(vertex => earlierNeighbors(vertex).Select(other => $"{vertex} {other}\n"));
        folder.Write("g.edges", string.Concat(rows));
        string name = random.Pick("g.graph", "g.graph", "g.mtx", "g.tpg");
        folder.Run($"terapart convert -f edges g.edges {name} -q && gzip -1 < {name} > {name}.gz").Succeeded();
        return name + random.Pick("", "", ".gz");
    }

    [GeneratedRegex(@"--memory-limit (\d+)M")]
    private static partial Regex AdvisedLimit();
}
