using CsCheck;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Requests;
using TeraPart.Runs;

namespace TeraPart.Tests.Support;

internal static class Harness
{
    /// <summary>So low that graphs of a few hundred vertices get chunks, second phases, many levels and many pieces.</summary>
    public static Thresholds Lowered { get; } = new()
    {
        ChunkArcs = 8,
        FirstPhaseClusters = 6,
        FirstPhaseClustersOfTeam = 0,
        ReadBytes = 64,
        SweepArcs = 64,
        CachedLabels = 300,
        VerticesPerBlock = 8,
        SortArcs = 6000,
        ResidentSpillBytes = 3000,
        MostMergedRuns = 4,
        BisectionArcs = 256,
        QuickArcs = 1 << 10,
        PatchBytes = 24 << 10,
        PatchVertices = 100,
        GainRowBytes = 64 << 10,
    };

    /// <summary>A graph of more than <paramref name="residentBytes"/> goes to disk.</summary>
    public static RunContext NewRun(int threads = 2, bool lowered = true, long residentBytes = long.MaxValue) =>
        new(threads, thresholds: (lowered ? Lowered : new Thresholds()) with
        {
            ResidentGraphBytes = residentBytes,
            Reserving = ReservingFor(threads),
        });

    /// <summary>Most tests vary their threads, so this takes them through the memory paths of all systems.</summary>
    public static Reserving ReservingFor(int threads) => threads switch
    {
        _ when !OperatingSystem.IsLinux() => Reserving.Portable,
        1 => Reserving.Portable,
        2 => Reserving.Overcommitted,
        _ => Reserving.Limited,
    };

    /// <summary>Checks a property on the same cases every time. A failure names the case's seed.</summary>
    public static void ForSeeds(int cases, Action<Random> property)
    {
        var source = new PCG(1, 2026);
        for (int i = 0; i < cases; i++)
            Gen.Int.Sample(seed => property(new Random(seed)), seed: new PCG(1, source.Next64()).ToString(), iter: 1, threads: 1);
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static int[] ToInts(this NativeArray<uint> array) => [.. array.Slice(0, array.Length).ToArray().Select(value => (int)value)];

    public static NativeArray<uint> ToNative(this RunContext run, IReadOnlyList<int> values)
    {
        var array = run.Memory.Allocate<uint>(values.Count);
        for (int i = 0; i < values.Count; i++)
            array[i] = (uint)values[i];
        return array;
    }

    public static PlainGraph Load(string text, int threads = 2, bool lowered = true) => Load(System.Text.Encoding.UTF8.GetBytes(text), threads, lowered);

    public static PlainGraph Load(byte[] content, int threads = 2, bool lowered = true) => Loaded.From(content, threads: threads, lowered: lowered).Plain;

    /// <summary>Serves the request that the options make for a loaded graph, on a run that the caller disposes.</summary>
    /// <param name="tune">Adds what only the command can ask for.</param>
    public static PartitionResult Solve(this RunContext run, Graph graph, PartitionOptions options, Func<Method, Method>? tune = null)
    {
        // Seeded tests draw these whatever the algorithm.
        if (options.Algorithm != Algorithm.Multilevel)
            options = options with { Preset = Preset.Default, Deterministic = false };
        var request = GraphPartitioner.RequestOf(new GraphSource(Source.OfArrays(_ => graph)), options);
        var answer = Pipeline.Serve(new Workspace(run), request with { Method = tune?.Invoke(request.Method) ?? request.Method });
        return new PartitionResult(answer.Blocks!, answer.Quality);
    }

    public static (int[] Blocks, PartitionResult Result) Partition(PlainGraph plain, PartitionOptions options, int threads = 2, bool lowered = true, int[]? start = null, long residentBytes = long.MaxValue, Func<Method, Method>? tune = null)
    {
        using var run = NewRun(threads, lowered, residentBytes);
        Graph graph = plain.Compress(run);
        var result = run.Solve(graph, options with { Refine = start }, tune);
        int[] blocks = result.Blocks.ToInts();
        Assert.Equal(plain.Cut(blocks), result.Quality.Cut);
        long[] weights = plain.BlockWeights(blocks, options.Blocks);
        Assert.Equal(options.Shares == null ? weights.Max() : weights[result.Quality.Loads[0].Block], result.Quality.Loads[0].Weight);
        result.Blocks.Dispose();
        graph.Dispose();
        Assert.Equal(0, run.Memory.LiveBytes);
        return (blocks, result);
    }
}
