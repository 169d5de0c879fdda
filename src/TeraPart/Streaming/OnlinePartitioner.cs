using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Streaming;

/// <summary>
/// SML's online mode. Vertices arrive in batches and are placed for good. A batch becomes a small graph in which one
/// anchor stands for all earlier vertices of a block. The limits grow with the weight that has arrived, so the
/// partition is balanced after every batch.
/// </summary>
internal sealed unsafe class OnlinePartitioner : IVertexSink, IDisposable
{
    private readonly RunContext _run;
    private readonly PartitionOptions _options;
    private readonly decimal[]? _shares;
    private readonly BlockLoads _loads;
    private readonly long[] _sizes;
    private readonly RatingMap _ties;
    private readonly ArcList _arcs, _earlier;
    private readonly NativeList<(long End, long Weight)> _batch;
    private readonly NativeArray<uint> _blocks;
    private readonly Action<Span<uint>> _decided;
    private readonly long _batchSize;
    private long _placed, _totalWeight, _heaviest, _cut;

    /// <summary><paramref name="decided"/> gets the blocks of each batch as soon as its last vertex has arrived.</summary>
    public OnlinePartitioner(RunContext run, uint vertexCount, PartitionOptions options, long batchSize, Action<Span<uint>> decided)
    {
        (_batchSize, _decided) = (batchSize, decided);
        Problem.CheckBlockCount(options.Blocks, vertexCount);
        (_run, _options, _shares) = (run, options, options.TargetWeights?.Resolve(options.Blocks, 1)[0]);
        (_loads, _sizes) = (new BlockLoads(run.Memory, options.Blocks), new long[options.Blocks]);
        _ties = new RatingMap(run.Memory, options.Blocks, (uint)options.Blocks);
        (_arcs, _earlier, _batch) = (new ArcList(run.Memory), new ArcList(run.Memory), new NativeList<(long, long)>(run.Memory));
        _blocks = run.Memory.Reserve<uint>(vertexCount);
    }

    private Constraint Limits => Constraint.Of("weight", _totalWeight, _options.Blocks, _options.Epsilon, _shares);

    public void Add(long weight, uint* targets, long* weights, long degree)
    {
        long batchSize = Math.Min(_batchSize, _blocks.Length - _placed);
        _ties.Clear();
        _ties.Prepare(Math.Min(degree, _options.Blocks));
        for (long i = 0; i < degree && targets[i] < _placed + batchSize; i++)
        {
            if (targets[i] < _placed)
                _ties.Add(_blocks[targets[i]], weights == null ? 1 : weights[i]);
            else
                _arcs.Add((uint)(targets[i] - _placed), weights == null ? 1 : weights[i]);
        }
        _ties.CopyTo(_earlier, except: Graph.None);
        _earlier.Sort();
        for (long i = 0; i < _earlier.Count; i++)
            _arcs.Add((uint)batchSize + _earlier.Targets[i], _earlier.Weights[i]);
        _batch.Add((_arcs.Count, weight));
        (_totalWeight, _heaviest) = (_totalWeight + weight, Math.Max(_heaviest, weight));
        if (_batch.Count == batchSize)
            _decided(PlaceBatch());
    }

    private Span<uint> PlaceBatch()
    {
        uint count = (uint)_batch.Count, k = (uint)_options.Blocks;
        var limits = Limits;
        for (uint block = 0; block < k; block++)
            _loads.SetLimit(block, limits.Limit(block));

        using var graph = BuildBatch();
        using var labels = new StreamingMultilevel(_run, _loads, k, VertexOrder.File, Rng.Hash((ulong)_options.Seed, (ulong)_placed)).Partition(graph);
        using var attention = _run.Memory.Allocate<Attention>(graph.VertexCount);
        using var raters = Rater.ByBlock(_run, graph, labels, (int)k);
        var partition = new Partition(graph, labels, _loads, attention);
        // Anchors weigh nothing, so the balancer leaves them where they are.
        _run.Team.Fill(attention, Attention.Active);
        new Balancer(_run, partition, raters).Run();
        FillEmptyBlocks(partition, count);

        for (long vertex = 0, arc = 0; vertex < count; vertex++)
        {
            for (; arc < _batch[vertex].End; arc++)
                _cut += _arcs.Targets[arc] > vertex && labels[_arcs.Targets[arc]] != labels[vertex] ? _arcs.Weights[arc] : 0;
        }
        _run.Clock.Enter(Phase.Loading);
        _arcs.Clear();
        _batch.Clear();
        _blocks.MarkUsed(_placed += count);
        labels.Slice(0, count).CopyTo(_blocks.Slice(_placed - count, count));
        return _blocks.Slice(_placed - count, count);
    }

    /// <summary>After the last batch.</summary>
    public PartitionQuality Quality()
    {
        var fullest = Fullest.Of(Limits, block => _loads.Weight((uint)block));
        return new PartitionQuality(_cut, [fullest], _sizes.Count(size => size == 0), null, null)
        {
            Shortfall = fullest.Weight <= fullest.Limit ? null
                : $"block {fullest.Block} has a weight of {fullest.Weight}, above the limit of {fullest.Limit}, with vertices of up to {_heaviest} placed for good; raise epsilon or the batch size",
        };
    }

    private Graph BuildBatch()
    {
        uint vertices = (uint)(_batch.Count + _options.Blocks);
        using var builder = new GraphBuilder(_run, vertices, _arcs.Count, hasEdgeWeights: true, new VertexWeights(_run.Memory, vertices, _heaviest), firstVertex: 0);
        _run.Team.For(vertices, Graph.GrainFor(vertices, _arcs.Count, _run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
            {
                long start = vertex == 0 ? 0 : _batch[Math.Min(vertex, _batch.Count) - 1].End;
                var (stop, weight) = vertex < _batch.Count ? _batch[vertex] : (start, 0);
                builder.Writer(worker).Add((uint)vertex, weight, _arcs.Targets.Pointer + start, _arcs.Weights.Pointer + start, stop - start);
            }
            builder.Writer(worker).Flush();
        });
        return builder.Finish();
    }

    /// <summary>Leaves no more blocks empty than there are vertices still to come.</summary>
    private void FillEmptyBlocks(Partition partition, uint count)
    {
        foreach (uint block in partition.Blocks.Slice(0, count))
            _sizes[block]++;
        long surplus = _sizes.AsSpan().Count(0) - (_blocks.Length - _placed - count);
        for (uint vertex = 0, empty = 0; surplus > 0; vertex++)
        {
            if (_sizes[partition.Blocks[vertex]] == 1)
                continue;
            empty += (uint)_sizes.AsSpan((int)empty).IndexOf(0);
            (_sizes[empty], surplus) = (1, surplus - 1);
            _sizes[partition.Blocks[vertex]]--;
            partition.Move(vertex, empty);
        }
    }

    public void Dispose()
    {
        _loads.Dispose();
        _ties.Dispose();
        _arcs.Dispose();
        _earlier.Dispose();
        _batch.Dispose();
        _blocks.Dispose();
    }
}
