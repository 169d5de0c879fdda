using TeraPart.Graphs.Coding;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Checks a store that was not built here, trusting none of its bytes: positions, records, arcs, ids and totals.</summary>
internal static unsafe class GraphAudit
{
    /// <summary>Throws what <paramref name="error"/> makes of the first fault.</summary>
    public static void Check(RunContext run, Graph graph, Func<string, Exception> error)
    {
        using var scan = new AdjacencyScan(run, graph);
        using var checkers = run.PerWorker(() => new ArcChecker(run.Memory, graph.VertexCount));
        var totals = new GraphTotals[run.Team.Size];
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var sum = totals[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (!HasSoundRecord(graph, vertex) || !HasSoundId(graph.Ids, vertex))
                    throw error($"the record of vertex {vertex} is malformed");
                var arcs = scan.ArcsOf(worker, vertex);
                long arcWeight = graph.HasEdgeWeights ? 0 : arcs.Count;
                foreach (long weight in arcs.Weights.AsSpan())
                    arcWeight = GraphTotals.AddWeights(arcWeight, IsWeight(weight) ? weight : GraphTotals.MostWeight);
                if (checkers[worker].SortAndCheck(vertex, arcs.Targets.Pointer, arcs.WeightsOrNull, arcs.Count, out uint culprit) != ArcFault.None)
                    throw error($"vertex {vertex} lists {culprit}, which is out of range, itself or a repeat");
                if (!IsWeight(graph.Weight(vertex)) || !IsWeight(graph.Sizes[vertex]) || (graph.FurtherWeights.Count > 0 && !HasSoundWeights(graph, vertex)))
                    throw error($"a weight of vertex {vertex} is out of range");
                sum = sum.Plus(new GraphTotals(arcs.Count, arcWeight, graph.Weight(vertex), graph.Weight(vertex), arcs.Count, arcs.Count == 0 ? 1 : 0));
            }
            totals[worker] = sum;
        });
        if (!ArcChecker.AreSymmetric(checkers.Created))
            throw error("some edge is listed at only one of its ends");
        if (totals.Aggregate((sum, part) => sum.Plus(part)) != graph.Totals || !IsWeight(graph.TotalWeight) || !IsWeight(graph.Totals.ArcWeight))
            throw error("the totals do not match the graph");
    }

    private static bool IsWeight(long weight) => weight is >= 0 and < GraphTotals.MostWeight;

    private static bool HasSoundWeights(Graph graph, uint vertex) => graph.FurtherWeights.All(weights => IsWeight(weights[vertex]));

    private static bool HasSoundId(VertexIds? ids, uint vertex) =>
        ids?.Values is not { } values || ((vertex == 0 || values[vertex - 1] < values[vertex]) && (ids.Text == null || values[vertex] <= (ulong)ids.Text.Length));

    private static bool HasSoundRecord(Graph graph, uint vertex)
    {
        if (graph.Pages != null)
            throw new InvalidOperationException("an audit needs the graph in memory");
        byte* start = graph.Bytes.Pointer, end = start + graph.Bytes.UsedBytes, record = graph.Record(vertex);
        bool Holds(byte* place, long bytes) => place >= start && place <= end && bytes <= end - place;
        bool IsChunk(byte* chunk, long arcs) => Holds(chunk, 1) && arcs <= graph.ChunkArcs && ChunkCodec.IsSound(chunk, end, graph.HasEdgeWeights, arcs);

        if (!Holds(record, 1) || (*record == Graph.Elsewhere && !(Holds(record, Graph.PointerRecordBytes) && Holds(Graph.ChunkList(record), sizeof(uint)))))
            return false;
        if (*record != Graph.Elsewhere)
            return ChunkCodec.IsSound(record, end, graph.HasEdgeWeights, arcs: null) && graph.Degree(vertex) <= Math.Min(graph.ChunkArcs, graph.Totals.MaxDegree);
        long degree = graph.Degree(vertex);
        byte* list = Graph.ChunkList(record);
        bool isSound = degree <= Math.Min(graph.Totals.MaxDegree, graph.VertexCount);
        for (long chunk = 0, left = degree; isSound && left > 0; chunk++, left -= graph.ChunkArcs)
            isSound = Holds(Graph.ChunkPositionIn(list, chunk), sizeof(long)) && IsChunk(Graph.ChunkIn(list, chunk), Math.Min(left, graph.ChunkArcs));
        return isSound;
    }
}
