using System.Numerics;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Native;

/// <summary>Hands a graph to the caller as two arrays from malloc, which METIS_Free or free takes back.</summary>
internal static unsafe class ReturnedGraph<T> where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    public static void Write(RunContext run, Graph graph, int firstIndex, T** offsets, T** neighbors)
    {
        *offsets = null;
        *neighbors = null;
        if (graph.ArcCount + firstIndex > long.CreateTruncating(T.MaxValue))
            throw new InvalidInputException($"the graph has {graph.ArcCount} arcs, which takes 64-bit indices");
        try
        {
            *offsets = (T*)NativeMemory.Alloc(graph.VertexCount + (nuint)1, (nuint)sizeof(T));
            *neighbors = (T*)NativeMemory.Alloc((nuint)graph.ArcCount + 1, (nuint)sizeof(T));
            Fill(run, graph, firstIndex, *offsets, *neighbors);
        }
        catch
        {
            NativeMemory.Free(*offsets);
            NativeMemory.Free(*neighbors);
            *offsets = null;
            *neighbors = null;
            throw;
        }
    }

    private static void Fill(RunContext run, Graph graph, int firstIndex, T* offsets, T* neighbors)
    {
        int grain = graph.GrainFor(run.Thresholds.SweepArcs);
        long[] pieceStarts = new long[graph.VertexCount / grain + 2];
        run.Team.For(graph.VertexCount, grain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                pieceStarts[begin / grain + 1] += graph.Degree(vertex);
        });
        for (int piece = 1; piece < pieceStarts.Length; piece++)
            pieceStarts[piece] += pieceStarts[piece - 1];

        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        using var lists = run.PerWorker(() => new ArcList(run.Memory));
        run.Team.For(graph.VertexCount, grain, (worker, begin, end) =>
        {
            long arc = pieceStarts[begin / grain];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                offsets[vertex] = T.CreateTruncating(arc + firstIndex);
                lists[worker].Clear();
                readers[worker].List(vertex, lists[worker]);
                foreach (uint target in lists[worker].Targets.AsSpan())
                    neighbors[arc++] = T.CreateTruncating(target + firstIndex);
            }
        });
        offsets[graph.VertexCount] = T.CreateTruncating(graph.ArcCount + firstIndex);
    }
}
