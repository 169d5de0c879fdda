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
internal sealed unsafe class Contraction : IDisposable
{
    private readonly RunContext _run;
    private readonly Graph _fine;
    private readonly NativeArray<uint> _labels;
    private readonly uint _clusterCount;
    private readonly int _mostLabels;
    private readonly ClusterMembers _members;
    private readonly PerWorker<Rater> _raters;
    private readonly PerWorker<ArcList> _buffers;
    private readonly NativeList<uint> _hubs;
    private readonly Lock _hubsGate = new();

    /// <summary>Renumbers <paramref name="labels"/> in place, which makes them the map to the coarse vertices.</summary>
    public Contraction(RunContext run, Graph fine, NativeArray<uint> labels)
    {
        (_run, _fine, _labels) = (run, fine, labels);
        _clusterCount = ClusterMembers.Renumber(run, labels);
        _members = new ClusterMembers(run, labels, _clusterCount);
        _mostLabels = run.FirstPhaseLimit;
        _raters = run.PerWorker(() => new Rater(fine, labels, _clusterCount, _mostLabels, run.Memory));
        _buffers = run.PerWorker(() => new ArcList(run.Memory));
        _hubs = new NativeList<uint>(run.Memory);
    }

    public uint ClusterCount => _clusterCount;

    /// <summary>Once only.</summary>
    public Graph Build(EdgeSampler sampler)
    {
        var coarse = _fine.Pages == null ? BuildByCluster(sampler) : BuildByRange(sampler);
        coarse.FurtherWeights = [.. _fine.FurtherWeights.Select(weights => SumByCluster(weights))];
        return coarse;
    }

    private Graph BuildByRange(EdgeSampler sampler)
    {
        _members.Dispose();
        using var spilling = new SpillingContraction(_run, _fine, _labels, _raters, sampler);
        return spilling.Build(_clusterCount, () => SumByCluster(_fine.VertexWeights, _fine.TotalWeight));
    }

    private Graph BuildByCluster(EdgeSampler sampler)
    {
        var weights = new VertexWeights(_run.Memory, _clusterCount, _fine.TotalWeight);
        using var builder = new GraphBuilder(_run, _clusterCount, _fine.ArcCount, hasEdgeWeights: true, weights);
        int grain = Graph.GrainFor(_clusterCount, _fine.ArcCount + 4L * _fine.VertexCount, 2L * _run.Thresholds.SweepArcs);
        _run.Team.For(_clusterCount, grain, (worker, begin, end) =>
        {
            var (writer, rater, arcs) = (builder.Writer(worker), _raters[worker], _buffers[worker]);
            for (uint cluster = (uint)begin; cluster < end; cluster++)
            {
                if (Rate(rater, cluster, out long weight))
                {
                    rater.Map.CopyTo(arcs, except: cluster);
                    long degree = sampler.Thin(cluster, arcs.Targets.Pointer, arcs.Weights.Pointer, arcs.Count);
                    arcs.Sorter.Sort(arcs.Targets.Pointer, arcs.Weights.Pointer, degree);
                    writer.Add(cluster, weight, arcs.Targets.Pointer, arcs.Weights.Pointer, degree);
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

    public VertexWeights SumByCluster(VertexWeights weights, long total = long.MaxValue)
    {
        var sums = new VertexWeights(_run.Memory, _clusterCount, total);
        sums.MarkUsed(_clusterCount);
        _run.Team.ForEach(_labels.Length, vertex =>
        {
            if (_labels[vertex] != Graph.None)
                sums.Add(_labels[vertex], weights[vertex]);
        });
        return sums;
    }

    /// <summary>A sampler that leaves about <paramref name="mostArcs"/> arcs, judged from a sample of the clusters.</summary>
    public EdgeSampler SamplerFor(long mostArcs, ulong seed)
    {
        const int Classes = 62;
        if (_fine.ArcCount <= mostArcs)
            return EdgeSampler.KeepAll;
        // For each power of two, the arcs with a weight of that order, and their total weight.
        long[] arcs = new long[Classes], weights = new long[Classes];
        long samples = Math.Min(_clusterCount, 256 + _clusterCount / 128);
        _run.Team.For(samples, Math.Max(16, samples / (8 * _run.Team.Size)), (worker, begin, end) =>
        {
            Span<(long Arcs, long Weight)> found = stackalloc (long, long)[Classes];
            found.Clear();
            var map = _raters[worker].Map;
            for (long sample = begin; sample < end; sample++)
            {
                // Where a hub's rating stops depends on the order of its members, so it counts as light arcs only.
                if (!Rate(_raters[worker], new Rng(seed, sample).Below(_clusterCount), out _))
                {
                    found[0] = (found[0].Arcs + _mostLabels, found[0].Weight + _mostLabels);
                    continue;
                }
                for (int position = 0; position < map.Count; position++)
                {
                    ref var entry = ref found[BitOperations.Log2((ulong)map.RatingAt(position))];
                    entry = (entry.Arcs + 1, entry.Weight + map.RatingAt(position));
                }
            }
            for (int order = 0; order < Classes; order++)
            {
                Interlocked.Add(ref arcs[order], found[order].Arcs);
                Interlocked.Add(ref weights[order], found[order].Weight);
            }
        });
        double heavyArcs = arcs.Sum(), lightWeight = 0, wanted = (double)mostArcs * samples / _clusterCount;
        int bits = 0;
        for (; bits < Classes - 2 && heavyArcs + lightWeight / (1L << bits) > wanted; bits++)
            (heavyArcs, lightWeight) = (heavyArcs - arcs[bits], lightWeight + weights[bits]);
        // Sampling keeps the total weight only on average, so stay well clear of overflow.
        return _fine.Totals.ArcWeight < GraphTotals.MostWeight / 64 ? new EdgeSampler(1L << bits, seed) : EdgeSampler.KeepAll;
    }

    /// <summary>Fills the rater's map with the cluster's ties. False if there are too many for it.</summary>
    private bool Rate(Rater rater, uint cluster, out long weight)
    {
        long arcs = 0;
        weight = 0;
        for (uint vertex = _members.First(cluster); vertex != Graph.None; vertex = _members.Next(vertex))
            (arcs, weight) = (arcs + _fine.Degree(vertex), weight + _fine.Weight(vertex));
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

    /// <summary>The team rates one hub after another, and then sorts and compresses a batch of them side by side.</summary>
    private void ContractHubs(GraphBuilder builder, EdgeSampler sampler)
    {
        using var hubRater = new HubRater(_run, _fine, _labels, _clusterCount, _raters);
        using var batch = new ArcList(_run.Memory);
        using var starts = new NativeList<long>(_run.Memory);
        long firstHub = 0, batchArcs = Math.Max(_fine.VertexCount / 32, 8L * _run.Thresholds.FirstPhaseClusters);
        RangeBody compress = (worker, index, _) =>
        {
            uint hub = _hubs[firstHub + index];
            uint* targets = batch.Targets.Pointer + starts[index];
            long* weights = batch.Weights.Pointer + starts[index];
            long degree = sampler.Thin(hub, targets, weights, starts[index + 1] - starts[index]);
            _buffers[worker].Sorter.Sort(targets, weights, degree);
            builder.Writer(worker).CompleteDeferred(hub, targets, weights, degree);
        };
        for (long next = 0; next < _hubs.Count; firstHub = next)
        {
            batch.Clear();
            starts.Clear();
            for (starts.Add(0); next < _hubs.Count && batch.Targets.Count < batchArcs; starts.Add(batch.Targets.Count))
            {
                uint hub = _hubs[next++];
                for (uint vertex = _members.First(hub); vertex != Graph.None; vertex = _members.Next(vertex))
                    hubRater.Include(vertex);
                for (long position = hubRater.Rate() - 1; position >= 0; position--)
                {
                    if (hubRater.Take(position) is var (label, rating) && label != hub)
                        batch.Add(label, rating);
                }
            }
            _run.Team.For(next - firstHub, 1, compress);
        }
    }

    public void Dispose()
    {
        _members.Dispose();
        _raters.Dispose();
        _buffers.Dispose();
        _hubs.Dispose();
    }
}
