using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Initial;

/// <summary>How many workers and how much memory the bisections of a graph's blocks may take.</summary>
internal sealed class SplitBudget
{
    /// <summary>What a bisection typically takes, where a vertex counts as some arcs.</summary>
    private const double TypicalBytesPerArc = 20, ArcsPerVertex = 4;

    /// <summary>Where memory is short, a block is bisected on as many arcs as these bounds leave room for.</summary>
    private const int MostBytesPerArc = 40, MostBytesPerVertex = 120, FewestSampledArcs = 1 << 14;

    /// <summary>A bound costs nothing until it is touched, so a stack reserves far more than it needs.</summary>
    private const long ReservedBytes = 1 << 20, ReservedBytesPerVertex = 4096, ReservedBytesPerArc = 1024;

    /// <summary>What a deterministic run plans for, whatever memory it has.</summary>
    private const int DeterministicWorkers = 8;

    private const int MostRivals = 24;

    private readonly RunContext _run;
    private readonly int _blockCount;

    /// <param name="largestBlock">Its number of vertices.</param>
    public SplitBudget(RunContext run, Graph graph, int blockCount, long largestBlock)
    {
        (_run, _blockCount) = (run, blockCount);

        // A copied block is uncompressed, so only as many workers take part as keeps the copies small beside the rest.
        double bytesPerBlock = TypicalBytesPerArc * (graph.ArcCount + ArcsPerVertex * graph.VertexCount) / blockCount;
        Workers = (int)Math.Clamp(run.Memory.Room / (2 * bytesPerBlock), 1, run.ModestWorkers(bytesPerBlock));

        long bytesForArcs = run.Budget.AffordableBytes() / Workers - MostBytesPerVertex * largestBlock;
        long affordableArcs = Math.Max(FewestSampledArcs, bytesForArcs / MostBytesPerArc);
        MostArcs = Math.Min(run.Thresholds.BisectionArcs, affordableArcs);

        long possibleArcs = Math.Min(graph.ArcCount, largestBlock * largestBlock);
        long copiedArcs = Math.Min(MostArcs, possibleArcs);
        ScratchBytes = ReservedBytes + ReservedBytesPerVertex * largestBlock + ReservedBytesPerArc * copiedArcs;
    }

    public int Workers { get; }

    /// <summary>A block with more arcs is sampled.</summary>
    public long MostArcs { get; }

    /// <summary>What each worker's stack reserves.</summary>
    public long ScratchBytes { get; }

    private int PlannedWorkers => _run.Planned(Workers, DeterministicWorkers);

    /// <summary>Whether so many blocks give every worker something to do.</summary>
    public static bool KeepsTeamBusy(RunContext run, int blockCount) => blockCount >= 2 * run.PlannedTeamSize;

    /// <summary>How many workers bisect each block. Those without a block of their own make further attempts.</summary>
    public int Rivals(double effort)
    {
        int workersPerBlock = PlannedWorkers / _blockCount;
        return (int)Math.Clamp(Math.Min(workersPerBlock, effort), 1, MostRivals);
    }
}
