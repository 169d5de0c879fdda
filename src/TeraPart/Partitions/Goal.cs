using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>Has the problem solved on another graph of the same vertices, whose cut stands in for the goal.</summary>
internal delegate NativeArray<uint> StandIn(RunContext run, Problem problem, Func<Problem, NativeArray<uint>> solve);

/// <summary>One whole run towards a goal.</summary>
internal delegate NativeArray<uint> Attempt(StandIn? standIn, long seed);

/// <summary>
/// What is to be as low as possible. Every result is measured, compared and polished by this one definition. As it
/// stands it is the cut, and the folder Objectives has the others.
/// </summary>
internal record Goal
{
    public static Goal Cut { get; } = new();

    public virtual Objective Objective => Objective.Cut;

    /// <summary>Also lowers the largest number of blocks next to any one.</summary>
    public bool MinimizesNeighbors { get; init; }

    /// <summary>Whether the algorithms' own result needs no polishing.</summary>
    public bool IsOnlyTheCut => this == Cut;

    /// <summary>How many attempts <see cref="Pursue"/> makes at least.</summary>
    public virtual int Attempts => 1;

    /// <summary>Less is better, and the second number only breaks ties.</summary>
    /// <param name="figures">Null only if the objective is the cut.</param>
    public virtual (long, long) CostOf(long cut, Communication? figures) => (cut, 0);

    public virtual MoveObjective MovesIn(RunContext run, Partition partition, Communication figures) => new(partition);

    /// <summary>The goal's usual <see cref="StandIn"/>, on which it is also polished.</summary>
    public virtual NativeArray<uint> OnStandIn(
        RunContext run, Problem problem, Func<Problem, NativeArray<uint>> solve) => solve(problem);

    public virtual NativeArray<uint> Pursue(RunContext run, Problem problem, Method method, Attempt attempt) =>
        attempt(standIn: null, method.Seed);
}
