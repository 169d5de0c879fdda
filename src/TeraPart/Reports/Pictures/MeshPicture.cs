using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Reports;

/// <summary>A mesh in its blocks' colours. It is drawn in pixels, so that its size does not matter.</summary>
internal sealed class MeshPicture
{
    private const int Side = 900;

    /// <summary>By shape, the corners of each face in Gmsh's order.</summary>
    private static readonly string[][] Faces =
    [
        ["0"], ["01"], ["012"], ["0123"], ["012", "013", "023", "123"], ["0123", "014", "124", "234", "304"],
        ["012", "345", "0143", "1254", "2035"], ["0123", "4567", "0154", "1265", "2376", "3047"],
    ];

    private readonly RunContext _run;
    private readonly Mesh _mesh;
    private readonly double[] _least = new double[3], _most = new double[3];
    private readonly Matrix4x4 _toScreen;
    private readonly int _width, _height;

    public MeshPicture(RunContext run, Mesh mesh)
    {
        (_run, _mesh) = (run, mesh);
        FindBounds();
        var extent = new Vector3([.. Enumerable.Range(0, 3).Select(axis => (float)Scaled(_most[axis], axis))]);
        var view = ViewFor(extent);

        var corners = Enumerable.Range(0, 8).Select(corner =>
            Vector3.Transform(extent * new Vector3(corner & 1, corner >> 1 & 1, corner >> 2), view)).ToArray();
        var (low, high) = (corners.Aggregate(Vector3.Min), corners.Aggregate(Vector3.Max));
        const int Margin = 4;
        float scale = (Side - 2 * Margin) / Math.Max(1e-6f, Math.Max(high.X - low.X, high.Y - low.Y));
        _width = (int)((high.X - low.X) * scale) + 2 * Margin;
        _height = (int)((high.Y - low.Y) * scale) + 2 * Margin;
        _toScreen = view * Matrix4x4.CreateTranslation(-low.X, -high.Y, -low.Z)
            * Matrix4x4.CreateScale(scale, -scale, scale) * Matrix4x4.CreateTranslation(Margin, Margin, Margin);
    }

    public (string Picture, string Legend) Draw(MeshGraph kind, NativeArray<uint> blocks, int blocksPerGroup)
    {
        using var canvas = new Canvas(_run.Memory, _width, _height);
        _run.Team.ForEach(_mesh.ElementCount, element =>
        {
            var nodes = _mesh.Elements[element];
            var shape = _mesh.Shapes![element];
            Span<Canvas.Corner> corners = stackalloc Canvas.Corner[shape.Corners()];
            for (int i = 0; i < corners.Length; i++)
                corners[i] = new(PlaceOf(nodes[i]), blocks[kind == MeshGraph.Nodal ? nodes[i] : element]);
            foreach (string face in Faces[(int)shape])
            {
                if (face.Length < 3)
                    canvas.Line(corners[face[0] - '0'], corners[face[^1] - '0']);
                for (int i = 2; i < face.Length; i++)
                    canvas.Triangle(corners[face[0] - '0'], corners[face[i - 1] - '0'], corners[face[i] - '0']);
            }
        });
        string png = Convert.ToBase64String(canvas.ToPng(blocksPerGroup));
        string seen = _mesh.Dimension == 3 ? " Only the outside shows; -o FILE.vtu has it all." : "";
        return ($"<img alt='The mesh in the colours of its blocks' src='data:image/png;base64,{png}'>",
            $"The mesh at its coordinates. Dark lines are the borders of blocks.{seen}");
    }

    /// <summary>A flat mesh is seen from the front, and any other from above a corner.</summary>
    private static Matrix4x4 ViewFor(Vector3 extent)
    {
        const float Flat = 1e-4f;
        var direction = extent.Z < Flat ? Vector3.UnitZ
            : extent.Y < Flat ? -Vector3.UnitY
            : extent.X < Flat ? Vector3.UnitX
            : new Vector3(0.55f, -0.8f, 0.55f);
        return Matrix4x4.CreateLookAt(direction, Vector3.Zero, extent.Z < Flat ? Vector3.UnitY : Vector3.UnitZ);
    }

    private void FindBounds()
    {
        var coordinates = _mesh.Coordinates!;
        var gate = new Gate();
        Array.Fill(_least, double.MaxValue);
        Array.Fill(_most, double.MinValue);
        _run.Team.For(_mesh.NodeCount, 4 * ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (int axis = 0; axis < 3; axis++)
            {
                var (least, most) = (double.MaxValue, double.MinValue);
                for (long node = begin; node < end; node++)
                {
                    if (coordinates[3 * node + axis] is var value && double.IsFinite(value))
                        (least, most) = (Math.Min(least, value), Math.Max(most, value));
                }
                using (gate.Enter())
                    (_least[axis], _most[axis]) = (Math.Min(_least[axis], least), Math.Max(_most[axis], most));
            }
        });
    }

    /// <summary>From 0 to 1 along the longest axis. In doubles, since a map's origin may be far off.</summary>
    private double Scaled(double value, int axis)
    {
        double longest = Math.Max(_most[0] - _least[0], Math.Max(_most[1] - _least[1], _most[2] - _least[2]));
        return (value - _least[axis]) / longest is >= 0 and <= 1 and var scaled ? scaled : 0;
    }

    private Vector3 PlaceOf(uint node)
    {
        float Along(int axis) => (float)Scaled(_mesh.Coordinates![3L * node + axis], axis);
        return Vector3.Transform(new Vector3(Along(0), Along(1), Along(2)), _toScreen);
    }
}
