using System.Numerics;
using TeraPart.Memory;

namespace TeraPart.Reports;

/// <summary>Pixels that keep the nearest of what many workers draw on them. A larger Z is nearer.</summary>
internal sealed class Canvas(MemoryLedger memory, int width, int height) : IDisposable
{
    /// <summary>From the top, a pixel has its depth, its shade and its block. 0 is an empty one.</summary>
    private const int DepthShift = 36, ShadeShift = 32, Shades = 16;

    private const float DepthSteps = 1 << 14;

    private readonly NativeArray<long> _pixels = memory.Allocate<long>((long)width * height);

    public readonly record struct Corner(Vector3 Place, uint Block);

    /// <summary>A pixel gets the block of its nearest corner.</summary>
    public void Triangle(Corner first, Corner second, Corner third)
    {
        var (a, b, c) = (first.Place, second.Place, third.Place);
        var normal = Vector3.Cross(b - a, c - a);
        if (Math.Abs(normal.Z) < 1e-9f)
            return;
        var light = new Vector3(-0.3f, -0.6f, 0.74f);
        int shade = (int)((Shades - 1) * Math.Abs(Vector3.Dot(Vector3.Normalize(normal), light)));
        var (low, high) = (Vector3.Min(a, Vector3.Min(b, c)), Vector3.Max(a, Vector3.Max(b, c)));
        for (int y = (int)MathF.Ceiling(low.Y); y <= high.Y; y++)
        {
            for (int x = (int)MathF.Ceiling(low.X); x <= high.X; x++)
            {
                float ShareOpposite(Vector3 from, Vector3 to) =>
                    ((from.X - x) * (to.Y - y) - (from.Y - y) * (to.X - x)) / normal.Z;

                var (ofA, ofB, ofC) = (ShareOpposite(b, c), ShareOpposite(c, a), ShareOpposite(a, b));
                // With a little slack, so that rounding leaves no gap between two triangles.
                if (Math.Min(ofA, Math.Min(ofB, ofC)) < -1e-3f)
                    continue;
                uint block = ofA >= Math.Max(ofB, ofC) ? first.Block : ofB >= ofC ? second.Block : third.Block;
                Plot(x, y, Math.Clamp(ofA * a.Z + ofB * b.Z + ofC * c.Z, low.Z, high.Z), shade, block);
            }
        }
    }

    /// <summary>Four pixels thick.</summary>
    public void Line(Corner from, Corner to)
    {
        const int Thickness = 4;
        int steps = 1 + (int)Vector3.Distance(from.Place, to.Place);
        for (int step = 0; step <= steps; step++)
        {
            var place = Vector3.Lerp(from.Place, to.Place, (float)step / steps) - new Vector3(Thickness / 2);
            uint block = 2 * step < steps ? from.Block : to.Block;
            for (int dot = 0; dot < Thickness * Thickness; dot++)
                Plot((int)place.X + dot % Thickness, (int)place.Y + dot / Thickness, place.Z, Shades - 1, block);
        }
    }

    public byte[] ToPng(int blocksPerGroup) => Png.Of(width, height, (x, y) =>
    {
        long pixel = At(x, y);
        if (pixel == 0)
            return default;
        long GroupOf(long any) => (uint)any / blocksPerGroup;
        bool IsBorder(long other) => other != 0 && GroupOf(other) != GroupOf(pixel);
        double brightness = 0.62 + 0.55 * (pixel >> ShadeShift & (Shades - 1)) / Shades;
        bool isBorder = IsBorder(At(x + 1, y)) || IsBorder(At(x, y + 1));
        var (red, green, blue) = Palette.Of(GroupOf(pixel), isBorder ? 0.3 : brightness);
        return (red, green, blue, byte.MaxValue);
    });

    public void Dispose() => _pixels.Dispose();

    private bool Holds(int x, int y) => x >= 0 && x < width && y >= 0 && y < height;

    private long At(int x, int y) => Holds(x, y) ? _pixels[(long)y * width + x] : 0;

    private void Plot(int x, int y, float depth, int shade, uint block)
    {
        long pixel = (1 + (long)(Math.Max(0, depth) * DepthSteps)) << DepthShift | (long)shade << ShadeShift | block;
        if (Holds(x, y))
            Atomic.Max(ref _pixels[(long)y * width + x], pixel);
    }
}
