using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>The line <c>elements [weights]</c> of a METIS mesh, and where the elements' lines start.</summary>
internal sealed record MetisMeshHeader(long Elements, int WeightCount, long Line, long BodyStart)
{
    private const string Expected = "the header of a METIS mesh is 'elements [weights]'";

    public static MetisMeshHeader Read(InputFile file, TextHead head)
    {
        var line = head.Rows.First();
        InvalidInputException Error(string cause) => file.ErrorAtLine(line.Number, cause);

        if (line.Numbers is not { Length: <= 2 } numbers)
            throw Error($"found '{line.Shown}', but {Expected}");
        long weights = numbers.ElementAtOrDefault(1);
        if (numbers[0] is < 1 or > Graph.MostVertices)
            throw Error($"the header declares {line.Words[0]} elements; that must be from 1 to {Graph.MostVertices}");
        if (weights is < 0 or > Graph.MostConstraints)
        {
            throw Error($"the header declares {line.Words[1]} weights for each element, and the limit is "
                + $"{Graph.MostConstraints}; {Expected}, and -f metis reads a graph");
        }
        return new MetisMeshHeader(numbers[0], (int)weights, line.Number, line.Next);
    }

    /// <summary>
    /// In METIS 4, the header's second number was the kind of the elements. Returns its name if the lines fit that.
    /// </summary>
    public static string? OldKindOf(long number, IEnumerable<HeadLine> lines)
    {
        (string? name, int nodes) = number switch
        {
            1 => ("triangles", 3),
            2 => ("tetrahedra", 4),
            3 => ("hexahedra", 8),
            4 => ("quadrilaterals", 4),
            _ => (null, 0),
        };
        bool IsSuchElement(HeadLine line) =>
            line.Numbers?.Length == nodes && line.Numbers.Distinct().Count(node => node > 0) == nodes;

        return name != null && lines.Any() && lines.All(IsSuchElement) ? name : null;
    }
}
