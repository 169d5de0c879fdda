using System.Numerics;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The free vertices of the highest degrees, as many as fit into one block.</summary>
internal static class Core
{
    private const uint Block = 0;

    /// <summary>The core may fill this share of the block.</summary>
    private const double Fill = 0.9;

    /// <summary>The histogram of the degrees has 2^3 classes to each doubling.</summary>
    private const int ClassBits = 3, ClassesPerDoubling = 1 << ClassBits, Classes = 256;

    public static long LeastDegree(RunContext run, Partition partition)
    {
        long[] weights = WeightsByDegreeClass(run, partition);
        long room = (long)(Fill * partition.Ranks.TrueLimit(partition, Block));
        int least = Classes;
        while (least > 1 && weights[least - 1] <= room)
        {
            least--;
            room -= weights[least];
        }
        return LeastDegreeOf(least);
    }

    public static bool Contains(Partition partition, uint vertex, long leastDegree) =>
        partition.Graph.Degree(vertex) >= leastDegree && !partition.IsPinned(vertex);

    /// <summary>Moves it into its block, whatever the limits.</summary>
    public static void Gather(RunContext run, Partition partition, long leastDegree)
    {
        // Ranks share an overload by their weight in the block, so one without other vertices there would evict hubs.
        bool clearsBlock = partition.Ranks.Count > 1 && partition.BlockCount > 1;
        run.Team.ForEach(partition.MovableCount, vertex =>
        {
            if (Contains(partition, vertex, leastDegree))
                partition.Move(vertex, Block);
            else if (clearsBlock && partition.Blocks[vertex] == Block && !partition.IsPinned(vertex))
                partition.Move(vertex, Block + 1 + vertex % (uint)(partition.BlockCount - 1));
        });
    }

    private static long[] WeightsByDegreeClass(RunContext run, Partition partition)
    {
        var graph = partition.Graph;
        var weights = new long[Classes];
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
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
        partition.Ranks.Sum(weights);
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
}
