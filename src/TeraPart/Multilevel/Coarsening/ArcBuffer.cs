using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>Coarse arcs on their way from a rating table into the store.</summary>
internal sealed unsafe class ArcBuffer(MemoryLedger memory) : IDisposable
{
    private readonly ArcSorter _sorter = new(memory);

    public NativeList<uint> Targets { get; } = new(memory);

    public NativeList<long> Weights { get; } = new(memory);

    public void Clear()
    {
        Targets.Clear();
        Weights.Clear();
    }

    public void Add(uint target, long weight)
    {
        Targets.Add(target);
        Weights.Add(weight);
    }

    /// <summary>Replaces the arcs by the map's entries, less the cluster's own.</summary>
    public void Fill(RatingMap map, uint cluster)
    {
        uint* targets = Targets.Resize(map.Count);
        long* weights = Weights.Resize(map.Count);
        long count = 0;
        for (int position = 0; position < map.Count; position++)
        {
            uint label = targets[count] = map.LabelAt(position);
            weights[count] = map.RatingAt(position);
            count += label != cluster ? 1 : 0;
        }
        Targets.Resize(count);
        Weights.Resize(count);
    }

    public long SampleAndSort(uint cluster, EdgeSampler sampler) => SampleAndSort(cluster, sampler, Targets.Pointer, Weights.Pointer, Targets.Count);

    /// <summary>Returns how many arcs are left.</summary>
    public long SampleAndSort(uint cluster, EdgeSampler sampler, uint* targets, long* weights, long count)
    {
        if (sampler.DropsEdges)
        {
            long kept = 0;
            for (long i = 0; i < count; i++)
            {
                targets[kept] = targets[i];
                long weight = weights[kept] = sampler.Sample(cluster, targets[i], weights[i]);
                kept += weight > 0 ? 1 : 0;
            }
            count = kept;
        }
        _sorter.Sort(targets, weights, count);
        return count;
    }

    public void Dispose()
    {
        _sorter.Dispose();
        Targets.Dispose();
        Weights.Dispose();
    }
}
