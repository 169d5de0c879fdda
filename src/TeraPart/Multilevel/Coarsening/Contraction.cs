using System.Diagnostics;
using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// One-pass, two-phase contraction. Clusters are numbered beforehand, so each coarse neighbourhood is computed once
/// and compressed at once. A cluster with too many neighbours for a worker's table waits for the second phase.
/// </summary>
internal sealed class Contraction : IVertexMap, IDisposable
{
    /// <summary>What a member costs besides its arcs, in arcs.</summary>
    private const long MemberCost = 4;

    /// <summary>The arcs of a batch of hubs are this share of the vertices, which keeps their memory small.</summary>
    private const long VerticesPerHubArc = 32;

    /// <summary>The edge weights are judged from one cluster in so many, but from at least so many.</summary>
    private const uint ClustersPerSample = 128, FewestSamples = 256;

    /// <summary>The members of a large level are listed in so many batches.</summary>
    private const int Batches = 8;

    private readonly RunContext _run;
    private readonly Graph _fine;
    private readonly NativeArray<uint> _labels;
    private readonly int _mostLabels;
    private readonly PerWorker<Rater> _raters;
    private readonly PerWorker<ArcBatch> _batches;
    private readonly PerWorker<ArcList> _buffers;
    private readonly NativeList<uint> _hubs;
    private readonly Gate _hubsGate = new();

    /// <summary>For each cluster, how many members those before it have.</summary>
    private readonly NativeArray<uint> _starts;

    /// <summary>Renumbers <paramref name="labels"/> in place, which makes them the map to coarse vertices.</summary>
    public Contraction(RunContext run, Graph fine, NativeArray<uint> labels)
    {
        (_run, _fine, _labels) = (run, fine, labels);
        ClusterCount = ClusterMembers.Renumber(run, labels);
        _starts = ClusterMembers.CountAll(run, labels, ClusterCount);
        _mostLabels = run.FirstPhaseLimit;
        _raters = run.PerWorker(() => new Rater(fine, labels, ClusterCount, _mostLabels, run.Memory));
        _batches = run.PerWorker(() => new ArcBatch(fine, run.Memory));
        _buffers = run.PerWorker(() => new ArcList(run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
    }

    public uint ClusterCount { get; }

    /// <summary>Once only.</summary>
    public Graph Build(EdgeSampler sampler)
    {
        var coarse = _fine.Pages == null ? BuildByCluster(sampler) : BuildByRange(sampler);
        Debug.Assert(coarse.TotalWeight == WeightOfMembers(), "contraction keeps the weight");
        Debug.Assert(sampler.DropsEdges || coarse.Totals.ArcWeight <= _fine.Totals.ArcWeight, "and adds no edge");
        return coarse.CarryingColumnsOf(_fine, this);
    }

    public NativeArray<uint> Carry(NativeArray<uint> labels)
    {
        var coarse = _run.Memory.Allocate<uint>(ClusterCount);
        _run.Team.ForEach(labels.Length, vertex =>
        {
            if (_labels[vertex] != Graph.None)
                coarse[_labels[vertex]] = labels[vertex];
        });
        return coarse;
    }

    public VertexWeights Carry(VertexWeights amounts) => SumByCluster(amounts, long.MaxValue);

    private VertexWeights SumByCluster(VertexWeights weights, long total)
    {
        var sums = new VertexWeights(_run.Memory, ClusterCount, total);
        sums.MarkUsed(ClusterCount);
        _run.Team.ForEach(_fine.VertexCount, vertex =>
        {
            if (_labels[vertex] != Graph.None)
                sums.Add(_labels[vertex], weights[vertex]);
        });
        return sums;
    }

    /// <summary>A sampler that leaves about <paramref name="mostArcs"/> arcs, judged from some clusters.</summary>
    public EdgeSampler SamplerFor(long mostArcs, ulong seed)
    {
        if (_fine.ArcCount <= mostArcs || !EdgeSampler.IsSafeFor(_fine.Totals))
            return EdgeSampler.KeepAll;
        var histogram = new WeightHistogram();
        int stepLog = BitOperations.Log2(Math.Clamp(ClusterCount / FewestSamples, 1, ClustersPerSample));
        var sampled = new ClusterSpan(new Rng(seed).Below(1u << stepLog), ClusterCount >> stepLog, stepLog);
        using var members = new ClusterMembers(_run, _labels, _starts, sampled);
        long samples = sampled.Count;
        _run.Team.For(samples, WorkerTeam.GrainFor(samples, _run.Team.Size, 2, 256), (worker, begin, end) =>
        {
            var found = new WeightHistogram();
            var rater = _raters[worker];
            for (long sample = begin; sample < end; sample++)
            {
                // Where a hub's rating stops depends on the order of its members, so it counts as light arcs only.
                uint cluster = sampled[sample];
                if (Rate(worker, cluster, members, out _))
                    found.Add(rater.Map);
                else
                    found.AddUnitArcs(Math.Min(_fine.DegreeSum(members.Of(cluster)), ClusterCount));
            }
            histogram.Absorb(found);
        });
        return new EdgeSampler(histogram.ThresholdFor((double)mostArcs * samples / ClusterCount), seed);
    }

    private Graph BuildByRange(EdgeSampler sampler)
    {
        _starts.Dispose();
        // Sampling before the sums spares the disk, but keeps other edges than a contraction in memory does.
        bool samplesSums = _run.IsDeterministic && sampler.DropsEdges;
        using var spilling = new SpillingContraction(_run, _fine, _labels, _raters, samplesSums ? default : sampler);
        var coarse = spilling.Build(ClusterCount, () => SumByCluster(_fine.VertexWeights, _fine.TotalWeight));
        if (!samplesSums)
            return coarse;
        using (coarse)
            return sampler.Thin(_run, coarse);
    }

    private Graph BuildByCluster(EdgeSampler sampler)
    {
        var weights = new VertexWeights(_run.Memory, ClusterCount, _fine.TotalWeight);
        using var builder = new GraphBuilder(_run, ClusterCount, _fine.ArcCount, hasEdgeWeights: true, weights);
        long batchMembers = Math.Max(_labels.Length / Batches + 1, _run.Thresholds.CachedLabels);
        uint first = 0;
        while (first < ClusterCount)
        {
            // A batch is whole groups.
            long membersUpTo = _starts[first] + batchMembers;
            long full = Ascending.FirstIndex(ClusterCount, cluster => _starts[cluster] >= membersUpTo);
            uint end = (uint)Math.Min((full + Graph.GroupSize - 1) / Graph.GroupSize * Graph.GroupSize, ClusterCount);
            ContractBatch(new ClusterSpan(first, end - first), builder, sampler);
            first = end;
        }
        return builder.Finish();
    }

    private void ContractBatch(ClusterSpan clusters, GraphBuilder builder, EdgeSampler sampler)
    {
        using var members = new ClusterMembers(_run, _labels, _starts, clusters);
        _run.Team.For(clusters.Count, GrainFor(clusters), (worker, begin, end) =>
        {
            var (writer, rater, buffer) = (builder.Writer(worker), _raters[worker], _buffers[worker]);
            for (uint cluster = clusters[begin]; cluster < clusters.First + end; cluster++)
            {
                if (Rate(worker, cluster, members, out long weight))
                {
                    rater.Map.CopyTo(buffer, except: cluster);
                    var arcs = sampler.Thin(cluster, new Arcs(buffer.Targets.All, buffer.Weights.All));
                    buffer.Sorter.Sort(arcs);
                    writer.Add(cluster, weight, arcs);
                    continue;
                }
                writer.AddDeferred(cluster, weight);
                using (_hubsGate.Enter())
                    _hubs.Add(cluster);
            }
            writer.Flush();
        });

        using var hubs = new HubContractor(_run, _hubs.All, members, sampler, builder)
        {
            MostWaitingArcs = Math.Max(_fine.VertexCount / VerticesPerHubArc, 8L * _run.Thresholds.FirstPhaseClusters),
        };
        new HubRater(_run, _fine, _labels, ClusterCount, _raters).Rate(_hubs.Count, hubs);
        hubs.Flush();
        _hubs.Clear();
    }

    /// <summary>Whole groups of clusters.</summary>
    private long GrainFor(ClusterSpan clusters)
    {
        long work = _fine.ArcCount + MemberCost * _fine.VertexCount;
        int usual = Graph.GrainFor(ClusterCount, work, 2L * _run.Thresholds.SweepArcs);
        return WorkerTeam.GrainFor(clusters.Count, _run.Team.Size, Graph.GroupSize, usual) & -Graph.GroupSize;
    }

    /// <summary>Fills the rater's map with the cluster's ties. False if there are too many for it.</summary>
    private bool Rate(int worker, uint cluster, ClusterMembers members, out long weight)
    {
        var vertices = members.Of(cluster);
        weight = 0;
        foreach (uint vertex in vertices.Span)
            weight += _fine.Weight(vertex);
        var rater = _raters[worker];
        var batch = _batches[worker];
        int taken = batch.Load(vertices);
        long arcs = batch.ArcCount + _fine.DegreeSum(vertices.From(taken));
        rater.Map.Clear();
        rater.Map.Prepare(Math.Min(arcs, rater.MostLabels));
        while (true)
        {
            bool fits = taken > 0 ? TryAdd(batch, cluster, rater.Map) : TryAdd(vertices[0], cluster, rater);
            vertices = vertices.From(Math.Max(1, taken));
            if (!fits || vertices.IsEmpty)
                return fits;
            taken = batch.Load(vertices);
        }
    }

    private bool TryAdd(ArcBatch batch, uint cluster, RatingMap map)
    {
        if (batch.GatherLabels(_labels, cluster) == batch.ArcCount)
            return true;
        int count = _fine.HasEdgeWeights ? batch.DropLabel(cluster) : batch.ArcCount;

        // The map has room for only a chunk beyond its limit.
        for (int first = 0; first < count && map.Count <= _mostLabels; first += _fine.ChunkArcs)
        {
            int length = Math.Min(_fine.ChunkArcs, count - first);
            map.AddArcs(batch.Labels.From(first), batch.Weights.From(first), length, _fine.HasEdgeWeights);
        }
        return map.Count <= _mostLabels;
    }

    private bool TryAdd(uint vertex, uint cluster, Rater rater)
    {
        var (reader, map) = (rater.Reader, rater.Map);
        for (int count = reader.First(vertex); count > 0 && map.Count <= _mostLabels; count = reader.Next())
        {
            if (reader.GatherLabels(_labels, count, cluster) < count)
                map.AddArcs(reader, count);
        }
        return map.Count <= _mostLabels;
    }

    private long WeightOfMembers()
    {
        long weight = 0;
        for (uint vertex = 0; vertex < _fine.VertexCount; vertex++)
            weight += _labels[vertex] == Graph.None ? 0 : _fine.Weight(vertex);
        return weight;
    }

    public void Dispose()
    {
        _starts.Dispose();
        _raters.Dispose();
        _batches.Dispose();
        _buffers.Dispose();
        _hubs.Dispose();
    }
}
