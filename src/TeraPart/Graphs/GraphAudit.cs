using TeraPart.Collections;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Checks a store that was not built here, trusting none of its bytes: positions, records, arcs, ids and totals.
/// </summary>
internal static class GraphAudit
{
    /// <summary>Throws what <paramref name="error"/> makes of the first fault.</summary>
    public static void Check(RunContext run, Graph graph, Func<string, Exception> error)
    {
        using var scan = new AdjacencyScan(run, graph);
        using var checkers = run.PerWorker(() => new ArcChecker(run.Memory, graph.VertexCount));
        using var origins = new RankedSet(run.Memory, graph.VertexCount);
        var totals = new GraphTotals[run.Team.Size];
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var sum = totals[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (!HasSoundRecord(graph, vertex) || !HasSoundId(graph.Ids, vertex))
                    throw error($"the record of vertex {vertex} is malformed");
                if (graph.Origins?[vertex] is { } origin && (origin >= graph.VertexCount || !origins.TryAdd(origin)))
                    throw error($"the origin of vertex {vertex} is out of range, or another's too");
                var arcs = scan.ArcsOf(worker, vertex).All;
                var fault = checkers[worker].SortAndCheck(vertex, arcs, out uint culprit);
                if (fault != ArcFault.None)
                    throw error($"vertex {vertex} lists {culprit}, which is out of range, itself or a repeat");
                if (!HasSoundWeights(graph, vertex))
                    throw error($"a weight of vertex {vertex} is out of range");
                sum = sum.Plus(GraphTotals.OfVertex(graph.Weight(vertex), arcs.Count, WeightOf(arcs)));
            }
            totals[worker] = sum;
        });

        if (!ArcChecker.AreSymmetric(checkers.Created))
            throw error("some edge is listed at only one of its ends");
        var recount = totals.Aggregate((sum, part) => sum.Plus(part));
        if (recount != graph.Totals || !IsWeight(recount.VertexWeight) || !IsWeight(recount.ArcWeight))
            throw error("the totals do not match the graph");
    }

    private static bool IsWeight(long weight) => weight is >= 0 and < GraphTotals.MostWeight;

    /// <summary>One weight out of range puts the sum out of range, and so the graph's total.</summary>
    private static long WeightOf(Arcs arcs)
    {
        if (!arcs.HasWeights)
            return arcs.Count;
        long sum = 0;
        foreach (long weight in arcs.Weights.Span)
            sum = GraphTotals.AddWeights(sum, IsWeight(weight) ? weight : GraphTotals.MostWeight);
        return sum;
    }

    private static bool HasSoundWeights(Graph graph, uint vertex)
    {
        for (int constraint = 0; constraint < graph.ConstraintCount; constraint++)
        {
            if (!IsWeight(graph.WeightsOf(constraint)[vertex]))
                return false;
        }
        return IsWeight(graph.Sizes[vertex]);
    }

    private static bool HasSoundId(VertexIds? ids, uint vertex)
    {
        if (ids?.Values is not { } values)
            return true;
        bool ascends = vertex == 0 || values[vertex - 1] < values[vertex];
        bool endsInText = ids.Text == null || values[vertex] <= (ulong)ids.Text.Length;
        return ascends && endsInText;
    }

    private static unsafe bool HasSoundRecord(Graph graph, uint vertex)
    {
        if (graph.Pages != null)
            throw new InvalidOperationException("an audit needs the graph in memory");
        var store = graph.Bytes.All.Part(0, graph.Bytes.UsedBytes);
        byte* record = graph.Record(vertex);
        if (!Holds(store, record, 1))
            return false;
        if (PointerRecord.IsAt(record))
            return Holds(store, record, PointerRecord.Bytes) && IsSoundList(graph, store, PointerRecord.Follow(record));
        return IsSoundChunk(graph, store, record, arcs: null)
            && graph.Degree(vertex) <= Math.Min(graph.ChunkArcs, graph.Totals.MaxDegree);
    }

    private static unsafe bool IsSoundList(Graph graph, Buffer<byte> store, byte* list)
    {
        if (!Holds(store, list, ChunkList.DegreeBytes))
            return false;
        long degree = ChunkList.Degree(list);
        if (degree > Math.Min(graph.Totals.MaxDegree, graph.VertexCount))
            return false;
        for (long chunk = 0; chunk * graph.ChunkArcs < degree; chunk++)
        {
            if (!Holds(store, list + ChunkList.EntryOf(chunk), sizeof(long)))
                return false;
            long arcs = Math.Min(degree - chunk * graph.ChunkArcs, graph.ChunkArcs);
            if (!IsSoundChunk(graph, store, ChunkList.Chunk(list, chunk), arcs))
                return false;
        }
        return true;
    }

    private static unsafe bool IsSoundChunk(Graph graph, Buffer<byte> store, byte* chunk, long? arcs) =>
        Holds(store, chunk, 1) && ChunkCodec.IsSound(chunk, store.Pointer + store.Length, graph.HasEdgeWeights, arcs);

    private static unsafe bool Holds(Buffer<byte> store, byte* place, long bytes)
    {
        byte* end = store.Pointer + store.Length;
        return place >= store.Pointer && place <= end && bytes <= end - place;
    }
}
