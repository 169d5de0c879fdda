using System.Diagnostics;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>Clusters at even steps, which are a power of two.</summary>
internal readonly record struct ClusterSpan(uint First, uint Count, int StepLog = 0)
{
    public uint this[long index] => (uint)(First + (index << StepLog));
}

/// <summary>
/// The vertices of some clusters, in no promised order. Listing all at once would take as much memory as the labels,
/// just when a run holds the most. So a contraction lists them in a few batches, each by a scan of the labels.
/// </summary>
internal sealed class ClusterMembers : IDisposable
{
    private readonly NativeArray<uint> _vertices, _ends;
    private readonly ClusterSpan _clusters;

    /// <param name="starts">For each cluster, the members of those before it. See <see cref="CountAll"/>.</param>
    public ClusterMembers(RunContext run, NativeArray<uint> labels, NativeArray<uint> starts, ClusterSpan clusters)
    {
        _clusters = clusters;
        // Each end begins as its cluster's start, and moves on with each member.
        _ends = run.Memory.Allocate<uint>(clusters.Count);
        run.Team.ForEach(clusters.Count, index => _ends[index] = starts[clusters[index] + 1] - starts[clusters[index]]);
        _vertices = run.Memory.Allocate<uint>(run.Team.ExclusivePrefixSum(_ends));
        run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) => List(labels.All, begin, end));
    }

    public Buffer<uint> Of(uint cluster)
    {
        uint index = (cluster - _clusters.First) >> _clusters.StepLog;
        uint start = index == 0 ? 0 : _ends[index - 1];
        return _vertices.All.Part(start, _ends[index] - start);
    }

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

    /// <summary>For each cluster and for their end, how many members the clusters before it have.</summary>
    public static NativeArray<uint> CountAll(RunContext run, NativeArray<uint> labels, uint clusterCount)
    {
        const int CachedClusters = 256;
        var starts = run.Memory.Allocate<uint>(clusterCount + 1L);
        run.Team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            // Vertices that lie close together share few clusters, so counts gather before they are added.
            var cache = Buffer<(uint Cluster, uint Count)>.Over(stackalloc (uint, uint)[CachedClusters]);
            cache.Clear();
            void Publish((uint Cluster, uint Count) tally)
            {
                if (tally.Count > 0 && tally.Cluster != Graph.None)
                    Interlocked.Add(ref starts[tally.Cluster], tally.Count);
            }

            foreach (uint label in labels.Slice(begin, end - begin))
            {
                ref var tally = ref cache[label % CachedClusters];
                if (tally.Cluster != label)
                {
                    Publish(tally);
                    tally = (label, 0);
                }
                tally.Count++;
            }
            foreach (var tally in cache.Span)
                Publish(tally);
        });
        run.Team.ExclusivePrefixSum(starts);
        return starts;
    }

    private void List(Buffer<uint> labels, long begin, long end)
    {
        // The wanted vertices are sifted out first, without a branch. Rotating makes a cluster off the steps too large.
        var wanted = Buffer<uint>.Over(stackalloc uint[ParallelArrays.LightGrain]);
        var (first, count, stepLog) = _clusters;
        long found = 0;
        for (long vertex = begin; vertex < end; vertex++)
        {
            wanted[found] = (uint)vertex;
            found += uint.RotateRight(labels[vertex] - first, stepLog) < count ? 1 : 0;
        }
        foreach (uint vertex in wanted.Slice(0, found))
        {
            Debug.Assert(labels[vertex] != Graph.None);
            uint place = Interlocked.Increment(ref _ends[(labels[vertex] - first) >> stepLog]) - 1;
            _vertices[place] = vertex;
        }
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _ends.Dispose();
    }
}
