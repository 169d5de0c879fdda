using System.Numerics;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// In many social graphs the hubs form a dense core, and most edges touch it. It pays to give the core one block, and to
/// scatter the periphery. Coarsening hides that, since it ties each hub to its own leaves, and no single move finds it.
/// </summary>
internal static class CoreGatherer
{
    private const int Classes = 256;

    /// <summary>The core must hold this share of the weight that is uncut now, and may fill this share of a block.</summary>
    private const double Promising = 0.4, Fill = 0.9;

    /// <summary>Returns whether it moved the core, which overloads a block.</summary>
    public static bool TryGather(RunContext run, Partition partition, PerWorker<Rater> raters, long cut)
    {
        var (graph, ranks) = (partition.Graph, partition.Ranks);
        long uncut = ranks.Totals.ArcWeight / 2 - cut;
        if (ranks.Totals.MaxDegree < 8 * ranks.AverageDegree || 5 * cut < uncut)
            return false;
        long leastDegree = LeastDegreeOfCore(run, graph, ranks, (long)(Fill * ranks.TrueLimit(partition, 0)));
        using var core = new RankedSet(run.Memory, graph.VertexCount);
        long ForCore(Func<int, uint, long> visit) => run.Team.Sum(graph.VertexCount, graph.GrainFor(4L * run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                sum += graph.Degree(vertex) >= leastDegree ? visit(worker, vertex) : 0;
            return sum;
        });

        ForCore((_, vertex) =>
        {
            core.Add(vertex);
            return 0;
        });
        ranks.ToGhosts(vertex => core.Contains(vertex) ? 1u : 0, (ghost, isCore) =>
        {
            if (isCore == 1)
                core.Add(ghost);
        });
        if (ranks.Sum(ForCore((worker, vertex) => WeightInto(core, raters[worker].Reader, vertex))) / 2 < Promising * uncut)
            return false;
        ForCore((_, vertex) =>
        {
            partition.Move(vertex, 0);
            return 0;
        });
        partition.WakeAll(run.Team);
        return true;
    }

    private static unsafe long WeightInto(RankedSet core, NeighborReader reader, uint vertex)
    {
        long weight = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                weight += reader.Weights[i] * (core.Contains(reader.Targets[i]) ? 1 : 0);
        }
        return weight;
    }

    /// <summary>From a histogram with eight classes to each doubling of the degree.</summary>
    private static long LeastDegreeOfCore(RunContext run, Graph graph, Ranks ranks, long room)
    {
        var weights = new long[Classes];
        run.Team.For(graph.VertexCount, 4 * ParallelArrays.LightGrain, (_, begin, end) =>
        {
            Span<long> found = stackalloc long[Classes];
            found.Clear();
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                long degree = graph.Degree(vertex);
                int shift = Math.Max(0, BitOperations.Log2((ulong)degree) - 3);
                found[8 * shift + (int)(degree >> shift)] += graph.Weight(vertex);
            }
            for (int index = 0; index < Classes; index++)
                Interlocked.Add(ref weights[index], found[index]);
        });
        ranks.Sum(weights);
        int least = Classes;
        while (least > 1 && (room -= weights[least - 1]) >= 0)
            least--;
        return least < 16 ? least : (8L + least % 8) << (least / 8 - 1);
    }
}
