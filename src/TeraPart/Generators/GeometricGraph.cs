using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// rgg2d: random points in a square, joined when closer than a radius. Coordinates are integers, so distances are
/// exact. Vertices are numbered along horizontal strips, which makes a neighbourhood a few intervals.
/// </summary>
internal sealed class GeometricGraph : IGraphWindow
{
    public const long Side = 1L << 31;

    /// <summary>A point has x in its highest 31 bits, so that points sort by it, and y in its lowest.</summary>
    private const int XShift = 33;

    /// <summary>Thinner strips give cleaner intervals, but more of them. This is where the two costs meet.</summary>
    private const double DegreePerSquaredReach = 28;

    private const long ThinnestStrip = Side >> 20;

    private const int RangesPerWorker = 8;

    /// <summary>Of the window's strips, by strip and then by value.</summary>
    private readonly NativeArray<ulong> _points;

    /// <summary>The first point and the least y of each of the window's strips, and of the one after them.</summary>
    private readonly NativeArray<(uint Start, uint Bottom)> _strips;
    private readonly long _firstId;
    private readonly int _stripCount, _firstStrip;

    /// <summary>How many strips above and below its own a vertex may have neighbours in.</summary>
    private readonly int _reach;

    /// <summary>Draws only the strips of the share, and those within their reach.</summary>
    public GeometricGraph(RunContext run, long vertices, double degree, ulong seed, Share share)
    {
        Radius = (long)Math.Ceiling(Side * Math.Sqrt(degree / (Math.PI * vertices)));
        _reach = (int)Math.Max(1, Math.Round(Math.Sqrt(degree / DegreePerSquaredReach)));
        _stripCount = (int)Math.Max(1, Side / Math.Max(Radius / _reach + 1, ThinnestStrip));

        var square = CellRange.All(Rng.Hash(seed, 0), _stripCount, [vertices]);
        long firstOwnId = share.BeginOf(vertices);
        long lastOwnId = Math.Max(firstOwnId, share.EndOf(vertices) - 1);
        _firstStrip = (int)Math.Max(0, square.CellOf(firstOwnId).First - _reach);
        long endStrip = Math.Min(_stripCount, square.CellOf(lastOwnId).End + _reach);
        bool IsInWindow(CellRange strips) => strips.End > _firstStrip && strips.First < endStrip;

        var ranges = square.Spread(IsInWindow, RangesPerWorker * run.Team.Size);
        var firstIds = new long[endStrip - _firstStrip + 1];
        run.Team.For(ranges.Count, 1, (_, index, _) => ranges[(int)index].Visit(IsInWindow, strip =>
        {
            firstIds[strip.First - _firstStrip] = strip.FirstId;
            if (strip.End == endStrip)
                firstIds[^1] = strip.FirstId + strip.Count;
        }));
        _firstId = firstIds[0];
        VertexCount = IGraphWindow.Checked(firstIds[^1] - _firstId);
        FirstOwn = (uint)(firstOwnId - _firstId);
        ExpectedArcs = (long)(degree * VertexCount);

        _strips = run.Memory.Allocate<(uint, uint)>(firstIds.Length);
        run.Team.ForEach(firstIds.Length, index =>
        {
            long bottom = ((_firstStrip + index) * Side + _stripCount - 1) / _stripCount;
            _strips[index] = ((uint)(firstIds[index] - _firstId), (uint)bottom);
        });
        _points = run.Memory.Allocate<ulong>(VertexCount);
        run.Team.For(endStrip - _firstStrip, 1, (_, strip, _) => Draw(_firstStrip + (int)strip, Rng.Hash(seed, 1)));
    }

    public uint VertexCount { get; }

    public uint FirstOwn { get; }

    public long ExpectedArcs { get; }

    public long Radius { get; }

    public long IdOf(uint vertex) => _firstId + vertex;

    public (long X, long Y) PointOf(uint vertex) => (XOf(_points[vertex]), YOf(_points[vertex]));

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this);

    private static long XOf(ulong point) => (long)(point >> XShift);

    private static long YOf(ulong point) => (long)point & (Side - 1);

    private int StripOf(ulong point) => (int)(YOf(point) * _stripCount / Side);

    private long BottomOf(int strip) => _strips[strip - _firstStrip].Bottom;

    private uint StartOf(int strip) => _strips[strip - _firstStrip].Start;

    private void Draw(int strip, ulong seed)
    {
        var rng = new Rng(seed, strip);
        var points = _points.Slice(StartOf(strip), StartOf(strip + 1) - StartOf(strip));
        long bottom = BottomOf(strip);
        uint height = (uint)(BottomOf(strip + 1) - bottom);
        foreach (ref ulong point in points)
            point = rng.Next() >> XShift << XShift | (ulong)(bottom + rng.Below(height));
        points.Sort();
    }

    /// <summary>How far to either side a point at that height may have neighbours in a strip, rounded up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long WidthIn(int strip, int ownStrip, long y)
    {
        long gap = 0;
        if (strip < ownStrip)
            gap = y - BottomOf(strip + 1);
        else if (strip > ownStrip)
            gap = BottomOf(strip) - y;
        return (long)Math.Sqrt(Math.Max(0, Radius * Radius - gap * gap)) + 2;
    }

    /// <summary>Moves a window onto the strip's points with x in [left, right).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Slide(ref Window window, int strip, long left, long right)
    {
        long end = StartOf(strip + 1);
        ulong firstPoint = (ulong)Math.Max(0, left) << XShift;
        window.Begin = Gallop.LowerBound(_points, StartOf(strip), end, guess: window.Begin, firstPoint);
        window.End = right >= Side
            ? end
            : Gallop.LowerBound(_points, window.Begin, end, guess: window.End, (ulong)right << XShift);
    }

    public void Dispose()
    {
        _points.Dispose();
        _strips.Dispose();
    }

    /// <summary>The candidates in one strip.</summary>
    private record struct Window(long Begin, long End);

    private sealed class Lister(GeometricGraph graph) : INeighborLister
    {
        /// <summary>Those of the last vertex, from the lowest strip up. The next vertex's are close by.</summary>
        private readonly Window[] _windows = new Window[2 * graph._reach + 1];

        public void List(uint vertex, ArcList arcs)
        {
            var points = graph._points.All;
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
