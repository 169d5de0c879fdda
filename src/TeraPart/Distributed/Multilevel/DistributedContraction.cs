using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Each rank contracts its own vertices with the shared-memory kernel. That gives a partial row for every cluster that
/// it has members of, and the rows of foreign clusters go to their owners.
/// </summary>
internal sealed unsafe class DistributedContraction : IDisposable
{
    private readonly RunContext _run;
    private readonly DistributedGraph _fine;

    /// <summary>Each local vertex's place among the clusters that this rank sees, and their global ids in ascending order.</summary>
    private readonly NativeArray<uint> _places;
    private readonly NativeArray<ulong> _clusterIds;

    /// <summary>Frees the labels.</summary>
    public DistributedContraction(RunContext run, DistributedGraph fine, NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed)
    {
        (_run, _fine) = (run, fine);
        using var ids = run.Memory.Allocate<ulong>(fine.Stranger);
        var owners = NumberClusters(labels, ids);
        labels.Dispose();
        _places = OrderedLabels(ids, owners);

        using var contraction = new Contraction(run, fine.Local, _places);
        var clusterIds = _clusterIds = run.Memory.Allocate<ulong>(contraction.ClusterCount);
        run.Team.ForEach(ids.Length, vertex => clusterIds[_places[vertex]] = ids[vertex]);
        ids.Dispose();
        long mostArcs = (long)((double)mostArcsFor(owners.VertexCount) * fine.Local.ArcCount / Math.Max(1, fine.Totals.Arcs)) + 1;
        long threshold = fine.Totals.ArcWeight < GraphTotals.MostWeight / 64 ? contraction.SamplerFor(mostArcs, seed).Threshold : 0;
        var sampler = new EdgeSampler(fine.Ranks.Gather(threshold).Order().ElementAt((fine.Ranks.Size - 1) / 2), seed);
        LostEdges = sampler.DropsEdges;

        var partial = contraction.Build(EdgeSampler.KeepAll);
        contraction.Dispose();
        using var rows = new CoarseRows(run, fine.Ranks, owners, partial, _clusterIds, sampler);
        Coarse = new DistributedGraph(run, fine.Ranks, owners, rows);
    }

    /// <summary>The caller disposes it.</summary>
    public DistributedGraph Coarse { get; }

    public bool LostEdges { get; }

    /// <summary>Gives each local vertex and ghost the block of its cluster.</summary>
    public void Project(Partition coarse, NativeArray<uint> blocks, NativeArray<Attention> attention)
    {
        using var channel = new GhostChannel(_run, _fine.Ranks, Coarse.Owners, _clusterIds.Pointer, _clusterIds.Length);
        using var states = _run.Memory.Allocate<(uint Block, Attention Attention)>(_clusterIds.Length);
        channel.Fetch(vertex => (coarse.Blocks[vertex], LostEdges ? Attention.Active : coarse.Attention[vertex]), (place, state) => states[place] = state);
        _run.Team.For(_fine.Stranger, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
                (blocks[vertex], attention[vertex]) = states[_places[vertex]];
        });
    }

    /// <summary>Owners number the names that any rank uses. Fills in the coarse id of every vertex and ghost.</summary>
    private Distribution NumberClusters(NativeArray<uint> labels, NativeArray<ulong> ids)
    {
        using var used = new RankedSet(_run.Memory, labels.Length);
        _run.Team.ForEach(_fine.OwnCount, vertex => used.Add(labels[vertex]));
        _fine.ToOwners(ghost => used.Contains(ghost), (vertex, isUsed) =>
        {
            if (isUsed)
                used.Add(vertex);
        });
        used.Rank(_run.Team);
        var owners = new Distribution(_run, _fine.Ranks, used.RankOf(_fine.OwnCount));
        // For now a ghost's entry is that of the cluster named after it.
        _fine.ToGhosts(vertex => owners.First + used.RankOf(vertex), (ghost, id) => ids[ghost] = id);
        _run.Team.ForEach(_fine.OwnCount, vertex => ids[vertex] = labels[vertex] < _fine.OwnCount ? owners.First + used.RankOf(labels[vertex]) : ids[labels[vertex]]);
        _fine.ToGhosts(vertex => ids[vertex], (ghost, id) => ids[ghost] = id);
        return owners;
    }

    /// <summary>Local labels in the order of the global ids. There may be more labels than vertices, so the array is padded.</summary>
    private NativeArray<uint> OrderedLabels(NativeArray<ulong> ids, Distribution owners)
    {
        using var found = _run.PerWorker(() => new IdIndex(_run.Memory));
        _run.Team.For(ids.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            foreach (ulong id in ids.Slice(begin, end - begin))
            {
                if (!owners.Owns(id))
                    found[worker].Add(id);
            }
        });
        using var foreign = IdIndex.Union(found, _run.Memory);
        uint lower = foreign.Ids.AsSpan().BinarySearch(owners.First) is var place && place < 0 ? (uint)~place : (uint)place;
        var labels = _run.Memory.Allocate<uint>(Math.Max(_fine.Local.VertexCount, owners.OwnCount + foreign.Ids.Count));
        _run.Team.ForEach(labels.Length, vertex => labels[vertex] = vertex >= ids.Length ? Graph.None
            : owners.Owns(ids[vertex]) ? lower + (uint)(ids[vertex] - owners.First)
            : foreign.PlaceOf(ids[vertex]) + (ids[vertex] < owners.First ? 0 : owners.OwnCount));
        return labels;
    }

    public void Dispose()
    {
        _places.Dispose();
        _clusterIds.Dispose();
    }
}
