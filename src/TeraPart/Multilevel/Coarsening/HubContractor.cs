using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>The second phase of contraction: it gathers each hub's coarse arcs, and completes its record.</summary>
internal sealed class HubContractor(
    RunContext run, Buffer<uint> hubs, ClusterMembers members, EdgeSampler sampler, GraphBuilder builder)
    : IHubConsumer, IDisposable
{
    private readonly PerWorker<ArcList> _found = run.PerWorker(() => new ArcList(run.Memory));

    /// <summary>The arcs of hubs that the team has rated. They wait until there are enough to share out.</summary>
    private readonly ArcList _batch = new(run.Memory);
    private readonly List<(uint Cluster, long Start, long Count)> _waiting = [];

    /// <summary>Bounds the memory of the batch.</summary>
    public required long MostWaitingArcs { get; init; }

    public Buffer<uint> MembersOf(long hub) => members.Of(hubs[hub]);

    public void Take(int worker, RatingMap ratings, long hub)
    {
        uint cluster = hubs[hub];
        var arcs = _found[worker];
        for (int position = 0; position < ratings.Count; position++)
        {
            uint target = ratings.LabelAt(position);
            long weight = ratings.RatingAt(position);
            long kept = sampler.DropsEdges ? sampler.Sample(cluster, target, weight) : weight;
            if (target != cluster && (kept > 0 || !sampler.DropsEdges))
                arcs.Add(target, kept);
        }
    }

    public void EndAlone(int worker, long hub)
    {
        Complete(worker, hubs[hub], _found[worker].All);
        _found[worker].Clear();
    }

    public void EndTogether(long hub)
    {
        long start = _batch.Count;
        foreach (var arcs in _found.Created)
        {
            _batch.Targets.AddRange(arcs.Targets.AsSpan());
            _batch.Weights.AddRange(arcs.Weights.AsSpan());
            arcs.Clear();
        }
        _waiting.Add((hubs[hub], start, _batch.Count - start));
        if (_batch.Count >= MostWaitingArcs)
            Flush();
    }

    /// <summary>Sorts and compresses the waiting hubs side by side.</summary>
    public void Flush()
    {
        run.Team.For(_waiting.Count, 1, (worker, index, _) =>
        {
            var (cluster, start, count) = _waiting[(int)index];
            Complete(worker, cluster, _batch.All.Part(start, count));
        });
        _batch.Clear();
        _waiting.Clear();
    }

    private void Complete(int worker, uint cluster, Arcs arcs)
    {
        _found[worker].Sorter.Sort(arcs);
        builder.Writer(worker).CompleteDeferred(cluster, arcs);
    }

    public void Dispose()
    {
        _found.Dispose();
        _batch.Dispose();
    }
}
