using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Generators;

/// <summary>
/// rhg: random points in a hyperbolic disk, joined when closer than its radius, which gives degrees a power law with
/// exponent gamma. Vertices are numbered by angle. In each ring of the disk, a vertex's candidates form one arc.
/// </summary>
internal sealed unsafe class HyperbolicGraph : IAdjacency
{
    private const double RingWidth = 0.7, RadiansPerUnit = Math.Tau / 18446744073709551616.0;

    private readonly SortedPoints _angles;
    private readonly NativeArray<ulong> _ringAngles;
    private readonly NativeArray<(uint Vertex, float Growth)> _ringPoints;
    private readonly long[] _ringStarts;
    private readonly double[] _innerGrowth;
    private readonly double _alpha, _coshRadius, _spread;
    private readonly ulong _seed;

    public HyperbolicGraph(RunContext run, uint vertexCount, double degree, double gamma, ulong seed)
    {
        (VertexCount, ExpectedArcs, _seed, _alpha) = (vertexCount, (long)(degree * vertexCount), Rng.Hash(seed, 1), (gamma - 1) / 2);
        double xi = _alpha / (_alpha - 0.5);
        Radius = Math.Max(0.1, 2 * Math.Log(2 * xi * xi * vertexCount / (Math.PI * degree)));
        (_coshRadius, _spread) = (Math.Cosh(Radius), Math.Cosh(_alpha * Radius) - 1);
        int buckets = (int)(vertexCount / 4096) + 1;
        _angles = new SortedPoints(run, vertexCount, Rng.Hash(seed, 0), buckets, angle => (int)Math.BigMul(angle, (ulong)buckets, out _));

        // Rings are counted from the rim. The last takes the whole middle, where a few dozen vertices are left.
        int rings = (int)Math.Clamp(Math.Log(vertexCount / 32.0) / (_alpha * RingWidth), 1, Radius / RingWidth + 1);
        _innerGrowth = [.. Enumerable.Range(1, rings).Select(ring => ring == rings ? 1 : Math.Exp(Radius - ring * RingWidth))];
        _ringStarts = new long[rings + 1];
        _ringAngles = run.Memory.Allocate<ulong>(vertexCount);
        _ringPoints = run.Memory.Allocate<(uint, float)>(vertexCount);
        FillRings(run, rings);
    }

    public uint VertexCount { get; }

    public long ExpectedArcs { get; }

    public double Radius { get; }

    public (double Angle, double Radius) PointOf(uint vertex) => (_angles.Values[vertex] * RadiansPerUnit, Math.Log(GrowthOf(vertex)));

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this);

    /// <summary>e to the vertex's distance from the centre. Rounded once, so that both ends of an edge see one number.</summary>
    private float GrowthOf(uint vertex) => (float)Math.Exp(Math.Acosh(1 + new Rng(_seed, vertex).Unit() * _spread) / _alpha);

    private int RingOf(float growth)
    {
        int ring = 0;
        while (growth < _innerGrowth[ring])
            ring++;
        return ring;
    }

    private void FillRings(RunContext run, int rings)
    {
        const int Grain = ParallelArrays.LightGrain;
        long pieces = VertexCount / Grain + 1;
        using var next = run.Memory.Allocate<uint>(rings * pieces);
        run.Team.For(VertexCount, Grain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                next[RingOf(GrowthOf(vertex)) * pieces + begin / Grain]++;
        });
        _ringStarts[rings] = run.Team.ExclusivePrefixSum(next);
        for (int ring = 0; ring < rings; ring++)
            _ringStarts[ring] = next[ring * pieces];
        run.Team.For(VertexCount, Grain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                float growth = GrowthOf(vertex);
                uint place = next[RingOf(growth) * pieces + begin / Grain]++;
                (_ringAngles[place], _ringPoints[place]) = (_angles.Values[vertex], (vertex, growth));
            }
        });
    }

    /// <summary>The squared sine of half the largest angle at which two points are joined. The same for either order.</summary>
    private double Reach(double first, double firstInverse, double second)
    {
        double secondInverse = 1 / second;
        return (2 * _coshRadius - (first * secondInverse + second * firstInverse)) / ((first - firstInverse) * (second - secondInverse));
    }

    private static double SineOfHalf(ulong angle, ulong other)
    {
        long difference = (long)(angle - other);
        double half = Math.Abs((double)difference) * (RadiansPerUnit / 2), square = half * half;
        return half > 0.004 ? Math.Sin(half) : half * (1 - square * (1.0 / 6 - square * (1.0 / 120)));
    }

    public void Dispose()
    {
        _angles.Dispose();
        _ringAngles.Dispose();
        _ringPoints.Dispose();
    }

    private sealed class Lister(HyperbolicGraph graph) : INeighborLister
    {
        private readonly long[] _cursors = new long[graph._innerGrowth.Length];

        public void List(uint vertex, ArcList arcs)
        {
            ulong angle = graph._angles.Values[vertex];
            double growth = graph.GrowthOf(vertex), inverse = 1 / growth;
            for (int ring = 0; ring < _cursors.Length; ring++)
            {
                long begin = graph._ringStarts[ring], end = graph._ringStarts[ring + 1];
                // The ring's inner edge has the widest reach. A margin keeps rounding from ever hiding a neighbour.
                double reach = graph.Reach(growth, inverse, graph._innerGrowth[ring]);
                ulong width = reach is >= 0 and < 0.98 ? (ulong)(2.002 * Math.Asin(Math.Sqrt(reach)) / RadiansPerUnit) + 1 : long.MaxValue;
                long place = _cursors[ring] = SortedPoints.LowerBound(graph._ringAngles, begin, end, _cursors[ring], angle - width);
                for (long left = end - begin; left > 0; left--, place++)
                {
                    place = place == end ? begin : place;
                    ulong otherAngle = graph._ringAngles[place];
                    if (width < long.MaxValue && otherAngle - (angle - width) > 2 * width)
                        break;
                    var (other, otherGrowth) = graph._ringPoints[place];
                    double sine = SineOfHalf(angle, otherAngle);
                    long count = arcs.Count;
                    arcs.Targets.Add(other);
                    arcs.Targets.Resize(count + ((sine * sine < graph.Reach(growth, inverse, otherGrowth) ? 1 : 0) & (other != vertex ? 1 : 0)));
                }
            }
            arcs.Sort();
        }

        public void Dispose()
        {
        }
    }
}
