namespace TeraPart.Formats;

/// <summary>
/// What is known of the next elements. Version 4.1 and binary 2.2 give the type once for a group of them, and 2.2 in
/// text gives it on each line.
/// </summary>
/// <param name="Labels">In 2.2, so many numbers before the nodes name an element's groups and partitions.</param>
/// <param name="Left">In binary 2.2, the elements before the next group's heading.</param>
internal record struct GmshElementGroup(GmshType Type, long Labels, long Left)
{
    /// <summary>In 4.1, that of all in the group.</summary>
    public int Entity { get; init; }

    public static GmshType ReadType(GmshCursor cursor)
    {
        long number = cursor.Integer();
        var type = GmshTypes.Of(number);
        return type.Nodes > 0 ? type : throw Unknown(cursor, number);
    }

    /// <summary>Reads the next element up to its labels, and returns its tag.</summary>
    public long BeginElement(GmshCursor cursor, GmshHeader header)
    {
        while (header is { IsLegacy: true, IsBinary: true } && Left == 0)
        {
            cursor.BeginRecord();
            this = new GmshElementGroup(ReadType(cursor), Left: cursor.Size(), Labels: cursor.Size());
        }
        cursor.BeginRecord();
        long tag = cursor.Size();
        if (header is { IsLegacy: true, IsBinary: false })
            this = new GmshElementGroup(ReadType(cursor), Labels: cursor.Size(), Left: 1);
        Left--;
        return tag;
    }

    private static InvalidInputException Unknown(GmshCursor cursor, long number) => cursor.Error(
        $"the element type {number} is not read; those that are, in any order that Gmsh gives them, are points, lines, "
        + "triangles, quadrangles, tetrahedra, pyramids, prisms and hexahedra");
}
