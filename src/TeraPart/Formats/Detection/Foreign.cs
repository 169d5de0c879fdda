namespace TeraPart.Formats;

/// <summary>A kind of file that we know and do not read, and what its user can do.</summary>
internal sealed record Foreign(string What, string WayForward, bool IsGraph = true)
{
    public static Foreign NoGraph(string what, string wayForward = Conversions.NameTheGraph) =>
        new(what, wayForward, IsGraph: false);

    public InvalidInputException Refusal(InputFile file) => file.Error(IsGraph
        ? $"this is {What}, which terapart does not read; {WayForward}"
        : $"this is no graph, but {What}; {WayForward}");
}
