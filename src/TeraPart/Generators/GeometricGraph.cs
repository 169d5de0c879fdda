using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Generators;

/// <summary>
/// rgg2d: random points in a square, joined when closer than a radius. Coordinates are integers, so distances are
/// exact. Vertices are numbered along horizontal strips, which makes a neighbourhood a few intervals.
/// </summary>
internal sealed class GeometricGraph : IAdjacency
{
    public const long Side = 1L << 31;

    /// <summary>A point has x in its highest 31 bits, so that points sort by it, and y in its lowest.</summary>
    private const int XShift = 33;

    /// <summary>Thinner strips give cleaner intervals, but more of them. This is where the two costs meet.</summary>
    private const double DegreePerSquaredReach = 28;

    private const long ThinnestStrip = Side >> 20;

    private readonly SortedPoints _points;
    private readonly long _stripHeight;
    private readonly int _stripCount;

    /// <summary>How many strips above and below its own a vertex may have neighbours in.</summary>
    private readonly int _reach;

    public GeometricGraph(RunContext run, uint vertexCount, double degree, ulong seed, Share? share = null)
    {
        VertexCount = vertexCount;
        ExpectedArcs = (long)(degree * vertexCount);
        Radius = (long)Math.Ceiling(Side * Math.Sqrt(degree / (Math.PI * vertexCount)));
        _reach = (int)Math.Max(1, Math.Round(Math.Sqrt(degree / DegreePerSquaredReach)));
        _stripHeight = Math.Max(Radius / _reach + 1, ThinnestStrip);
        _stripCount = (int)(Side / _stripHeight) + 1;
        _points = new SortedPoints(
            run, vertexCount, Rng.Hash(seed, 0), _stripCount, StripOf, share ?? Share.All, margin: _reach);
    }

    public uint VertexCount { get; }

    public long ExpectedArcs { get; }

    public long Radius { get; }

    public (long X, long Y) PointOf(uint vertex) => (XOf(_points.Values[vertex]), YOf(_points.Values[vertex]));

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this);

    private static long XOf(ulong point) => (long)(point >> XShift);

    private static long YOf(ulong point) => (long)point & (Side - 1);

    private int StripOf(ulong point) => (int)(YOf(point) / _stripHeight);

    /// <summary>How far to either side a point at that height may have neighbours in a strip, rounded up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long WidthIn(int strip, int ownStrip, long y)
    {
        long gap = 0;
        if (strip < ownStrip)
            gap = y - (strip + 1) * _stripHeight;
        else if (strip > ownStrip)
            gap = strip * _stripHeight - y;
        return (long)Math.Sqrt(Math.Max(0, Radius * Radius - gap * gap)) + 2;
    }

    /// <summary>Moves a window onto the strip's points with x in [left, right).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Slide(ref Window window, int strip, long left, long right)
    {
        var values = _points.Values;
        long end = _points.End(strip);
        ulong firstPoint = (ulong)Math.Max(0, left) << XShift;
        window.Begin = Gallop.LowerBound(values, _points.Begin(strip), end, guess: window.Begin, firstPoint);
        window.End = right >= Side
            ? end
            : Gallop.LowerBound(values, window.Begin, end, guess: window.End, (ulong)right << XShift);
    }

    public void Dispose() => _points.Dispose();

    /// <summary>The candidates in one strip.</summary>
    private record struct Window(long Begin, long End);

    private sealed class Lister(GeometricGraph graph) : INeighborLister
    {
        /// <summary>Those of the last vertex, from the lowest strip up. The next vertex's are close by.</summary>
        private readonly Window[] _windows = new Window[2 * graph._reach + 1];

        public void List(uint vertex, ArcList arcs)
        {
            var points = graph._points.Values.All;
            var (x, y) = graph.PointOf(vertex);
            long squaredRadius = graph.Radius * graph.Radius;
            int ownStrip = graph.StripOf(points[vertex]);
            int firstStrip = Math.Max(0, ownStrip - graph._reach);
            int lastStrip = Math.Min(graph._stripCount - 1, ownStrip + graph._reach);
            long count = 0;
            for (int strip = firstStrip; strip <= lastStrip; strip++)
            {
                long width = graph.WidthIn(strip, ownStrip, y);
                ref var window = ref _windows[strip - ownStrip + graph._reach];
                graph.Slide(ref window, strip, x - width, x + width);

                // Every candidate is written and only neighbours count, which spares a branch.
                var targets = arcs.Targets.Resize(count + window.End - window.Begin);
                long end = window.End;
                for (long other = window.Begin; other < end; other++)
                {
                    long dx = XOf(points[other]) - x;
                    long dy = YOf(points[other]) - y;
                    bool isNeighbor = (dx * dx + dy * dy < squaredRadius) & (other != vertex);
                    targets[count] = (uint)other;
                    count += isNeighbor.ToByte();
                }
            }
            arcs.Targets.Resize(count);
        }

        public void Dispose()
        {
        }
    }
}
