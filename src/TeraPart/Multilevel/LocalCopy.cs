using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>
/// Solves a problem on a copy of its graph in a <see cref="LocalOrder"/>. Making that costs about three fast runs, and
/// saves at most half of what follows, so only a long run on a large graph with shuffled ids repays it.
/// </summary>
internal static class LocalCopy
{
    private const int BlockVertices = 2048;

    /// <summary>A smaller graph has its labels in the cache, whatever its order.</summary>
    private const int QuickRunsOfArcs = 16;

    /// <summary>Meshes are refined in patches, which are copied into the cache anyway.</summary>
    private const int LeastDegree = 16;

    /// <summary>With ids at random, seven in eight arcs span more than a sixteenth of them.</summary>
    private const double FarDistance = 1.0 / 16, ShuffledShare = 0.75;

    private const int Samples = 1024;

    /// <summary>The copy, the order, and what the run itself holds at its peak.</summary>
    private const int BytesPerVertex = 80;

    public static bool Pays(RunContext run, Problem problem)
    {
        var graph = problem.Graph;
        bool isLarge = graph.ArcCount >= (long)QuickRunsOfArcs * run.Thresholds.QuickArcs;
        bool isRunOnce = !problem.IsSpread && !problem.IsContiguous;

        // A repeatable run must not depend on its memory.
        bool hasRoom = !run.IsDeterministic && graph.Pages == null
            && run.Budget.AffordableCount(graph.SizeInBytes + (double)BytesPerVertex * graph.VertexCount) > 0;
        return isLarge && isRunOnce && hasRoom && graph.AverageDegree >= LeastDegree && LooksShuffled(run, graph);
    }

    /// <summary>The start and the result are in the problem's own order.</summary>
    public static NativeArray<uint> Solve(RunContext run, Problem problem, NativeArray<uint>? start, Solver solve)
    {
        using var order = new LocalOrder(run, problem.Graph, Math.Min(BlockVertices, run.Thresholds.PatchVertices));
        run.Clock.Enter(Phase.Loading);
        using var graph = Renumbered.Copy(run, problem.Graph, order.Vertices, order.Positions);
        run.LogStep(() => $"renumbered: {graph.Describe()}");

        var map = new Selection(run, order.Vertices.All);
        var local = problem.CarriedTo(graph, map);
        using var localStart = start == null ? null : map.Carry(start);
        using var blocks = solve(local, localStart);
        local.FreeColumns();
        return new Selection(run, order.Positions.All).Carry(blocks);
    }

    private static bool LooksShuffled(RunContext run, Graph graph)
    {
        using var reader = new NeighborReader(graph, run.Memory);
        long arcs = 0, farArcs = 0;
        for (uint sample = 0; sample < Samples; sample++)
        {
            uint vertex = (uint)(Rng.Hash(0, sample) % graph.VertexCount);
            foreach (uint neighbor in reader.Targets.Slice(0, reader.First(vertex)))
            {
                arcs++;
                farArcs += Math.Abs((long)neighbor - vertex) > FarDistance * graph.VertexCount ? 1 : 0;
            }
        }
        return farArcs > ShuffledShare * arcs;
    }
}
