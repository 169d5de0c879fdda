using System.Numerics;
using CommunityToolkit.HighPerformance;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// In many social graphs the hubs form a dense core, and most edges touch it. It pays to give the core one block and to
/// scatter the periphery. Coarsening hides that, since it ties each hub to its own leaves, and no single move finds it.
/// </summary>
internal sealed record CoreGatherer : IRefiner
{
    private const uint CoreBlock = 0;

    /// <summary>The core must hold this share of the weight that is uncut now.</summary>
    private const double Promising = 0.4;

    /// <summary>The core may fill this share of a block.</summary>
    private const double Fill = 0.9;

    /// <summary>The histogram of the degrees has 2^3 classes to each doubling.</summary>
    private const int ClassBits = 3, ClassesPerDoubling = 1 << ClassBits, Classes = 256;

    public bool Suits(Level level) => level.Plan.IsFinal && level.Shape.MayHideACore(level.Mover.Cut);

    public void Refine(Level level)
    {
        long leastDegree = LeastDegreeOfCore(level);
        long uncut = level.Shape.Totals.ArcWeight / 2 - level.Mover.Cut;
        if (WeightWithinCore(level, leastDegree) < Promising * uncut)
            return;

        var partition = level.Partition;
        SumOverCore(level, leastDegree, (_, vertex) =>
        {
            partition.Move(vertex, CoreBlock);
            return 0;
        });
        level.Mover.Exchange();
        partition.WakeAll(level.Run.Team);
        level.Balance();
        level.Propagation.OverloadingRound(level.NextSeed(), level.EvictionPrices);
        level.Balance();
    }

    /// <summary>The vertices of at least that degree are as many as fit.</summary>
    private static long LeastDegreeOfCore(Level level)
    {
        long[] weights = WeightsByDegreeClass(level);
        long room = (long)(Fill * level.Partition.Ranks.TrueLimit(level.Partition, CoreBlock));
        int least = Classes;
        while (least > 1 && weights[least - 1] <= room)
        {
            least--;
            room -= weights[least];
        }
        return LeastDegreeOf(least);
    }

    private static long[] WeightsByDegreeClass(Level level)
    {
        var graph = level.Partition.Graph;
        var weights = new long[Classes];
        level.Run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            Span<long> found = stackalloc long[Classes];
            found.Clear();
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                found[ClassOf(graph.Degree(vertex))] += graph.Weight(vertex);
            for (int index = 0; index < Classes; index++)
            {
                if (found[index] != 0)
                    Interlocked.Add(ref weights[index], found[index]);
            }
        });
        level.Partition.Ranks.Sum(weights);
        return weights;
    }

    private static int ClassOf(long degree)
    {
        int shift = Math.Max(0, BitOperations.Log2((ulong)degree) - ClassBits);
        return ClassesPerDoubling * shift + (int)(degree >> shift);
    }

    private static long LeastDegreeOf(int degreeClass)
    {
        if (degreeClass < 2 * ClassesPerDoubling)
            return degreeClass;
        var (doublings, step) = Math.DivRem(degreeClass, ClassesPerDoubling);
        return (long)(ClassesPerDoubling + step) << (doublings - 1);
    }

    /// <summary>The weight of the edges that have both ends in the core.</summary>
    private static long WeightWithinCore(Level level, long leastDegree)
    {
        using var core = new RankedSet(level.Run.Memory, level.Partition.Graph.VertexCount);
        SumOverCore(level, leastDegree, (_, vertex) =>
        {
            core.Add(vertex);
            return 0;
        });
        level.Partition.Ranks.ToGhosts(vertex => core.Contains(vertex).ToByte(), (ghost, isCore) =>
        {
            if (isCore == 1)
                core.Add(ghost);
        });
        long arcWeight = SumOverCore(level, leastDegree, (reader, vertex) => WeightInto(core, reader, vertex));
        return level.Mover.Total(arcWeight) / 2;
    }

    private static long WeightInto(RankedSet core, NeighborReader reader, uint vertex)
    {
        long weight = 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                weight += reader.Weights[i] * core.Contains(reader.Targets[i]).ToByte();
        }
        return weight;
    }

    private static long SumOverCore(Level level, long leastDegree, Func<NeighborReader, uint, long> visit)
    {
        var (run, graph) = (level.Run, level.Partition.Graph);
        return run.Team.Sum(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            var reader = level.Mover.Raters[worker].Reader;
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (graph.Degree(vertex) >= leastDegree)
                    sum += visit(reader, vertex);
            }
            return sum;
        });
    }
}
