using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Splitting;

/// <summary>A block's own vertices in ascending order, and then its halo likewise, with every edge that has an arc in the block.</summary>
internal sealed record BlockSubgraph(Graph Graph, uint OwnCount, NativeList<uint> Vertices) : IDisposable
{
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
internal sealed unsafe class BlockSubgraphs : IDisposable
{
    private readonly Graph _graph;
    private readonly BlockOrder _order;
    private readonly long _hubDegree;

    /// <summary>The hubs' batches of arcs after the first, sorted by the block that gets them.</summary>
    private readonly NativeList<(uint Block, uint Hub, uint Batch)> _batches;
    private readonly int[] _firstBatch;

    public BlockSubgraphs(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, long hubDegree)
    {
        (_graph, _hubDegree, _order) = (graph, Math.Min(hubDegree, Graph.MostVertices), new BlockOrder(run, blocks, blockCount));
        (_batches, _firstBatch) = (new NativeList<(uint, uint, uint)>(run.Memory), new int[blockCount + 1]);
        run.Team.ForEach(graph.Totals.MaxDegree > hubDegree ? graph.VertexCount : 0, vertex =>
        {
            for (uint batch = 1; batch * _hubDegree < graph.Degree(vertex); batch++)
            {
                lock (_batches)
                    _batches.Add(((uint)((blocks[vertex] + (long)batch) % blockCount), vertex, batch));
            }
        });
        _batches.AsSpan().Sort();
        for (int block = 0, batch = 0; block < blockCount; _firstBatch[++block] = batch)
        {
            while (batch < _batches.Count && _batches[batch].Block == block)
                batch++;
        }
    }

    private delegate void ArcVisitor(int worker, uint source, uint target, long weight);

    /// <summary>Several runs may extract different blocks at once.</summary>
    public BlockSubgraph Extract(RunContext run, int block)
    {
        var (start, size) = (_order.StartOf(block), _order.SizeOf(block));
        using var readers = run.PerWorker(() => new NeighborReader(_graph, run.Memory));
        var vertices = ListVertices(run, readers, block);
        uint LocalOf(uint vertex) => _order.Positions[vertex] - start is var own && own < size ? own : size + (uint)new Span<uint>(vertices.Pointer + size, (int)(vertices.Count - size)).BinarySearch(vertex);

        using var collector = new EdgeCollector(run, _graph.HasEdgeWeights);
        ForArcs(run, readers, block, (worker, source, target, weight) =>
        {
            if (weight > EdgeCollector.HeaviestEdge)
                throw new InvalidInputException($"an edge of vertex {source + 1L} (counting from 1) weighs {weight}, and split's limit is {EdgeCollector.HeaviestEdge}");
            // An edge inside the block comes up twice, unless a hub has dealt out one of its arcs.
            if (target > source || _order.Positions[target] - start >= size || _graph.Degree(target) > _hubDegree)
                collector.Add(worker, LocalOf(source), LocalOf(target), weight);
        });
        VertexWeights Select(VertexWeights weights, long heaviest) =>
            weights.AreUnit ? weights : VertexWeights.From(run, (uint)vertices.Count, heaviest, local => weights[vertices[local]]);
        var subgraph = collector.Build((uint)vertices.Count, Select(_graph.VertexWeights, _graph.Totals.HeaviestVertex));
        (subgraph.FurtherWeights, subgraph.Sizes) = ([.. _graph.FurtherWeights.Select(weights => Select(weights, long.MaxValue))], Select(_graph.Sizes, long.MaxValue));
        return new BlockSubgraph(subgraph, size, vertices);
    }

    private NativeList<uint> ListVertices(RunContext run, PerWorker<NeighborReader> readers, int block)
    {
        var (start, size) = (_order.StartOf(block), _order.SizeOf(block));
        using var halos = run.PerWorker(() => new Halo(run.Memory));
        ForArcs(run, readers, block, (worker, source, target, _) =>
        {
            if (_order.Positions[target] - start >= size)
                halos[worker].Add(target);
        });
        var halo = halos[0];
        foreach (var (_, hub, _) in _batches.AsSpan()[_firstBatch[block].._firstBatch[block + 1]])
        {
            if (_order.Positions[hub] - start >= size)
                halo.Add(hub);
        }
        foreach (var other in halos.Created.Skip(1))
        {
            foreach (uint vertex in other.Distinct())
                halo.Add(vertex);
            other.Dispose();
        }
        var distinct = halo.Distinct();
        var vertices = new NativeList<uint>(run.Memory, size + distinct.Length);
        vertices.AddRange(new Span<uint>(_order.Of(block), checked((int)size)));
        vertices.AddRange(distinct);
        return vertices;
    }

    private void ForArcs(RunContext run, PerWorker<NeighborReader> readers, int block, ArcVisitor visit)
    {
        long size = _order.SizeOf(block);
        run.Team.For(size + _firstBatch[block + 1] - _firstBatch[block], _graph.GrainFor(4L * run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var reader = readers[worker];
            for (long item = begin; item < end; item++)
            {
                var (_, vertex, batch) = item < size ? (0, _order.Of(block)[item], 0) : _batches[_firstBatch[block] + item - size];
                long first = batch * _hubDegree, last = Math.Min(first + _hubDegree, _graph.Degree(vertex));
                for (long chunk = first / _graph.ChunkArcs, offset; (offset = chunk * _graph.ChunkArcs) < last; chunk++)
                {
                    long count = Math.Min(reader.Chunk(vertex, (int)chunk), last - offset);
                    for (long i = Math.Max(0, first - offset); i < count; i++)
                        visit(worker, vertex, reader.Targets[i], reader.Weights[i]);
                }
            }
        });
    }

    public void Dispose()
    {
        _order.Dispose();
        _batches.Dispose();
    }

    /// <summary>A set that drops its repeats whenever it has doubled.</summary>
    private sealed class Halo(MemoryLedger memory) : IDisposable
    {
        private readonly NativeList<uint> _vertices = new(memory);
        private long _distinct = 1 << 12;

        public void Add(uint vertex)
        {
            _vertices.Add(vertex);
            if (_vertices.Count > 2 * _distinct)
                _distinct = Math.Max(_distinct, Distinct().Length);
        }

        /// <summary>In ascending order.</summary>
        public Span<uint> Distinct()
        {
            var all = _vertices.AsSpan();
            all.Sort();
            int count = 0;
            foreach (uint vertex in all)
            {
                all[count] = vertex;
                count += count == 0 || all[count - 1] != vertex ? 1 : 0;
            }
            _vertices.Resize(count);
            return all[..count];
        }

        public void Dispose() => _vertices.Dispose();
    }
}
