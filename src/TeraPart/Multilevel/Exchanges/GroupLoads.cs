using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>What holds for one weight in all blocks.</summary>
/// <param name="Scale">The share of an average vertex that one unit is.</param>
/// <param name="Fill">The share of its limit that an average block holds.</param>
internal readonly record struct WeightTraits(float Scale, double Fill, long LargestLimit)
{
    public static WeightTraits Of(BlockLoads loads, long vertices)
    {
        double total = Math.Max(1, loads.TotalWeight());
        double capacity = Math.Max(1, loads.Blocks.Sum(block => (double)loads.Limit(block)));
        return new WeightTraits((float)(vertices / total), total / capacity, loads.Blocks.Max(loads.Limit));
    }
}

/// <summary>
/// The loads of a group of blocks, whose bounds may be broken at a penalty. Each block has its own price, which rises
/// while it is out of bounds and sinks while it is not. So no price has to be known in advance.
/// </summary>
internal readonly struct GroupLoads
{
    public const int Nobody = -1;

    private readonly SmallWeights _weights;
    private readonly int _constraints;
    private readonly Climate _climate;
    private readonly Buffer<State> _states;

    /// <summary>By block and constraint.</summary>
    private readonly Buffer<Load> _loads;

    /// <summary>The blocks start empty, and at the least price.</summary>
    public GroupLoads(
        ScratchStack scratch,
        in SmallWeights weights,
        Partition partition,
        Buffer<uint> blocks,
        WeightTraits[] traits,
        Climate climate)
    {
        (_weights, _constraints, _climate) = (weights, weights.ConstraintCount, climate);
        _states = scratch.TakeFilled((int)blocks.Length, new State { Price = climate.LeastPrice });
        _loads = scratch.Take<Load>(blocks.Length * _constraints);
        for (int block = 0; block < blocks.Length; block++)
        {
            for (int constraint = 0; constraint < _constraints; constraint++)
            {
                var bounds = partition.LoadsOf(constraint).BoundsOf(blocks[block]);
                long wasteful = (long)((2 * Math.Min(1, traits[constraint].Fill) - 1) * bounds.Limit);
                LoadOf(block, constraint) = new Load(bounds, wasteful, traits[constraint].Scale);
            }
        }
    }

    public int Count => (int)_states.Length;

    public ref float PriceOf(int block) => ref _states[block].Price;

    public float PenaltyOf(int block) => _states[block].Penalty;

    public int SizeOf(int block) => _states[block].Size;

    public long WeightOf(int block, int constraint) => LoadOf(block, constraint).Weight;

    public bool AllHold()
    {
        for (int block = 0; block < Count; block++)
        {
            if (!Holds(block))
                return false;
        }
        return true;
    }

    /// <summary>After each sweep.</summary>
    public void AdjustPrices()
    {
        for (int block = 0; block < Count; block++)
        {
            bool holds = Holds(block);
            PriceOf(block) = _climate.Clamp(PriceOf(block) * (holds ? _climate.Fall : _climate.Rise));
            if (!holds)
                Update(block);
        }
    }

    /// <summary>With a sign of -1 it takes the vertex out. The penalty is stale until it is updated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int vertex, int block, int sign = 1)
    {
        _states[block].Size += sign;
        for (int constraint = 0; constraint < _constraints; constraint++)
            LoadOf(block, constraint).Weight += sign * _weights.Column(constraint)[vertex];
    }

    public void Update(int block) => _states[block].Penalty = PenaltyAfter(block, Nobody, Nobody);

    /// <summary>If one vertex came and one went.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float PenaltyAfter(int block, int coming, int going)
    {
        float miss = 0;
        float waste = 0;
        for (int constraint = 0; constraint < _constraints; constraint++)
        {
            var column = _weights.Column(constraint);
            ref var load = ref LoadOf(block, constraint);
            long weight = load.Weight + (coming == Nobody ? 0 : column[coming]) - (going == Nobody ? 0 : column[going]);
            miss += load.Scale * load.Bounds.Miss(weight);
            waste += load.Scale * Branchless.Max(0, load.Wasteful - weight);
        }
        return _states[block].Price * Gravity(miss) + _climate.PriceOfWaste * Gravity(waste);
    }

    /// <summary>The root gives even a slight miss a weight against the cut.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Gravity(float vertices) => vertices + MathF.Sqrt(vertices);

    private bool Holds(int block)
    {
        for (int constraint = 0; constraint < _constraints; constraint++)
        {
            ref var load = ref LoadOf(block, constraint);
            if (load.Bounds.Miss(load.Weight) > 0)
                return false;
        }
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Load LoadOf(int block, int constraint) => ref _loads[block * _constraints + constraint];

    private struct State
    {
        public float Price, Penalty;
        public int Size;
    }

    /// <param name="Wasteful">Below this weight the block wastes room.</param>
    private record struct Load(Bounds Bounds, long Wasteful, float Scale)
    {
        public long Weight;
    }
}
