using System.Diagnostics;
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
internal sealed class DistributedContraction : IDisposable
{
    /// <summary>Sampling raises the weights of the edges that it keeps, so their total needs room to grow.</summary>
    private const long MostSampledWeight = GraphTotals.MostWeight / 64;

    private readonly RunContext _run;
    private readonly DistributedGraph _fine;

    /// <summary>The global ids of the clusters that this rank sees, in ascending order.</summary>
    private readonly NativeArray<ulong> _clusterIds;

    /// <summary>The place of each local vertex's cluster among those.</summary>
    private readonly NativeArray<uint> _places;

    /// <summary>Frees the labels.</summary>
    public DistributedContraction(
        RunContext run, DistributedGraph fine, NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed)
    {
        (_run, _fine) = (run, fine);
        using var ids = run.Memory.Allocate<ulong>(fine.Stranger);
        var owners = NumberClusters(labels, ids);
        labels.Dispose();
        _places = OrderedLabels(ids, owners);

        using var contraction = new Contraction(run, fine.Local, _places);
        _clusterIds = run.Memory.Allocate<ulong>(contraction.ClusterCount);
        run.Team.ForEach(ids.Length, vertex => _clusterIds[_places[vertex]] = ids[vertex]);
        ids.Dispose();
        var sampler = AgreeOnSampler(contraction, mostArcsFor(owners.VertexCount), seed);
        LostEdges = sampler.DropsEdges;

        // An edge can be sampled only once its parts from all ranks are summed.
        var partial = contraction.Build(EdgeSampler.KeepAll);
        contraction.Dispose();
        using var rows = new CoarseRows(run, fine.Ranks, owners, partial, _clusterIds, sampler);
        Coarse = new DistributedGraph(run, fine.Ranks, owners, rows);
        Debug.Assert(Coarse.Totals.VertexWeight == fine.Totals.VertexWeight);
    }

    /// <summary>The caller disposes it.</summary>
    public DistributedGraph Coarse { get; }

    public bool LostEdges { get; }

    /// <summary>Gives each local vertex and ghost the block of its cluster.</summary>
    public void Project(Partition coarse, NativeArray<uint> blocks, NativeArray<Attention> attention)
    {
        // A coarse vertex that has lost edges may lie on a border without knowing it.
        (uint, Attention) StateOf(uint vertex) =>
            (coarse.Blocks[vertex], LostEdges ? Attention.Active : coarse.Attention[vertex]);

        using var channel = new GhostChannel(_run, _fine.Ranks, Coarse.Owners, _clusterIds.All);
        using var states = _run.Memory.Allocate<(uint Block, Attention Attention)>(_clusterIds.Length);
        channel.Fetch(StateOf, (place, state) => states[place] = state);
        _run.Team.For(_fine.Stranger, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
                (blocks[vertex], attention[vertex]) = states[_places[vertex]];
        });
    }

    /// <summary>The other way, if no cluster has members in two blocks. Only own coarse vertices get theirs.</summary>
    public NativeArray<uint> CoarseBlocks(NativeArray<uint> fineBlocks)
    {
        using var channel = new GhostChannel(_run, _fine.Ranks, Coarse.Owners, _clusterIds.All);
        using var ofClusters = _run.Memory.Allocate<uint>(_clusterIds.Length);
        _run.Team.ForEach(_fine.Stranger, vertex => ofClusters[_places[vertex]] = fineBlocks[vertex]);
        var blocks = _run.Memory.Allocate<uint>(Coarse.Local.VertexCount);
        channel.Return(place => ofClusters[place], (vertex, block) => blocks[vertex] = block);
        return blocks;
    }

    /// <summary>Both ends of an edge must decide alike, so all ranks take the median of their thresholds.</summary>
    private EdgeSampler AgreeOnSampler(Contraction contraction, long mostArcs, ulong seed)
    {
        long mostArcsHere = (long)((double)mostArcs * _fine.Local.ArcCount / Math.Max(1, _fine.Totals.Arcs)) + 1;
        bool maySample = _fine.Totals.ArcWeight < MostSampledWeight;
        long ownThreshold = maySample ? contraction.SamplerFor(mostArcsHere, seed).Threshold : 0;
        long[] thresholds = _fine.Ranks.Gather(ownThreshold);
        Array.Sort(thresholds);
        return new EdgeSampler(thresholds[(thresholds.Length - 1) / 2], seed);
    }

    /// <summary>Owners number the names that any rank uses. Fills in each vertex's and ghost's coarse id.</summary>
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
        ulong IdOfClusterNamedAfter(uint ownVertex) => owners.First + used.RankOf(ownVertex);

        // For now a ghost's entry is that of the cluster named after it.
        _fine.ToGhosts(IdOfClusterNamedAfter, (ghost, id) => ids[ghost] = id);
        _run.Team.ForEach(_fine.OwnCount, vertex =>
        {
            uint name = labels[vertex];
            ids[vertex] = name < _fine.OwnCount ? IdOfClusterNamedAfter(name) : ids[name];
        });
        _fine.ToGhosts(vertex => ids[vertex], (ghost, id) => ids[ghost] = id);
        return owners;
    }

    /// <summary>
    /// Local labels in the order of the global ids: foreign clusters of lower ranks, the own ones, and the other
    /// foreign ones. There may be more labels than vertices, so the array is padded.
    /// </summary>
    private NativeArray<uint> OrderedLabels(NativeArray<ulong> ids, Distribution owners)
    {
        using var foreign = ForeignIds(ids, owners);
        uint lowerCount = (uint)Ascending.CountBelow<ulong>(foreign.Ids.AsSpan(), owners.First);
        uint LabelOf(ulong id)
        {
            if (owners.Owns(id))
                return lowerCount + owners.OwnVertexOf(id);
            uint place = foreign.PlaceOf(id);
            return id < owners.First ? place : place + owners.OwnCount;
        }

        long labelCount = owners.OwnCount + foreign.Ids.Count;
        var labels = _run.Memory.Allocate<uint>(Math.Max(_fine.Local.VertexCount, labelCount));
        _run.Team.ForEach(labels.Length, vertex =>
            labels[vertex] = vertex < ids.Length ? LabelOf(ids[vertex]) : Graph.None);
        return labels;
    }

    private IdIndex ForeignIds(NativeArray<ulong> ids, Distribution owners)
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
        return IdIndex.Union(found, _run.Memory);
    }

    public void Dispose()
    {
        _places.Dispose();
        _clusterIds.Dispose();
    }
}
