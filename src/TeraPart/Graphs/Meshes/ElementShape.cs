namespace TeraPart.Graphs;

internal enum ElementShape : byte
{
    Point,
    Line,
    Triangle,
    Quadrangle,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
}

internal static class ElementShapes
{
    public const int MostDimensions = 3;

    public static int Dimension(this ElementShape shape) => shape switch
    {
        ElementShape.Point => 0,
        ElementShape.Line => 1,
        ElementShape.Triangle or ElementShape.Quadrangle => 2,
        _ => 3,
    };

    public static int Corners(this ElementShape shape) => shape switch
    {
        ElementShape.Point => 1,
        ElementShape.Line => 2,
        ElementShape.Triangle => 3,
        ElementShape.Quadrangle or ElementShape.Tetrahedron => 4,
        ElementShape.Pyramid => 5,
        ElementShape.Prism => 6,
        _ => 8,
    };
}
