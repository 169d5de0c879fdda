using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>What is done with the ratings of hubs. A hub is known by its index among them.</summary>
internal interface IHubConsumer
{
    /// <summary>The hub's vertices. Valid until the rating ends.</summary>
    Buffer<uint> MembersOf(long hub);

    /// <summary>Some of a hub's labels, each with its whole rating. Several workers may bring one hub's.</summary>
    void Take(int worker, RatingMap ratings, long hub);

    /// <summary>This worker has brought all of the hub's labels.</summary>
    void EndAlone(int worker, long hub);

    /// <summary>Between loops: the team has brought all of the hub's labels.</summary>
    void EndTogether(long hub);
}

/// <summary>
/// The second phase of clustering and contraction, for hubs with more adjacent labels than a worker's table holds.
/// Most have only a few times that many. Workers rate those side by side, each going over its hub once for each slice
/// of the labels. Only the rest, whose size pays for two barriers each, go to the <see cref="TeamRater"/>.
/// </summary>
internal sealed class HubRater(
    RunContext run, Graph graph, NativeArray<uint> labels, uint labelCount, PerWorker<Rater> raters)
{
    private const int MostSlices = 12;

    /// <summary>A slice aims at this share of a table, since the hash does not spread labels quite evenly.</summary>
    private const double SliceFill = 0.8;

    public void Rate(long hubCount, IHubConsumer consumer)
    {
        if (hubCount == 0)
            return;
        using var giants = new NativeList<long>(run.Memory);
        var gate = new Gate();
        run.Team.For(hubCount, 1, (worker, hub, _) =>
        {
            long slices = SlicesFor(consumer.MembersOf(hub));
            if (slices > MostSlices)
            {
                using (gate.Enter())
                    giants.Add(hub);
                return;
            }
            for (long slice = 0; slice < slices; slice++)
                RateSlice(worker, hub, consumer, (slice << 32) / slices, ((slice + 1) << 32) / slices);
            consumer.EndAlone(worker, hub);
        });

        using var team = new TeamRater(run, graph, labels, labelCount, raters);
        foreach (long hub in giants.AsSpan())
        {
            team.Rate(consumer.MembersOf(hub), (worker, ratings) => consumer.Take(worker, ratings, hub));
            consumer.EndTogether(hub);
        }
    }

    private long SlicesFor(Buffer<uint> members) =>
        (long)(Math.Min(graph.DegreeSum(members), labelCount) / (SliceFill * run.FirstPhaseLimit)) + 1;

    /// <summary>Rates the labels whose hash is in [begin, end). If they are still too many, it halves that.</summary>
    private void RateSlice(int worker, long hub, IHubConsumer consumer, long begin, long end)
    {
        if (TryRateSlice(raters[worker], consumer.MembersOf(hub), (uint)begin, (uint)(end - begin - 1)))
        {
            consumer.Take(worker, raters[worker].Map, hub);
            return;
        }
        long middle = (begin + end) / 2;
        RateSlice(worker, hub, consumer, begin, middle);
        RateSlice(worker, hub, consumer, middle, end);
    }

    private bool TryRateSlice(Rater rater, Buffer<uint> members, uint firstHash, uint furtherHashes)
    {
        var (reader, map) = (rater.Reader, rater.Map);
        int mostLabels = run.FirstPhaseLimit;
        map.Clear();
        map.Prepare(rater.MostLabels);
        foreach (uint vertex in members.Span)
        {
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                reader.GatherLabels(labels, count, Graph.None);
                map.AddAll(reader.Labels, reader.Weights, KeepSlice(reader, count, firstHash, furtherHashes));
                if (map.Count > mostLabels)
                    return false;
            }
        }
        return true;
    }

    /// <summary>Every arc is copied and only those in the slice count, which spares a branch.</summary>
    private static int KeepSlice(NeighborReader reader, int count, uint firstHash, uint furtherHashes)
    {
        var (labels, weights) = (reader.Labels, reader.Weights);
        nint kept = 0;
        for (nint i = 0; i < count; i++)
        {
            uint label = labels[i];
            (labels[kept], weights[kept]) = (label, weights[i]);
            kept += label * Scatter.Other32 - firstHash <= furtherHashes ? 1 : 0;
        }
        return (int)kept;
    }
}
