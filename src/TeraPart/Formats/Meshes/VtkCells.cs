using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>A type of cell in VTK.</summary>
/// <param name="Order">For each of its points, the place of that node in Gmsh's order.</param>
internal sealed record VtkCell(byte Type, byte[] Order);

/// <summary>
/// The cell that shows an element. That is its corners alone for orders above 2, and for the quadratic pyramids and
/// the prism of 15 nodes, which not all readers know.
/// </summary>
internal static class VtkCells
{
    private static readonly VtkCell Line = new(3, [0, 1]);
    private static readonly VtkCell Triangle = new(5, [0, 1, 2]);
    private static readonly VtkCell Quad = new(9, [0, 1, 2, 3]);
    private static readonly VtkCell Tetra = new(10, [0, 1, 2, 3]);
    private static readonly VtkCell Hexahedron = new(12, [0, 1, 2, 3, 4, 5, 6, 7]);
    private static readonly VtkCell Pyramid = new(14, [0, 1, 2, 3, 4]);

    /// <summary>Its first triangle faces outwards, and Gmsh's inwards.</summary>
    private static readonly VtkCell Wedge = new(13, [0, 2, 1, 3, 5, 4]);

    private static readonly VtkCell Line3 = new(21, [0, 1, 2]);
    private static readonly VtkCell Triangle6 = new(22, [0, 1, 2, 3, 4, 5]);
    private static readonly VtkCell Quad8 = new(23, [0, 1, 2, 3, 4, 5, 6, 7]);
    private static readonly VtkCell Quad9 = new(28, [.. Quad8.Order, 8]);
    private static readonly VtkCell Tetra10 = new(24, [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]);
    private static readonly VtkCell Wedge18 = new(32, [.. Wedge.Order, 7, 9, 6, 13, 14, 12, 8, 11, 10, 16, 17, 15]);

    private static readonly VtkCell Hexahedron20 =
        new(25, [.. Hexahedron.Order, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]);

    private static readonly VtkCell Hexahedron27 = new(29, [.. Hexahedron20.Order, 22, 23, 21, 24, 20, 25, 26]);

    public static VtkCell For(ElementShape shape, uint nodes) => (shape, nodes) switch
    {
        (ElementShape.Line, 3) => Line3,
        (ElementShape.Line, _) => Line,
        (ElementShape.Triangle, 6) => Triangle6,
        (ElementShape.Triangle, _) => Triangle,
        (ElementShape.Quadrangle, 8) => Quad8,
        (ElementShape.Quadrangle, 9) => Quad9,
        (ElementShape.Quadrangle, _) => Quad,
        (ElementShape.Tetrahedron, 10) => Tetra10,
        (ElementShape.Tetrahedron, _) => Tetra,
        (ElementShape.Pyramid, _) => Pyramid,
        (ElementShape.Prism, 18) => Wedge18,
        (ElementShape.Prism, _) => Wedge,
        (ElementShape.Hexahedron, 20) => Hexahedron20,
        (ElementShape.Hexahedron, 27) => Hexahedron27,
        (ElementShape.Hexahedron, _) => Hexahedron,
        _ => throw new ArgumentOutOfRangeException(nameof(shape)),
    };
}
