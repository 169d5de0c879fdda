using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>
/// Every bound on the blocks of one level, with the loads that count against it. Refiners ask here whether a block
/// admits a vertex or can spare one, and so need not know which limits there are.
/// <para>
/// Nearly every run has one weight alone. So hot loops keep that weight and its room at hand and pass them in, and
/// the further weights cost them one test.
/// </para>
/// </summary>
internal sealed class BlockLimits : IDisposable
{
    private readonly Graph _graph;
    private readonly BlockLoads[] _loads;
    private readonly VertexWeights[] _weights;

    /// <summary>Empty blocks, without room.</summary>
    public BlockLimits(RunContext run, Graph graph, int blockCount, NativeArray<uint>? pins = null)
        : this(graph, [.. Enumerable.Range(0, graph.ConstraintCount)
            .Select(_ => new BlockLoads(run.Memory, blockCount, run.Team.IsLarge))])
    {
        Pins = pins;
    }

    /// <summary>Takes over the loads, one for each of the graph's weights.</summary>
    public BlockLimits(Graph graph, params BlockLoads[] loads)
    {
        _graph = graph;
        _loads = loads;
        _weights = [.. Enumerable.Range(0, loads.Length).Select(graph.WeightsOf)];
        First = loads[0];
        Count = loads.Length;
    }

    public BlockLoads First { get; }

    /// <inheritdoc cref="Problem.Pins"/>
    public NativeArray<uint>? Pins { get; private init; }

    /// <summary>The number of weights.</summary>
    public int Count { get; }

    public BlockLoads this[int constraint] => _loads[constraint];

    public long WeightOf(int constraint, uint vertex) => _weights[constraint][vertex];

    /// <summary>The same loads, for the next finer level. Dispose only one of the two.</summary>
    public BlockLimits CarriedTo(Problem finer) => new(finer.Graph, _loads) { Pins = finer.Pins };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsPinned(uint vertex) => Pins != null && Pins[vertex] != Graph.None;

    /// <summary>Takes the bounds by constraint and block.</summary>
    public void Set(IEnumerable<Bounds[]> bounds)
    {
        foreach (var (loads, byBlock) in _loads.Zip(bounds))
        {
            for (uint block = 0; block < loads.Count; block++)
                loads.SetBounds(block, byBlock[block]);
        }
    }

    public bool Admits(uint vertex, uint block) => Admits(vertex, _graph.Weight(vertex), block, First.Room(block));

    /// <summary>For a caller that has its own view of the block's room, and maybe moves that are not booked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Admits(uint vertex, long weight, uint block, long room, PendingLoads? pending = null) =>
        room >= weight && (Count == 1 || AdmitsFurther(vertex, block, pending));

    public bool CanSpare(uint vertex, uint block) => CanSpare(vertex, _graph.Weight(vertex), block, First.Room(block));

    /// <summary>No move may take a pinned vertex, or leave a block empty or below a floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanSpare(uint vertex, long weight, uint block, long room, PendingLoads? pending = null) =>
        First.Limit(block) - room - weight >= Math.Max(1, First.Floor(block))
        && !IsPinned(vertex)
        && (Count == 1 || CanSpareFurther(vertex, block, pending));

    /// <summary>Books the vertex's weights to a block, or with a sign of -1 takes them off.</summary>
    public void Add(uint vertex, uint block, int sign = 1)
    {
        for (int constraint = 0; constraint < Count; constraint++)
            _loads[constraint].Add(block, sign * _weights[constraint][vertex]);
    }

    /// <summary>Whatever the limits.</summary>
    public void Move(uint vertex, uint from, uint to)
    {
        for (int constraint = 0; constraint < Count; constraint++)
            _loads[constraint].Move(from, to, _weights[constraint][vertex]);
    }

    /// <summary>For a single thread.</summary>
    public void MoveAlone(uint vertex, uint from, uint to)
    {
        for (int constraint = 0; constraint < Count; constraint++)
            _loads[constraint].MoveAlone(from, to, _weights[constraint][vertex]);
    }

    /// <summary>Books all weights but the first to the block, or none of them if one would overload it.</summary>
    public bool TryAddFurther(uint vertex, uint block, bool mayOverload)
    {
        for (int constraint = 1; constraint < Count; constraint++)
        {
            long weight = _weights[constraint][vertex];
            if (weight == 0 || _loads[constraint].TryAdd(block, weight, mayOverload))
                continue;
            for (int booked = 1; booked < constraint; booked++)
                _loads[booked].Add(block, -_weights[booked][vertex]);
            return false;
        }
        return true;
    }

    public void RemoveFurther(uint vertex, uint block)
    {
        for (int constraint = 1; constraint < Count; constraint++)
            _loads[constraint].Add(block, -_weights[constraint][vertex]);
    }

    /// <summary>The weight above the limits.</summary>
    public double Overload(Ranks ranks) => SumOverWeights(ranks, loads => loads.Overload());

    /// <summary>The weight that is lacking below the floors.</summary>
    public double Deficit(Ranks ranks) => SumOverWeights(ranks, loads => loads.Deficit());

    /// <summary>Several weights are each counted as a share of their total.</summary>
    private double SumOverWeights(Ranks ranks, Func<BlockLoads, long> amountOf)
    {
        if (Count == 1)
            return ranks.Sum(amountOf(First));
        return _loads.Sum(loads => ranks.Sum(amountOf(loads)) / Math.Max(1.0, ranks.Sum(loads.TotalWeight())));
    }

    private bool CanSpareFurther(uint vertex, uint block, PendingLoads? pending)
    {
        for (int constraint = 1; constraint < Count; constraint++)
        {
            long weight = _weights[constraint][vertex];
            long surplus = _loads[constraint].Surplus(block) + (pending?.ChangeOf(constraint, block) ?? 0);
            if (weight > 0 && weight > surplus)
                return false;
        }
        return true;
    }

    private bool AdmitsFurther(uint vertex, uint block, PendingLoads? pending)
    {
        for (int constraint = 1; constraint < Count; constraint++)
        {
            long weight = _weights[constraint][vertex];
            long room = _loads[constraint].Room(block) - (pending?.ChangeOf(constraint, block) ?? 0);
            if (weight > 0 && weight > room)
                return false;
        }
        return true;
    }

    public void Dispose() => Array.ForEach(_loads, loads => loads.Dispose());
}
