using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Contiguity;

/// <summary>After a change to a mesh, joins up the blocks that were in one piece before it and no longer are.</summary>
internal static class KeptWhole
{
    private const int MostPasses = 40;

    /// <summary>After more has moved, joining the pieces and balancing again would take as long as the run.</summary>
    private const double MildShare = 0.15;

    /// <summary>
    /// The cost may grow by this factor. Beyond that, the pieces are what keeps the moves few, which counts most where
    /// the caller has limited or priced them.
    /// </summary>
    private const double MostLossIfAsked = 1.05, MostLoss = 1.3;

    /// <summary>The pieces, a copy of the blocks and its marks.</summary>
    private const int BytesPerVertex = 24;

    /// <summary>Changes the blocks in place, unless that would break a limit or cost too much.</summary>
    public static void Mend(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var graph = problem.Graph;
        bool hasRoom = run.Budget.AffordableCount(BytesPerVertex) >= graph.VertexCount;
        if (problem.Homes is not { } homes || problem.IsSpread || LevelShape.Of(graph).IsSkewed || !hasRoom)
            return;
        long moved = homes.MovedIn(run, problem.Ranks, blocks);
        if (moved > MildShare * homes.TotalSize || (moved == 0 && homes.Stakes.AreUnit))
            return;
        long[] now = PiecesByBlock(run, problem, blocks);
        if (now.Max() <= 1)
            return;
        long[] before = PiecesByBlock(run, problem, homes.Blocks);
        bool[] isBroken = [.. now.Select((pieces, block) => pieces > 1 && before[block] <= 1)];
        if (!isBroken.Contains(true))
            return;

        var partition = problem.Start(run, run.CopyOf(blocks));
        ContiguityRepair.Run(run, partition, MostPasses, Problem.LeastPatience, block => isBroken[block]);
        using var mended = partition.TakeBlocks();

        // A limit on the moves that is only aimed at gives way.
        var judged = problem with { Homes = homes.IsBinding ? homes : homes with { MostMoved = null } };
        var whole = PartitionQuality.Measure(run, judged, mended);
        var broken = PartitionQuality.Measure(run, judged, blocks);
        run.LogStep(() => $"whole blocks cut {whole.Cut}{(whole.IsFeasible ? "" : ", beyond a limit")}");
        if (whole.Discounted(homes.IsAsked ? MostLossIfAsked : MostLoss).IsNoWorseThan(broken))
            run.Team.Copy(mended, blocks);
    }

    /// <summary>A search sees only the cost. If mending what it has broken takes all its gain, it is undone.</summary>
    public static void Around(RunContext run, Problem problem, NativeArray<uint> blocks, Action search)
    {
        using var first = problem.Homes == null ? null : run.CopyOf(blocks);
        search();
        if (first == null)
            return;
        Mend(run, problem, blocks);
        var found = PartitionQuality.Measure(run, problem, blocks);
        if (!found.IsNoWorseThan(PartitionQuality.Measure(run, problem, first)))
            run.Team.Copy(first, blocks);
    }

    private static long[] PiecesByBlock(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        using var pieces = new Pieces(run, problem.Graph, blocks);
        long[] counts = new long[problem.Blocks];
        run.Team.ForEach(pieces.Count, piece =>
        {
            uint first = pieces.FirstVertexOf(piece);
            if (blocks[first] != Graph.None && problem.Graph.Degree(first) > 0)
                Interlocked.Increment(ref counts[blocks[first]]);
        });
        return counts;
    }
}
