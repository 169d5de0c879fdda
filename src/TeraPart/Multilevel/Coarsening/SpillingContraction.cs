using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Contracts a graph that lives on disk, where the members of a cluster cannot be fetched together. Each range of
/// vertices is contracted on its own, and the partial neighbourhoods meet in sorted runs.
/// </summary>
internal sealed class SpillingContraction(
    RunContext run, Graph fine, NativeArray<uint> labels, PerWorker<Rater> raters, EdgeSampler sampler) : IDisposable
{
    /// <summary>How far the disk works in front of the workers.</summary>
    private const long RangesAhead = 64;

    private readonly EdgeCollector _collector = new(run, hasEdgeWeights: true, sumsWeights: true);

    /// <summary>A range's vertices as weights, sorted by their clusters as targets.</summary>
    private readonly PerWorker<ArcList> _members = run.PerWorker(() => new ArcList(run.Memory));

    /// <summary><paramref name="sumWeights"/> is called once the sort buffers are no longer needed.</summary>
    public Graph Build(uint clusterCount, Func<VertexWeights> sumWeights)
    {
        int range = fine.Pages!.WindowVertices;
        run.Team.For(fine.VertexCount, range, (worker, begin, end) =>
        {
            long later = begin + RangesAhead * range;
            if (later < fine.VertexCount)
                fine.Pages.ReadAhead(later);
            ContractRange(worker, (uint)begin, (uint)end);
        });
        raters.Dispose();
        _collector.EndAdding();
        return _collector.Build(clusterCount, sumWeights());
    }

    private void ContractRange(int worker, uint begin, uint end)
    {
        var (members, rater) = (_members[worker], raters[worker]);
        members.Clear();
        for (uint vertex = begin; vertex < end; vertex++)
        {
            if (labels[vertex] != Graph.None)
                members.Add(labels[vertex], vertex);
        }
        members.Sort();
        rater.Map.Clear();
        long next = 0;
        while (next < members.Count)
        {
            long first = next;
            uint cluster = members.Targets[first];
            long arcs = 0;
            for (; next < members.Count && members.Targets[next] == cluster; next++)
                arcs += fine.Degree((uint)members.Weights[next]);
            rater.Map.Prepare(Math.Min(arcs, rater.MostLabels));
            for (long member = first; member < next; member++)
                Rate(worker, rater, (uint)members.Weights[member], cluster);
            Emit(worker, rater.Map, cluster);
        }
    }

    private void Rate(int worker, Rater rater, uint vertex, uint cluster)
    {
        var (reader, map) = (rater.Reader, rater.Map);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            if (sampler.DropsEdges)
                AddSample(reader, count, vertex, map);
            else if (reader.GatherLabels(labels, count, cluster) < count)
                map.AddArcs(reader, count);
            if (map.Count > run.FirstPhaseLimit)
                Emit(worker, map, cluster);
        }
    }

    /// <summary>Edges are sampled before they are summed, so that those dropped never reach the disk.</summary>
    private void AddSample(NeighborReader reader, int count, uint vertex, RatingMap map)
    {
        for (int i = 0; i < count; i++)
        {
            long weight = sampler.Sample(vertex, reader.Targets[i], reader.Weights[i]);
            if (weight > 0)
                map.Add(labels[reader.Targets[i]], weight);
        }
    }

    private void Emit(int worker, RatingMap map, uint cluster)
    {
        for (int position = 0; position < map.Count; position++)
        {
            if (map.LabelAt(position) != cluster)
                _collector.AddArc(worker, cluster, map.LabelAt(position), map.RatingAt(position));
        }
        map.Clear();
    }

    public void Dispose()
    {
        _collector.Dispose();
        _members.Dispose();
    }
}
