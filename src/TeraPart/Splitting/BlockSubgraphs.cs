using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;
using HubBatch = (uint Block, uint Hub, uint Number);

namespace TeraPart.Splitting;

/// <summary>
/// A block's own vertices in ascending order, and then its halo likewise, with every edge that has an arc in the block.
/// </summary>
internal sealed record BlockSubgraph(Graph Graph, uint OwnCount, NativeList<uint> Vertices) : IDisposable
{
    public uint HaloCount => (uint)(Vertices.Count - OwnCount);

    public void Dispose()
    {
        Graph.Dispose();
        Vertices.Dispose();
    }
}

/// <summary>
/// Cuts a graph into its blocks. An arc belongs to the block of its source. A hub, with more than
/// <c>hubDegree</c> arcs, keeps only that many, and deals out the rest to the following blocks as many at a time.
/// </summary>
internal sealed class BlockSubgraphs : IDisposable
{
    private readonly Graph _graph;
    private readonly BlockOrder _order;
    private readonly long _hubDegree;

    /// <summary>The hubs' batches of arcs after the first, sorted by the block that gets them.</summary>
    private readonly NativeList<HubBatch> _batches;
    private readonly Gate _gate = new();

    public BlockSubgraphs(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, long hubDegree)
    {
        _graph = graph;
        // No degree is higher, and its multiples cannot overflow.
        _hubDegree = Math.Min(hubDegree, Graph.MostVertices);
        _order = new BlockOrder(run, blocks, blockCount);

        _batches = new NativeList<HubBatch>(run.Memory);
        if (graph.Totals.MaxDegree > hubDegree)
            run.Team.ForEach(graph.VertexCount, vertex => DealBatches(vertex, blocks[vertex], blockCount));
        _batches.AsSpan().Sort();
    }

    private delegate void ArcVisitor(int worker, uint source, uint target, long weight);

    /// <summary>Several runs may extract different blocks at once.</summary>
    public BlockSubgraph Extract(RunContext run, int block)
    {
        var own = MembersOf(block);
        using var readers = run.PerWorker(() => new NeighborReader(_graph, run.Memory));
        var vertices = ListVertices(run, readers, block);
        var halo = vertices.All.From(own.Count);
        uint LocalOf(uint vertex)
        {
            uint place = own.PlaceOf(vertex);
            if (place < own.Count)
                return place;
            int placeInHalo = halo.Span.BinarySearch(vertex);
            Debug.Assert(placeInHalo >= 0);
            return own.Count + (uint)placeInHalo;
        }

        using var collector = new EdgeCollector(run, _graph.HasEdgeWeights);
        ForArcs(run, readers, block, (worker, source, target, weight) =>
        {
            if (weight > EdgeCollector.HeaviestEdge)
                throw TooHeavy(source, weight);
            // An edge inside the block comes up twice, unless a hub has dealt out one of its arcs.
            if (target > source || !own.Contains(target) || _graph.Degree(target) > _hubDegree)
                collector.Add(worker, LocalOf(source), LocalOf(target), weight);
        });
        return new BlockSubgraph(Build(run, collector, vertices), own.Count, vertices);
    }

    private static InvalidInputException TooHeavy(uint source, long weight) => new(
        $"an edge of vertex {source + 1L} (counting from 1) weighs {weight}, "
        + $"and split's limit is {EdgeCollector.HeaviestEdge}");

    private Graph Build(RunContext run, EdgeCollector collector, NativeList<uint> vertices)
    {
        var map = new Selection(run, vertices.All);
        return collector.Build((uint)vertices.Count, map.Carry(_graph.VertexWeights)).CarryingColumnsOf(_graph, map);
    }

    private void DealBatches(uint vertex, uint ownBlock, int blockCount)
    {
        long degree = _graph.Degree(vertex);
        for (uint number = 1; number * _hubDegree < degree; number++)
        {
            uint block = (uint)((ownBlock + (long)number) % blockCount);
            using (_gate.Enter())
                _batches.Add((block, vertex, number));
        }
    }

    private long BatchesBefore(int block) =>
        Ascending.FirstIndex(_batches.Count, batch => _batches[batch].Block >= block);

    private Buffer<HubBatch> BatchesOf(int block) =>
        _batches.All.Part(0, BatchesBefore(block + 1)).From(BatchesBefore(block));

    private Members MembersOf(int block) => new(_order.Positions, _order.StartOf(block), _order.SizeOf(block));

    /// <summary>The block's own vertices, and then its halo.</summary>
    private NativeList<uint> ListVertices(RunContext run, PerWorker<NeighborReader> readers, int block)
    {
        var own = MembersOf(block);
        using var halos = run.PerWorker(() => new Halo(run.Memory));
        ForArcs(run, readers, block, (worker, _, target, _) =>
        {
            if (!own.Contains(target))
                halos[worker].Add(target);
        });
        var halo = halos[0];
        foreach (var batch in BatchesOf(block).Span)
        {
            if (!own.Contains(batch.Hub))
                halo.Add(batch.Hub);
        }
        foreach (var other in halos.Created.Skip(1))
        {
            foreach (uint vertex in other.Distinct())
                halo.Add(vertex);
            other.Dispose();
        }

        var distinct = halo.Distinct();
        var vertices = new NativeList<uint>(run.Memory, own.Count + distinct.Length);
        vertices.AddRange(_order.Of(block).Span);
        vertices.AddRange(distinct);
        return vertices;
    }

    /// <summary>Visits the first batch of each own vertex, and the batches that were dealt to the block.</summary>
    private void ForArcs(RunContext run, PerWorker<NeighborReader> readers, int block, ArcVisitor visit)
    {
        var own = _order.Of(block);
        var dealt = BatchesOf(block);
        run.Team.For(own.Length + dealt.Length, _graph.GrainFor(4L * run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var reader = readers[worker];
            for (long item = begin; item < end; item++)
            {
                HubBatch batch = item < own.Length ? ((uint)block, own[item], 0) : dealt[item - own.Length];
                VisitBatch(worker, reader, batch.Hub, batch.Number, visit);
            }
        });
    }

    /// <summary>Decodes only the chunks that the batch has arcs in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void VisitBatch(int worker, NeighborReader reader, uint vertex, uint number, ArcVisitor visit)
    {
        long firstArc = number * _hubDegree;
        long endArc = Math.Min(firstArc + _hubDegree, _graph.Degree(vertex));
        long chunkArcs = _graph.ChunkArcs;
        for (long chunk = firstArc / chunkArcs; chunk * chunkArcs < endArc; chunk++)
        {
            long chunkStart = chunk * chunkArcs;
            int decoded = reader.Chunk(vertex, (int)chunk);
            long end = Math.Min(decoded, endArc - chunkStart);
            for (long i = Math.Max(0, firstArc - chunkStart); i < end; i++)
                visit(worker, vertex, reader.Targets[i], reader.Weights[i]);
        }
    }

    public void Dispose()
    {
        _order.Dispose();
        _batches.Dispose();
    }

    /// <summary>A block's own vertices, known by their stretch of the order.</summary>
    private readonly record struct Members(NativeArray<uint> Positions, uint Start, uint Count)
    {
        /// <summary>At least the count for a vertex of another block, since the difference wraps.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public uint PlaceOf(uint vertex) => Positions[vertex] - Start;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Contains(uint vertex) => PlaceOf(vertex) < Count;
    }
}
