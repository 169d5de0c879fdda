using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// Some vertices of a generator, or segments of a .tpg file. <paramref name="shift"/> is added to their targets
/// modulo 2^32, for a store whose vertices were renumbered from 0.
/// </summary>
internal sealed unsafe class AdjacencyRows(RunContext run, IAdjacency source, uint first, uint count, uint shift = 0) : IRows
{
    public long Count => count;

    public bool HasEdgeWeights => source.HasEdgeWeights;

    public int WeightCount => 1 + source.FurtherWeights.Count;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var scan = new AdjacencyScan(run, source);
        using var targetLists = run.PerWorker(() => new NativeList<ulong>(run.Memory));
        VertexWeights[] columns = [source.VertexWeights, .. source.FurtherWeights];
        ulong origin = run.Thresholds.FirstGlobalId;
        run.Team.For(count, scan.Grain, (worker, begin, end) =>
        {
            long* vertexWeights = stackalloc long[columns.Length];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, first + vertex);
                uint* listed = arcs.Targets.Pointer;
                for (long i = 0; shift != 0 && i < arcs.Count; i++)
                    listed[i] += shift;
                if (arcs.Count > 0 && listed[0] > listed[arcs.Count - 1])
                    arcs.Sort();
                ulong* targets = targetLists[worker].Resize(arcs.Count);
                for (long i = 0, degree = arcs.Count; i < degree; i++)
                    targets[i] = origin + listed[i];
                for (int column = 0; column < columns.Length; column++)
                    vertexWeights[column] = columns[column][first + vertex];
                visit(worker, new Row(vertex, vertexWeights, targets, HasEdgeWeights ? arcs.Weights.Pointer : null, arcs.Count));
            }
            endPiece(worker);
        });
    }

    public void Dispose() => source.Dispose();
}
