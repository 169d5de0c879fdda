using System.Numerics;
using TeraPart.Graphs;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>For each power of two, the arcs with a weight of that order, and their total weight.</summary>
internal sealed class WeightHistogram
{
    private const int Orders = 62;

    private readonly long[] _arcs = new long[Orders], _weights = new long[Orders];

    public void Add(RatingMap arcs)
    {
        for (int position = 0; position < arcs.Count; position++)
        {
            long weight = arcs.RatingAt(position);
            int order = BitOperations.Log2((ulong)weight);
            _arcs[order]++;
            _weights[order] += weight;
        }
    }

    public void AddUnitArcs(long count)
    {
        _arcs[0] += count;
        _weights[0] += count;
    }

    /// <summary>From any thread.</summary>
    public void Absorb(WeightHistogram other)
    {
        for (int order = 0; order < Orders; order++)
        {
            if (other._arcs[order] == 0)
                continue;
            Interlocked.Add(ref _arcs[order], other._arcs[order]);
            Interlocked.Add(ref _weights[order], other._weights[order]);
        }
    }

    /// <summary>The least power of two at which an <see cref="EdgeSampler"/> would leave so many arcs.</summary>
    public long ThresholdFor(double mostArcs)
    {
        double heavyArcs = _arcs.Sum();
        double lightWeight = 0;
        int order = 0;
        while (order < Orders - 2 && heavyArcs + lightWeight / (1L << order) > mostArcs)
        {
            heavyArcs -= _arcs[order];
            lightWeight += _weights[order];
            order++;
        }
        return 1L << order;
    }
}
