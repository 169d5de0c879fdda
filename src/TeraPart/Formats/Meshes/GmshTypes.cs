using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>A kind of element. An unknown one has no nodes.</summary>
/// <param name="Order">Each edge has one node more than this.</param>
internal readonly record struct GmshType(ElementShape Shape, int Nodes, int Order = 1, byte Number = 0)
{
    /// <summary>
    /// Makes a line run the other way, or a surface face it. A solid stays, as it would get a negative volume.
    /// </summary>
    public void TurnOver(Span<uint> nodes)
    {
        if (Shape == ElementShape.Line)
        {
            nodes[..2].Reverse();
            nodes[2..].Reverse();
        }
        if (Shape.Dimension() != 2)
            return;

        // The nodes lie in rings, each with its corners first and then those on its edges. One may be the centre.
        int corners = Shape.Corners(), orderStep = Shape == ElementShape.Triangle ? 3 : 2;
        for (int order = Order; nodes.Length > 1; order -= orderStep)
        {
            nodes[1..corners].Reverse();
            nodes[corners..(corners * order)].Reverse();
            nodes = nodes[(corners * order)..];
        }
    }
}

/// <summary>What the numbers of Gmsh's element types stand for.</summary>
internal static class GmshTypes
{
    private const int Point = 15, Largest = 137;

    private static readonly GmshType[] ByNumber = Tabulate();

    public static GmshType Of(long number) => number is >= 0 and <= Largest ? ByNumber[number] : default;

    private static GmshType[] Tabulate()
    {
        var types = new GmshType[Largest + 1];
        types[Point] = new GmshType(ElementShape.Point, 1);

        // Both lists go by order, from 1. An incomplete element has nodes only on its edges.
        void Add(ElementShape shape, int edges, Func<int, int> nodesForSide, int[] complete, int[] incomplete)
        {
            foreach (var (innerNodes, number) in complete.Index())
                types[number] = new GmshType(shape, nodesForSide(innerNodes + 2), Order: innerNodes + 1);
            foreach (var (innerNodes, number) in incomplete.Index())
                types[number] = new GmshType(shape, shape.Corners() + edges * innerNodes, Order: innerNodes + 1);
        }

        Add(ElementShape.Line, 1, side => side, [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], []);
        Add(ElementShape.Triangle, 3, side => side * (side + 1) / 2,
            [2, 9, 21, 23, 25, 42, 43, 44, 45, 46], [2, 9, 20, 22, 24, 52, 53, 54, 55, 56]);
        Add(ElementShape.Quadrangle, 4, side => side * side,
            [3, 10, 36, 37, 38, 47, 48, 49, 50, 51], [3, 16, 39, 40, 41, 57, 58, 59, 60, 61]);
        Add(ElementShape.Tetrahedron, 6, side => side * (side + 1) * (side + 2) / 6,
            [4, 11, 29, 30, 31, 71, 72, 73, 74, 75], [4, 11, 137, 32, 33, 79, 80, 81, 82, 83]);
        Add(ElementShape.Pyramid, 8, side => side * (side + 1) * (2 * side + 1) / 6,
            [7, 14, 118, 119, 120, 121, 122, 123, 124], [7, 19, 125, 126, 127, 128, 129, 130, 131]);
        Add(ElementShape.Prism, 9, side => side * side * (side + 1) / 2,
            [6, 13, 90, 91, 106, 107, 108, 109, 110], [6, 18, 111, 112, 113, 114, 115, 116, 117]);
        Add(ElementShape.Hexahedron, 12, side => side * side * side,
            [5, 12, 92, 93, 94, 95, 96, 97, 98], [5, 17, 99, 100, 101, 102, 103, 104, 105]);
        return [.. types.Select((type, number) => type with { Number = (byte)number })];
    }
}
