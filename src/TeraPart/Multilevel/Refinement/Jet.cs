using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// All promising vertices move at once, whatever the limits, and the blocks are then balanced again. That lets dense
/// groups enter full blocks, which no sequence of feasible moves would. It goes on from worse states too.
/// </summary>
/// <param name="Patience">It ends after so many iterations in vain.</param>
internal sealed record Jet(int Patience) : IRefiner
{
    private const int MostIterations = 40;

    /// <summary>An iteration that gains a smaller share of the cut is in vain.</summary>
    private const double Worthwhile = 0.001;

    /// <summary>On a coarse level larger losses are tried, since the finer ones can repair them.</summary>
    private const double CoarseTemperature = 0.75, FinalTemperature = 0.25;

    /// <summary>Across ranks it also stands in for flows.</summary>
    public bool Suits(Level level) =>
        !level.Plan.SplitFollows && (level.IsIrregular || level.Partition.Ranks.Count > 1);

    public void Refine(Level level)
    {
        var mover = level.Mover;
        using var moves = new JetMoves(mover, level.Plan.IsFinal ? FinalTemperature : CoarseTemperature);
        int inVain = 0;
        for (int iteration = 0; iteration < MostIterations && inVain < Patience; iteration++)
        {
            long record = mover.BestCost;
            moves.Iterate();
            level.Balance();
            bool hasPaid = mover.SaveIfBetter() && record - mover.Cost > Worthwhile * mover.Cost;
            inVain = hasPaid ? 0 : inVain + 1;
        }
        // The level's next refiner starts from the whole boundary.
        level.Partition.WakeAll(level.Run.Team);
    }
}

/// <summary>
/// The three steps of one iteration of <see cref="Jet"/>. Each reads only what the step before has written, so the
/// outcome does not depend on the threads.
/// </summary>
/// <param name="temperature">A vertex may want a move that loses up to this share of its ties to its own block.</param>
internal sealed class JetMoves(Mover mover, double temperature) : IDisposable
{
    private readonly Partition _partition = mover.Partition;
    private readonly uint _ownCount = mover.Partition.MovableCount;
    private readonly NativeArray<Plan> _plans = mover.Run.Memory.Allocate<Plan>(mover.Partition.Graph.VertexCount);

    /// <summary>Starts above 1, so that zeroed memory holds no plan and no lock.</summary>
    private ushort _iteration = 1;

    public void Iterate()
    {
        _iteration++;
        mover.Over(Attention.Boundary).Scan(MakePlans);
        _partition.Ranks.ToGhosts(vertex => _plans[vertex], (ghost, plan) => _plans[ghost] = plan);
        mover.Over(Attention.Active).Scan(Confirm);
        mover.Over(Attention.Active).Scan(Move);
    }

    /// <summary>Leaves those with a plan due.</summary>
    private long MakePlans(int worker, Span<uint> vertices)
    {
        foreach (uint vertex in vertices)
        {
            // A vertex that has just moved sits this one out, or neighbours would swap places for ever.
            bool isLocked = _plans[vertex].Iteration == _iteration - 1 && _plans[vertex].IsConfirmed;
            _partition.Attention[vertex] = isLocked ? Attention.Boundary : MakePlan(mover.Raters[worker], vertex);
        }
        return 0;
    }

    private Attention MakePlan(Rater rater, uint vertex)
    {
        rater.Rate(vertex);
        var ties = rater.Map;
        uint own = _partition.Blocks[vertex];
        (uint Block, long Rating) best = (own, 0);
        for (int position = 0; position < ties.Count; position++)
        {
            if (ties.LabelAt(position) != own && ties.RatingAt(position) > best.Rating)
                best = (ties.LabelAt(position), ties.RatingAt(position));
        }
        if (best.Block == own)
            return Attention.Interior;
        long ownRating = ties.RatingOf(own);
        long gain = best.Rating - ownRating;
        if (gain < 0 && -gain >= Math.Floor(temperature * ownRating))
            return Attention.Boundary;
        if (!_partition.CanSpare(vertex))
            return Attention.Boundary;
        _plans[vertex] = new Plan { Target = best.Block, Gain = gain, Iteration = _iteration };
        return Attention.Active;
    }

    private long Confirm(int worker, Span<uint> vertices)
    {
        foreach (uint vertex in vertices)
            _plans[vertex].IsConfirmed = GainAfterBetterPlans(mover.Raters[worker].Reader, vertex) >= 0;
        return 0;
    }

    /// <summary>The gain if the neighbours with better plans had moved already.</summary>
    private long GainAfterBetterPlans(NeighborReader reader, uint vertex)
    {
        var plan = _plans[vertex];
        uint own = _partition.Blocks[vertex];
        var tariff = _partition.Tariff;
        long gain = tariff?.GainOfTie(vertex, own, plan.Target) ?? 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = reader.Targets[i];
                ref var other = ref _plans[neighbor];
                bool goesFirst = other.Iteration == _iteration
                    && (other.Gain > plan.Gain || (other.Gain == plan.Gain && Precedes(neighbor, vertex)));
                uint block = goesFirst ? other.Target : _partition.Blocks[neighbor];
                gain += reader.Weights[i] * tariff.GainOfEdge(own, plan.Target, block);
            }
        }
        return gain;
    }

    /// <summary>A ghost's own rank must come to the same order.</summary>
    private bool Precedes(uint neighbor, uint vertex) =>
        neighbor < _ownCount ? neighbor < vertex : _partition.Ranks.IdOf(neighbor) < _partition.Ranks.IdOf(vertex);

    private long Move(int worker, Span<uint> vertices)
    {
        var rooms = mover.Registrar.RoomsOf(worker);
        rooms.Open(vertices.Length);
        foreach (uint vertex in vertices)
        {
            // Earlier moves of this step have made their neighbours due, plan or not.
            var plan = _plans[vertex];
            if (!plan.IsConfirmed || plan.Iteration != _iteration)
                continue;
            long weight = _partition.Graph.Weight(vertex);
            rooms.TryMove(vertex, weight, _partition.Blocks[vertex], plan.Target, mayOverload: true);
            _partition.Blocks[vertex] = plan.Target;
            _partition.WakeAround(mover.Raters[worker].Reader, vertex);
        }
        rooms.Settle();
        return 0;
    }

    public void Dispose() => _plans.Dispose();

    private struct Plan
    {
        public uint Target;
        public float Gain;
        public ushort Iteration;
        public bool IsConfirmed;
    }
}
