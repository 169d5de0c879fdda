using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>
/// One number for how much a vertex takes of the limits: its largest share of any weight, in units of the first.
/// A cluster's sum of these bounds all its weights.
/// </summary>
internal readonly struct Bulk : IDisposable
{
    private readonly VertexWeights _values;
    private readonly bool _ownsValues;

    public Bulk(RunContext run, Graph graph)
    {
        _ownsValues = graph.ConstraintCount > 1;
        _values = _ownsValues ? LargestShares(run, graph) : graph.VertexWeights;
    }

    public bool AreUnit => _values.AreUnit;

    public long this[uint vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _values[vertex];
    }

    private static VertexWeights LargestShares(RunContext run, Graph graph)
    {
        double ScaleOf(VertexWeights weights) =>
            graph.TotalWeight / Math.Max(1.0, weights.Sum(run.Team, graph.VertexCount));

        double[] scales = [.. graph.FurtherWeights.Select(ScaleOf)];
        return VertexWeights.From(run, graph.VertexCount, graph.TotalWeight + 1, vertex =>
        {
            double bulk = graph.Weight(vertex);
            for (int i = 0; i < scales.Length; i++)
                bulk = Math.Max(bulk, scales[i] * graph.FurtherWeights[i][vertex]);
            return (long)bulk;
        });
    }

    public void Dispose()
    {
        if (_ownsValues)
            _values.Dispose();
    }
}
