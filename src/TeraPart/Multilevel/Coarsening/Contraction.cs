using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// One-pass, two-phase contraction. Clusters are numbered beforehand, so each coarse neighbourhood is computed once
/// and compressed at once. A cluster with too many neighbours for a worker's table waits for the second phase.
/// </summary>
internal sealed class Contraction : IDisposable
{
    /// <summary>What a member costs besides its arcs, in arcs.</summary>
    private const long MemberCost = 4;

    /// <summary>The arcs of a batch of hubs are this share of the vertices, which keeps their memory small.</summary>
    private const long VerticesPerHubArc = 32;

    /// <summary>The edge weights are judged from so many clusters, and from one in so many besides.</summary>
    private const long FewestSamples = 256, ClustersPerSample = 128;

    private readonly RunContext _run;
    private readonly Graph _fine;
    private readonly NativeArray<uint> _labels;
    private readonly int _mostLabels;
    private readonly ClusterMembers _members;
    private readonly PerWorker<Rater> _raters;
    private readonly PerWorker<ArcList> _buffers;
    private readonly NativeList<uint> _hubs;
    private readonly Lock _hubsGate = new();

    /// <summary>Renumbers <paramref name="labels"/> in place, which makes them the map to coarse vertices.</summary>
    public Contraction(RunContext run, Graph fine, NativeArray<uint> labels)
    {
        (_run, _fine, _labels) = (run, fine, labels);
        ClusterCount = ClusterMembers.Renumber(run, labels);
        _members = new ClusterMembers(run, labels, ClusterCount);
        _mostLabels = run.FirstPhaseLimit;
        _raters = run.PerWorker(() => new Rater(fine, labels, ClusterCount, _mostLabels, run.Memory));
        _buffers = run.PerWorker(() => new ArcList(run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
    }

    public uint ClusterCount { get; }

    /// <summary>Once only.</summary>
    public Graph Build(EdgeSampler sampler)
    {
        var coarse = _fine.Pages == null ? BuildByCluster(sampler) : BuildByRange(sampler);
        coarse.FurtherWeights = [.. _fine.FurtherWeights.Select(weights => SumByCluster(weights))];
        Debug.Assert(coarse.TotalWeight == WeightOfMembers(), "contraction keeps the weight");
        Debug.Assert(sampler.DropsEdges || coarse.Totals.ArcWeight <= _fine.Totals.ArcWeight, "and adds no edge");
        return coarse;
    }

    public VertexWeights SumByCluster(VertexWeights weights, long total = long.MaxValue)
    {
        var sums = new VertexWeights(_run.Memory, ClusterCount, total);
        sums.MarkUsed(ClusterCount);
        _run.Team.ForEach(_labels.Length, vertex =>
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
        long samples = Math.Min(ClusterCount, FewestSamples + ClusterCount / ClustersPerSample);
        _run.Team.For(samples, Math.Max(16, samples / (8 * _run.Team.Size)), (worker, begin, end) =>
        {
            var found = new WeightHistogram();
            var rater = _raters[worker];
            for (long sample = begin; sample < end; sample++)
            {
                // Where a hub's rating stops depends on the order of its members, so it counts as light arcs only.
                if (Rate(rater, new Rng(seed, sample).Below(ClusterCount), out _))
                    found.Add(rater.Map);
                else
                    found.AddUnitArcs(_mostLabels);
            }
            histogram.Absorb(found);
        });
        return new EdgeSampler(histogram.ThresholdFor((double)mostArcs * samples / ClusterCount), seed);
    }

    private Graph BuildByRange(EdgeSampler sampler)
    {
        _members.Dispose();
        using var spilling = new SpillingContraction(_run, _fine, _labels, _raters, sampler);
        return spilling.Build(ClusterCount, () => SumByCluster(_fine.VertexWeights, _fine.TotalWeight));
    }

    private Graph BuildByCluster(EdgeSampler sampler)
    {
        var weights = new VertexWeights(_run.Memory, ClusterCount, _fine.TotalWeight);
        using var builder = new GraphBuilder(_run, ClusterCount, _fine.ArcCount, hasEdgeWeights: true, weights);
        long work = _fine.ArcCount + MemberCost * _fine.VertexCount;
        int grain = Graph.GrainFor(ClusterCount, work, 2L * _run.Thresholds.SweepArcs);
        _run.Team.For(ClusterCount, grain, (worker, begin, end) =>
        {
            var (writer, rater, buffer) = (builder.Writer(worker), _raters[worker], _buffers[worker]);
            for (uint cluster = (uint)begin; cluster < end; cluster++)
            {
                if (Rate(rater, cluster, out long weight))
                {
                    rater.Map.CopyTo(buffer, except: cluster);
                    var arcs = sampler.Thin(cluster, new Arcs(buffer.Targets.All, buffer.Weights.All));
                    buffer.Sorter.Sort(arcs);
                    writer.Add(cluster, weight, arcs);
                    continue;
                }
                writer.AddDeferred(cluster, weight);
                lock (_hubsGate)
                    _hubs.Add(cluster);
            }
            writer.Flush();
        });
        ContractHubs(builder, sampler);
        return builder.Finish();
    }

    /// <summary>Fills the rater's map with the cluster's ties. False if there are too many for it.</summary>
    private bool Rate(Rater rater, uint cluster, out long weight)
    {
        long arcs = 0;
        weight = 0;
        for (uint vertex = _members.First(cluster); vertex != Graph.None; vertex = _members.Next(vertex))
        {
            arcs += _fine.Degree(vertex);
            weight += _fine.Weight(vertex);
        }
        var (reader, map) = (rater.Reader, rater.Map);
        map.Clear();
        map.Prepare(Math.Min(arcs, rater.MostLabels));
        for (uint vertex = _members.First(cluster); vertex != Graph.None; vertex = _members.Next(vertex))
        {
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                int inside = reader.GatherLabels(_labels, count, cluster);
                if (inside < count)
                    map.AddArcs(reader, count);
                if (map.Count > _mostLabels)
                    return false;
            }
        }
        return true;
    }

    /// <summary>The team rates one hub after another, and then sorts and compresses a batch side by side.</summary>
    private void ContractHubs(GraphBuilder builder, EdgeSampler sampler)
    {
        using var hubRater = new HubRater(_run, _fine, _labels, ClusterCount, _raters);
        using var batch = new ArcList(_run.Memory);
        using var starts = new NativeList<long>(_run.Memory);
        long batchArcs = Math.Max(_fine.VertexCount / VerticesPerHubArc, 8L * _run.Thresholds.FirstPhaseClusters);
        long next = 0;
        while (next < _hubs.Count)
        {
            long first = next;
            batch.Clear();
            starts.Clear();
            starts.Add(0);
            for (; next < _hubs.Count && batch.Count < batchArcs; next++)
            {
                AppendArcsOf(_hubs[next], hubRater, batch);
                starts.Add(batch.Count);
            }
            _run.Team.For(next - first, 1, (worker, index, _) =>
            {
                uint hub = _hubs[first + index];
                var arcs = sampler.Thin(hub, batch.All.Part(starts[index], starts[index + 1] - starts[index]));
                _buffers[worker].Sorter.Sort(arcs);
                builder.Writer(worker).CompleteDeferred(hub, arcs);
            });
        }
    }

    private void AppendArcsOf(uint hub, HubRater rater, ArcList arcs)
    {
        for (uint vertex = _members.First(hub); vertex != Graph.None; vertex = _members.Next(vertex))
            rater.Include(vertex);
        for (long position = rater.Rate() - 1; position >= 0; position--)
        {
            var (label, rating) = rater.Take(position);
            if (label != hub)
                arcs.Add(label, rating);
        }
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
        _members.Dispose();
        _raters.Dispose();
        _buffers.Dispose();
        _hubs.Dispose();
    }
}
