using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// Some vertices of a generator, or segments of a .tpg file. <paramref name="shift"/> is added to their targets
/// modulo 2^32, for a store whose vertices were renumbered from 0.
/// </summary>
internal sealed class AdjacencyRows(RunContext run, IAdjacency source, uint first, uint count, uint shift = 0) : IRows
{
    public long Count => count;

    /// <summary>For a source that knows only some of the vertices, and numbers those from 0.</summary>
    public Func<uint, long>? IdOf { get; init; }

    public bool HasEdgeWeights => source.HasEdgeWeights;

    public int WeightCount => 1 + source.FurtherWeights.Count;

    public bool HasSizes => !source.Sizes.AreUnit;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var scan = new AdjacencyScan(run, source);
        using var targetLists = run.PerWorker(() => new NativeList<ulong>(run.Memory));
        VertexWeights[] columns = [source.VertexWeights, .. source.FurtherWeights];
        var sizes = source.Sizes;
        ulong origin = run.Thresholds.FirstGlobalId;
        run.Team.For(count, scan.Grain, (worker, begin, end) =>
        {
            var vertexWeights = Buffer<long>.Over(stackalloc long[columns.Length]);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, first + vertex);
                if (shift != 0)
                    Shift(arcs);
                var listed = arcs.Targets.All;
                var targets = targetLists[worker].Resize(listed.Length);
                for (long i = 0; i < listed.Length; i++)
                    targets[i] = origin + (IdOf == null ? listed[i] : (ulong)IdOf(listed[i]));
                for (int column = 0; column < columns.Length; column++)
                    vertexWeights[column] = columns[column][first + vertex];
                var weights = HasEdgeWeights ? arcs.Weights.All : default;
                visit(worker, new Row(vertex, vertexWeights, targets, weights) { Size = sizes[first + vertex] });
            }
            endPiece(worker);
        });
    }

    private void Shift(ArcList arcs)
    {
        var targets = arcs.Targets.All;
        for (long i = 0; i < targets.Length; i++)
            targets[i] += shift;
        bool hasWrapped = !targets.IsEmpty && targets[0] > targets[targets.Length - 1];
        if (hasWrapped)
            arcs.Sort();
    }

    public void Dispose() => source.Dispose();
}
