using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Streaming;

/// <summary>
/// The online mode. Vertices arrive in batches (<see cref="OnlineBatch"/>) and are placed for good, by the multilevel
/// engine or by SML. The limits grow with the weight that has arrived, so the partition is balanced after every batch.
/// </summary>
internal sealed class OnlinePartitioner : IVertexSink, IDisposable
{
    /// <summary>With fewer vertices for each block there is nothing to coarsen, and SML does as well.</summary>
    private const long FewestVerticesPerBlock = 8;

    private readonly RunContext _run;
    private readonly Limits _limits;
    private readonly Method _method;
    private readonly decimal[]? _shares;
    private readonly Action<Span<uint>> _decided;
    private readonly BlockLoads _loads;
    private readonly OnlineBatch _batch;
    private readonly NativeArray<uint> _blocks;

    /// <summary>The number of vertices in each block.</summary>
    private readonly NativeArray<long> _sizes;
    private readonly long[] _degreeSums;

    /// <summary>Of the vertices that have arrived.</summary>
    private long _totalWeight, _heaviest;

    /// <summary>The number of vertices that have a block, and the cut among them.</summary>
    private long _placed, _cut;

    /// <param name="decided">Gets the blocks of each batch as soon as its last vertex has arrived.</param>
    public OnlinePartitioner(
        RunContext run, uint vertexCount, Limits limits, Method method, Action<Span<uint>> decided)
    {
        Problem.CheckBlockCount(limits.Blocks, vertexCount);
        _run = run;
        (_limits, _method) = (limits, method);
        _shares = limits.Shares?.Resolve(limits.Blocks, 1)[0];
        _decided = decided;
        _loads = new BlockLoads(run.Memory, limits.Blocks);
        _batch = new OnlineBatch(run, limits.Blocks, looksAhead: method.Algorithm == Algorithm.Multilevel);
        _blocks = run.Memory.Reserve<uint>(vertexCount);
        _sizes = run.Memory.Allocate<long>(limits.Blocks);
        _degreeSums = new long[limits.Blocks];
    }

    private long Unplaced => _blocks.Length - _placed;

    private Constraint Arrived => Constraint.Of(
        "weight", _totalWeight, _limits.Blocks, _limits.Epsilon, _shares, FloorRule.Of(_limits, _limits.Epsilon));

    public void Add(long weight, Arcs arcs)
    {
        uint fullCount = (uint)Math.Min(_method.BatchSize!.Value, Unplaced);
        _batch.Add(weight, arcs, _blocks.All.Part(0, _placed), fullCount);
        _totalWeight += weight;
        _heaviest = Math.Max(_heaviest, weight);
        if (_batch.Count < fullCount)
            return;
        var blocks = PlaceBatch();
        _decided(blocks);
    }

    /// <summary>After the last batch.</summary>
    public PartitionQuality Quality()
    {
        var fullest = Fullest.Of(Arrived, block => _loads.Weight((uint)block));
        int emptyBlocks = _sizes.All.Span.Count(0);
        var quality = new PartitionQuality(_cut, [fullest], emptyBlocks, Communication: null, Pieces: null)
        {
            Lightest = [Lightest.Of(Arrived, block => _loads.Weight((uint)block))],
            DegreeSum = FullestByDegrees(),
        };
        if (!fullest.IsOverloaded)
            return quality;
        return quality with
        {
            Shortfall = $"block {fullest.Block} has a weight of {fullest.Weight}, above the limit of {fullest.Limit}, "
                + $"with vertices of up to {_heaviest} placed for good; raise epsilon or the batch size",
        };
    }

    private Fullest FullestByDegrees()
    {
        var shares = Constraint.Of("degree sum", _degreeSums.Sum(), _limits.Blocks, epsilon: 0, _shares);
        return Fullest.Of(shares, block => _degreeSums[block]);
    }

    private Span<uint> PlaceBatch()
    {
        RaiseLimits();
        ulong seed = Rng.Hash((ulong)_method.Seed, (ulong)_placed);
        bool isLarge = _limits.Blocks > 1 && _batch.Count >= FewestVerticesPerBlock * _limits.Blocks;
        using var labels = _method.Algorithm == Algorithm.Multilevel && isLarge
            ? PlaceByMultilevel(seed)
            : PlaceBySml(seed);
        _cut += _batch.CutOf(labels);
        _run.Clock.Enter(Phase.Loading);
        return Commit(labels);
    }

    private NativeArray<uint> PlaceBySml(ulong seed)
    {
        using var graph = _batch.BuildGraph(_heaviest);
        var method = new StreamingMultilevel(_run, _loads, anchors: (uint)_limits.Blocks, _method, seed);
        return Balanced(graph, method.Partition(graph));
    }

    private NativeArray<uint> PlaceByMultilevel(ulong seed)
    {
        Graph graph;
        bool hasAnchorArcs;
        using (var model = new BatchModel(_run, _batch))
            (graph, hasAnchorArcs) = (model.Build(_heaviest), model.HasAnchorArcs);
        using (graph)
        {
            using var pins = hasAnchorArcs ? PinAnchors(graph) : null;
            Bounds RoomIn(uint block) => _loads.BoundsOf(block).After(_loads.Weight(block));
            var room = Arrived.With(graph.TotalWeight, [.. _loads.Blocks.Select(RoomIn)]);
            var effort = Effort.Of(_method.Preset).ForRoughWork();
            var labels = new DeepMultilevel(_run, new Problem(graph, [room]) { Pins = pins }, effort, seed).Partition();
            for (uint vertex = 0; vertex < _batch.Count; vertex++)
                _loads.SetWeight(labels[vertex], _loads.Weight(labels[vertex]) + _batch.WeightOf(vertex));
            return Balanced(graph, labels);
        }
    }

    private NativeArray<uint> PinAnchors(Graph graph)
    {
        var pins = _run.Memory.Allocate<uint>(graph.VertexCount);
        _run.Team.Fill(pins, Graph.None);
        _run.Team.ForEach(_limits.Blocks, block => pins[_batch.Count + block] = block);
        return pins;
    }

    private void RaiseLimits()
    {
        var limits = Arrived;
        for (uint block = 0; block < _limits.Blocks; block++)
            _loads.SetBounds(block, limits.BoundsOf(block));
    }

    /// <summary>Changes the labels in place, and returns them.</summary>
    private NativeArray<uint> Balanced(Graph graph, NativeArray<uint> labels)
    {
        using var attention = _run.Memory.Allocate<Attention>(graph.VertexCount);
        var partition = new Partition(graph, labels, new BlockLimits(graph, _loads), attention);
        // Anchors weigh nothing, so the balancer leaves them where they are.
        _run.Team.Fill(attention, Attention.Active);
        Finisher.Drain(_run, partition);
        Finisher.Feed(_run, partition);
        foreach (uint block in labels.Slice(0, _batch.Count))
            _sizes[block]++;
        EmptyBlockFiller.Fill(_run, partition, (uint)_batch.Count, _sizes.All, mayStayEmpty: Unplaced - _batch.Count);
        return labels;
    }

    /// <summary>Makes the batch's labels final, and starts the next batch. Returns the new blocks.</summary>
    private Span<uint> Commit(NativeArray<uint> labels)
    {
        var blocks = _blocks.Slice(_placed, _batch.Count);
        _placed += _batch.Count;
        _blocks.MarkUsed(_placed);
        labels.Slice(0, _batch.Count).CopyTo(blocks);
        for (int vertex = 0; vertex < blocks.Length; vertex++)
            _degreeSums[blocks[vertex]] += _batch.DegreeOf(vertex);
        _batch.Clear();
        return blocks;
    }

    public void Dispose()
    {
        _loads.Dispose();
        _sizes.Dispose();
        _batch.Dispose();
        _blocks.Dispose();
    }
}
