using TeraPart.Partitions;

namespace TeraPart.Objectives;

internal static class Goals
{
    public static Goal Of(Objective objective) => objective switch
    {
        Objective.Cut => Goal.Cut,
        Objective.Volume => new VolumeGoal(),
        Objective.MaxCut => new MaxCutGoal(),
        _ => throw new InvalidInputException("there is no such objective"),
    };
}
