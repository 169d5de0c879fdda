using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// rgg2d: random points in a square, joined when closer than a radius. Coordinates are integers, so distances are
/// exact. Vertices are numbered along horizontal strips, which makes a neighbourhood a few intervals.
/// </summary>
internal sealed unsafe class GeometricGraph : IAdjacency
{
    public const long Side = 1L << 31;

    private readonly SortedPoints _points;
    private readonly long _stripHeight;
    private readonly int _stripCount, _reach;

    public GeometricGraph(RunContext run, uint vertexCount, double degree, ulong seed, Share? share = null)
    {
        (VertexCount, ExpectedArcs) = (vertexCount, (long)(degree * vertexCount));
        Radius = (long)Math.Ceiling(Side * Math.Sqrt(degree / (Math.PI * vertexCount)));
        // Thinner strips give cleaner intervals, but more of them. This is where the two costs meet.
        _reach = (int)Math.Max(1, Math.Round(Math.Sqrt(degree / 28)));
        _stripHeight = Math.Max(Radius / _reach + 1, Side / (1 << 20));
        _stripCount = (int)(Side / _stripHeight) + 1;
        _points = new SortedPoints(run, vertexCount, Rng.Hash(seed, 0), _stripCount, StripOf, share, _reach);
    }

    public uint VertexCount { get; }

    public long ExpectedArcs { get; }

    public long Radius { get; }

    public (long X, long Y) PointOf(uint vertex) => (XOf(_points.Values[vertex]), YOf(_points.Values[vertex]));

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this);

    private static long XOf(ulong point) => (long)(point >> 33);

    private static long YOf(ulong point) => (long)point & (Side - 1);

    private int StripOf(ulong point) => (int)(YOf(point) / _stripHeight);

    public void Dispose() => _points.Dispose();

    private sealed class Lister(GeometricGraph graph) : INeighborLister
    {
        private readonly (long Begin, long End)[] _windows = new (long, long)[2 * graph._reach + 1];

        public void List(uint vertex, ArcList arcs)
        {
            var (points, height) = (graph._points, graph._stripHeight);
            var (x, y) = graph.PointOf(vertex);
            long squaredRadius = graph.Radius * graph.Radius, count = 0;
            int own = graph.StripOf(points.Values[vertex]);
            for (int strip = Math.Max(0, own - graph._reach); strip <= Math.Min(graph._stripCount - 1, own + graph._reach); strip++)
            {
                long gap = strip < own ? y - (strip + 1) * height : strip > own ? strip * height - y : 0;
                long width = (long)Math.Sqrt(Math.Max(0, squaredRadius - gap * gap)) + 2;
                ref var window = ref _windows[strip - own + graph._reach];
                window.Begin = SortedPoints.LowerBound(points.Values, points.Begin(strip), points.End(strip), window.Begin, (ulong)Math.Max(0, x - width) << 33);
                window.End = x + width >= Side ? points.End(strip) : SortedPoints.LowerBound(points.Values, window.Begin, points.End(strip), window.End, (ulong)(x + width) << 33);
                uint* targets = arcs.Targets.Resize(count + window.End - window.Begin);
                ulong* values = points.Values.Pointer;
                for (long other = window.Begin, end = window.End; other < end; other++)
                {
                    long dx = XOf(values[other]) - x, dy = YOf(values[other]) - y;
                    targets[count] = (uint)other;
                    count += (dx * dx + dy * dy < squaredRadius ? 1 : 0) & (other != vertex ? 1 : 0);
                }
            }
            arcs.Targets.Resize(count);
        }

        public void Dispose()
        {
        }
    }
}
