using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>The vertices of each cluster, as linked lists, which one pass builds without counting first.</summary>
internal sealed class ClusterMembers : IDisposable
{
    // Both hold a vertex plus 1, so that zeroed memory means None.
    private readonly NativeArray<uint> _first, _next;

    public ClusterMembers(RunContext run, NativeArray<uint> labels, uint clusterCount)
    {
        _first = run.Memory.Allocate<uint>(clusterCount);
        _next = run.Memory.Allocate<uint>(labels.Length);
        run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = end - 1; vertex >= begin; vertex--)
            {
                if (labels[vertex] != Graph.None)
                    _next[vertex] = Interlocked.Exchange(ref _first[labels[vertex]], (uint)vertex + 1);
            }
        });
    }

    public uint First(uint cluster) => _first[cluster] - 1;

    /// <summary>None after the last.</summary>
    public uint Next(uint vertex) => _next[vertex] - 1;

    /// <summary>Numbers the labels in use from 0, keeping their order and so their locality, and counts them.</summary>
    public static uint Renumber(RunContext run, NativeArray<uint> labels)
    {
        using var used = new RankedSet(run.Memory, labels.Length);
        run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            foreach (uint label in labels.Slice(begin, end - begin))
            {
                if (label != Graph.None)
                    used.Add(label);
            }
        });
        uint count = used.Rank(run.Team);
        run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            foreach (ref uint label in labels.Slice(begin, end - begin))
            {
                if (label != Graph.None)
                    label = used.RankOf(label);
            }
        });
        return count;
    }

    public void Dispose()
    {
        _first.Dispose();
        _next.Dispose();
    }
}
