using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Contracts a graph that lives on disk, where the members of a cluster cannot be fetched together. Each range of
/// vertices is contracted on its own, and the partial neighbourhoods meet in sorted runs.
/// </summary>
internal sealed unsafe class SpillingContraction(RunContext run, Graph fine, NativeArray<uint> labels, PerWorker<Rater> raters, EdgeSampler sampler) : IDisposable
{
    private readonly EdgeCollector _collector = new(run, hasEdgeWeights: true, sumsWeights: true);
    private readonly PerWorker<ArcList> _members = run.PerWorker(() => new ArcList(run.Memory));

    /// <summary><paramref name="sumWeights"/> is called once the sort buffers are no longer needed.</summary>
    public Graph Build(uint clusterCount, Func<VertexWeights> sumWeights)
    {
        int range = fine.Pages!.WindowVertices;
        run.Team.For(fine.VertexCount, range, (worker, begin, end) =>
        {
            if (begin + 64L * range is var later && later < fine.VertexCount)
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
        for (long first = 0, next; first < members.Count; first = next)
        {
            uint cluster = members.Targets[first];
            long arcs = 0;
            for (next = first; next < members.Count && members.Targets[next] == cluster; next++)
                arcs += fine.Degree((uint)members.Weights[next]);
            rater.Map.Prepare(Math.Min(arcs, rater.MostLabels));
            for (long member = first; member < next; member++)
                Rate(worker, rater, (uint)members.Weights[member], cluster);
            Emit(worker, rater.Map, cluster);
        }
    }

    /// <summary>Edges are sampled before they are summed, so that those which are dropped never reach the disk.</summary>
    private void Rate(int worker, Rater rater, uint vertex, uint cluster)
    {
        var (reader, map) = (rater.Reader, rater.Map);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            if (sampler.DropsEdges)
            {
                for (int i = 0; i < count; i++)
                {
                    if (sampler.Sample(vertex, reader.Targets[i], reader.Weights[i]) is > 0 and long weight)
                        map.Add(labels[reader.Targets[i]], weight);
                }
            }
            else if (reader.GatherLabels(labels, count, cluster) < count)
            {
                map.AddArcs(reader, count);
            }
            if (map.Count > run.FirstPhaseLimit)
                Emit(worker, map, cluster);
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
