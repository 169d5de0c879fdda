using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>What side 0 of a bisection holds of each weight, against the goal. Side 1 holds the rest.</summary>
internal struct SideLoads(ScratchStack scratch, in BisectionGoal goal)
{
    private readonly BisectionGoal _goal = goal;
    private readonly Buffer<long> _further = scratch.Take<long>(goal.Further.Length);
    private long _first;

    /// <summary>By how much side 0 passes its share of the first weight.</summary>
    public readonly long Surplus => _first - _goal.First.Share0;

    public void Recount(in SmallWeights weights, Buffer<byte> sides)
    {
        Debug.Assert(weights.ConstraintCount == _goal.ConstraintCount && weights.Total == _goal.First.Total);
        _first = weights.SumOnSide0(0, sides);
        for (int i = 0; i < _further.Length; i++)
            _further[i] = weights.SumOnSide0(i + 1, sides);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(in SmallWeights weights, int vertex, int toSide)
    {
        int sign = 1 - 2 * toSide;
        _first += sign * weights[vertex];
        for (int i = 0; i < _further.Length; i++)
            _further[i] += sign * weights.Column(i + 1)[vertex];
    }

    /// <summary>Several weights each count as a share of their total.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly BisectionScore Score(long cut)
    {
        double overload = _further.IsEmpty ? Math.Abs(_goal.First.Excess(_first)) : RelativeOverload();
        return new BisectionScore(overload, cut, Math.Abs(Surplus));
    }

    /// <summary>The weight that is furthest above a limit, with its signed excess, which is 0 if all fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly (int Constraint, double Excess) MostPressing() =>
        _further.IsEmpty ? (0, _goal.First.Excess(_first)) : MostPressingOfSeveral();

    [Conditional("DEBUG")]
    public readonly void AssertCounted(in SmallWeights weights, Buffer<byte> sides)
    {
        Debug.Assert(_first == weights.SumOnSide0(0, sides));
        for (int i = 0; i < _further.Length; i++)
            Debug.Assert(_further[i] == weights.SumOnSide0(i + 1, sides));
    }

    private readonly double RelativeOverload()
    {
        double overload = Math.Abs(_goal.First.RelativeExcess(_first));
        for (int i = 0; i < _goal.Further.Length; i++)
            overload += Math.Abs(_goal.Further[i].RelativeExcess(_further[i]));
        return overload;
    }

    private readonly (int Constraint, double Excess) MostPressingOfSeveral()
    {
        var worst = (Constraint: 0, Excess: _goal.First.RelativeExcess(_first));
        for (int i = 0; i < _goal.Further.Length; i++)
        {
            double excess = _goal.Further[i].RelativeExcess(_further[i]);
            if (Math.Abs(excess) > Math.Abs(worst.Excess))
                worst = (i + 1, excess);
        }
        return worst;
    }
}
