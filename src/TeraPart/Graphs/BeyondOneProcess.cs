namespace TeraPart.Graphs;

/// <summary>Marks the refusal of a graph that only ranks can hold, so a command can say how to start them.</summary>
internal static class BeyondOneProcess
{
    /// <summary>Half of what a rank may own, since ranges of equal work differ in length.</summary>
    private const long VerticesPerRank = 1L << 30;

    private const string Key = "ranks";

    public static InvalidInputException NeedsRanksFor(this InvalidInputException error, long vertices)
    {
        error.Data[Key] = (vertices - 1) / VerticesPerRank + 1;
        return error;
    }

    /// <summary>Null for any other error.</summary>
    public static long? RanksNeeded(this InvalidInputException error) => error.Data[Key] as long?;
}
