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
/// it has members of, and the rows of foreign clusters go to their owners. If no cluster spans two ranks, the kernel's
/// result is the rank's coarse graph as it stands.
/// </summary>
internal sealed class DistributedContraction : IVertexMap, IDisposable
{
    /// <summary>Sampling raises the weights of the edges that it keeps, so their total needs room to grow.</summary>
    private const long MostSampledWeight = GraphTotals.MostWeight / 64;

    private readonly RunContext _run;
    private readonly DistributedGraph _fine;

    /// <summary>The global ids of the clusters that this rank sees.</summary>
    private readonly NativeArray<ulong> _clusterIds;

    /// <summary>The place of each local vertex's cluster among those.</summary>
    private readonly NativeArray<uint> _places;

    /// <summary>Then their ids ascend. Otherwise a cluster's place is its number in the coarse graph.</summary>
    private readonly bool _spansRanks;

    /// <summary>Frees the labels.</summary>
    public DistributedContraction(
        RunContext run, DistributedGraph fine, NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed)
    {
        (_run, _fine) = (run, fine);
        using var ids = run.Memory.Allocate<ulong>(fine.Stranger);
        var (owners, spansRanks) = NumberClusters(labels, ids);
        labels.Dispose();
        var foreign = ForeignIds(ids, owners);
        _spansRanks = spansRanks;
        _places = OrderedLabels(ids, owners, foreign);

        // Partial rows need no columns, since those go straight to the owners of their clusters.
        var contracted = spansRanks ? fine.Local.With([], VertexWeights.Unit) : fine.Local;
        using var contraction = new Contraction(run, contracted, _places);
        _clusterIds = run.Memory.Allocate<ulong>(contraction.ClusterCount);
        run.Team.ForEach(ids.Length, vertex => _clusterIds[_places[vertex]] = ids[vertex]);
        ids.Dispose();
        var sampler = AgreeOnSampler(contraction, mostArcsFor(owners.VertexCount), seed);
        LostEdges = sampler.DropsEdges;
        if (spansRanks)
        {
            // An edge can be sampled only once its parts from all ranks are summed.
            foreign.Dispose();
            var partial = contraction.Build(EdgeSampler.KeepAll);
            contraction.Dispose();
            using var rows = new CoarseRows(run, fine.Ranks, owners, partial, _clusterIds, sampler);
            Coarse = RowCompressor.Build(run, fine.Ranks, owners, rows);
            Coarse.Local.CarryingColumnsOf(fine.Local, this);
            Coarse.Recount(run);
        }
        else
        {
            var local = contraction.Build(sampler with { Ids = _clusterIds });
            Coarse = new DistributedGraph(run, fine.Ranks, owners, foreign, local);
        }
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

        using var states = _run.Memory.Allocate<(uint Block, Attention Attention)>(_clusterIds.Length);
        if (_spansRanks)
        {
            using var channel = new GhostChannel(_run, _fine.Ranks, Coarse.Owners, _clusterIds.All);
            channel.Fetch(StateOf, (place, state) => states[place] = state);
        }
        else
        {
            _run.Team.ForEach(Coarse.OwnCount, vertex => states[vertex] = StateOf(vertex));
            Coarse.ToGhosts(StateOf, (ghost, state) => states[ghost] = state);
        }
        _run.Team.ForEach(_fine.Stranger, vertex => (blocks[vertex], attention[vertex]) = states[_places[vertex]]);
    }

    public VertexWeights Carry(VertexWeights amounts)
    {
        var sums = VertexWeights.From(_run, Coarse.Local.VertexCount, long.MaxValue, _ => 0);
        using var ofClusters = _run.Memory.Allocate<long>(_clusterIds.Length);
        _run.Team.ForEach(_fine.OwnCount, vertex => Interlocked.Add(ref ofClusters[_places[vertex]], amounts[vertex]));
        ToOwners(ofClusters, sums.Add);
        return sums;
    }

    /// <summary>The ghosts must have their labels, and get them on the coarse level too.</summary>
    public NativeArray<uint> Carry(NativeArray<uint> labels)
    {
        var coarse = _run.Memory.Allocate<uint>(Coarse.Local.VertexCount);
        using var ofClusters = _run.Memory.Allocate<uint>(_clusterIds.Length);
        _run.Team.ForEach(_fine.Stranger, vertex => ofClusters[_places[vertex]] = labels[vertex]);
        ToOwners(ofClusters, (vertex, label) => coarse[vertex] = label);
        Coarse.ToGhosts(vertex => coarse[vertex], (ghost, label) => coarse[ghost] = label);
        return coarse;
    }

    /// <summary>Each own coarse vertex receives the value of every rank that sees its cluster.</summary>
    private void ToOwners<T>(NativeArray<T> ofClusters, Action<uint, T> receive) where T : unmanaged
    {
        if (!_spansRanks)
        {
            _run.Team.ForEach(Coarse.OwnCount, vertex => receive(vertex, ofClusters[vertex]));
            return;
        }
        using var channel = new GhostChannel(_run, _fine.Ranks, Coarse.Owners, _clusterIds.All);
        channel.Return(place => ofClusters[place], receive);
    }

    /// <summary>Both ends of an edge must decide alike, so all ranks take the median of their thresholds.</summary>
    private EdgeSampler AgreeOnSampler(Contraction contraction, long mostArcs, ulong seed)
    {
        long mostArcsHere = (long)((double)mostArcs * _fine.Local.ArcCount / Math.Max(1, _fine.Totals.Arcs)) + 1;
        bool maySample = mostArcs < _fine.Totals.Arcs && _fine.Totals.ArcWeight < MostSampledWeight;
        long ownThreshold = maySample ? contraction.SamplerFor(mostArcsHere, seed).Threshold : 0;
        long[] thresholds = _fine.Ranks.Gather(ownThreshold);
        Array.Sort(thresholds);
        return new EdgeSampler(thresholds[(thresholds.Length - 1) / 2], seed);
    }

    /// <summary>Owners number the names that any rank uses. Fills in each vertex's and ghost's coarse id.</summary>
    private (Distribution Owners, bool SpansRanks) NumberClusters(NativeArray<uint> labels, NativeArray<ulong> ids)
    {
        using var used = new RankedSet(_run.Memory, labels.Length);
        _run.Team.ForEach(_fine.OwnCount, vertex => used.Add(labels[vertex]));
        _fine.ToOwners(ghost => used.Contains(ghost), (vertex, isUsed) =>
        {
            if (isUsed)
                used.Add(vertex);
        });
        used.Rank(_run.Team);
        bool usesForeignNames = used.RankOf(_fine.Stranger) > used.RankOf(_fine.OwnCount);
        bool spansRanks = _fine.Ranks.Reduce(usesForeignNames ? 1 : 0, Reduction.Max) == 1;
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
        return (owners, spansRanks);
    }

    /// <summary>
    /// Rows that will be merged need labels in the order of the global ids: foreign clusters of lower ranks, the own
    /// ones, and the other foreign ones. A finished coarse graph has the own ones first, and ends in a stranger. There
    /// may be more labels than vertices, so the array is padded.
    /// </summary>
    private NativeArray<uint> OrderedLabels(NativeArray<ulong> ids, Distribution owners, GhostIndex foreign)
    {
        uint beforeOwn = _spansRanks ? (uint)Ascending.CountBelow<ulong>(foreign.Ids.Span, owners.First) : 0;
        uint LabelOf(ulong id)
        {
            if (owners.Owns(id))
                return beforeOwn + owners.OwnVertexOf(id);
            uint place = foreign.PlaceOf(id);
            return place < beforeOwn ? place : place + owners.OwnCount;
        }

        long labelCount = owners.OwnCount + foreign.Ids.Length;
        var labels = _run.Memory.Allocate<uint>(Math.Max(_fine.Local.VertexCount, labelCount));
        _run.Team.ForEach(labels.Length, vertex =>
            labels[vertex] = vertex < ids.Length ? LabelOf(ids[vertex]) : Graph.None);
        if (!_spansRanks)
            labels[_fine.Stranger] = (uint)labelCount;
        return labels;
    }

    private GhostIndex ForeignIds(NativeArray<ulong> ids, Distribution owners)
    {
        var found = new GhostIndex(_run, owners);
        _run.Team.For(ids.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            foreach (ulong id in ids.Slice(begin, end - begin))
            {
                if (!owners.Owns(id))
                    found.Add(worker, id);
            }
        });
        found.Seal();
        return found;
    }

    public void Dispose()
    {
        _places.Dispose();
        _clusterIds.Dispose();
    }
}
