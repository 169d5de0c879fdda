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

    private readonly NativeArray<ulong> _ownAngles, _ringAngles;
    private readonly NativeArray<(uint Vertex, float Growth)> _ringPoints;
    private readonly long[] _ringStarts;
    private readonly double[] _innerGrowth;
    private readonly double _alpha, _coshRadius, _spread;
    private readonly ulong _seed;
    private readonly uint _first;

    /// <summary>With a share, only the points that its vertices can reach are kept.</summary>
    public HyperbolicGraph(RunContext run, uint vertexCount, double degree, double gamma, ulong seed, Share? share = null)
    {
        (VertexCount, ExpectedArcs, _seed, _alpha) = (vertexCount, (long)(degree * vertexCount), Rng.Hash(seed, 1), (gamma - 1) / 2);
        double xi = _alpha / (_alpha - 0.5);
        Radius = Math.Max(0.1, 2 * Math.Log(2 * xi * xi * vertexCount / (Math.PI * degree)));
        (_coshRadius, _spread) = (Math.Cosh(Radius), Math.Cosh(_alpha * Radius) - 1);

        // Rings are counted from the rim. The last takes the whole middle, where a few dozen vertices are left.
        int rings = (int)Math.Clamp(Math.Log(vertexCount / 32.0) / (_alpha * RingWidth), 1, Radius / RingWidth + 1);
        _innerGrowth = [.. Enumerable.Range(1, rings).Select(ring => ring == rings ? 1 : Math.Exp(Radius - ring * RingWidth))];
        _ringStarts = new long[rings + 1];
        _first = (share ?? Share.All).BeginOf(vertexCount);
        _ownAngles = run.Memory.Allocate<ulong>((share ?? Share.All).EndOf(vertexCount) - _first);
        using var sectors = new Sectors(run, vertexCount, Rng.Hash(seed, 0));
        (_ringAngles, _ringPoints) = FillRings(run, sectors);
    }

    public uint VertexCount { get; }

    public long ExpectedArcs { get; }

    public double Radius { get; }

    public (double Angle, double Radius) PointOf(uint vertex) => (_ownAngles[vertex - _first] * RadiansPerUnit, Math.Log(GrowthOf(vertex)));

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

    private (NativeArray<ulong>, NativeArray<(uint, float)>) FillRings(RunContext run, Sectors sectors)
    {
        var (rings, count, own) = (_innerGrowth.Length, sectors.Count, (uint)_ownAngles.Length);
        // The share's most central vertex reaches farthest.
        long central = long.MinValue;
        run.Team.For(own, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            float least = float.MaxValue;
            for (uint vertex = _first + (uint)begin; vertex < _first + end; vertex++)
                least = Math.Min(least, GrowthOf(vertex));
            Atomic.Max(ref central, -BitConverter.SingleToInt32Bits(least));
        });
        double growth = own == 0 ? 1 : BitConverter.Int32BitsToSingle((int)-central);
        long[] margins = [.. Enumerable.Range(0, rings).Select(ring => sectors.Spanning(WidthIn(ring, growth, 1 / growth)))];
        var (low, high) = (sectors.Of(_first), sectors.Of(_first + Math.Max(1, own) - 1));
        bool IsKept(long sector, int ring) => (sector >= low && sector <= high) || Math.Min((low - sector + count) % count, (sector - high + count) % count) <= margins[ring];

        using var next = run.Memory.Allocate<uint>(rings * count);
        run.Team.For(count, 1, (_, sector, _) =>
        {
            for (uint vertex = sectors.Begin(sector); vertex < sectors.Begin(sector + 1); vertex++)
            {
                if (RingOf(GrowthOf(vertex)) is var ring && IsKept(sector, ring))
                    next[ring * count + sector]++;
            }
        });
        _ringStarts[rings] = run.Team.ExclusivePrefixSum(next);
        for (int ring = 0; ring < rings; ring++)
            _ringStarts[ring] = next[ring * count];

        var (ringAngles, ringPoints) = (run.Memory.Allocate<ulong>(_ringStarts[rings]), run.Memory.Allocate<(uint, float)>(_ringStarts[rings]));
        using var buffers = run.PerWorker(() => new NativeList<ulong>(run.Memory));
        run.Team.For(count, 1, (worker, sector, _) =>
        {
            uint vertex = sectors.Begin(sector);
            foreach (ulong angle in sectors.Angles(sector, buffers[worker]))
            {
                if (vertex - _first < own)
                    _ownAngles[vertex - _first] = angle;
                float pointGrowth = GrowthOf(vertex);
                int ring = RingOf(pointGrowth);
                if (IsKept(sector, ring))
                {
                    uint place = next[ring * count + sector]++;
                    (ringAngles[place], ringPoints[place]) = (angle, (vertex, pointGrowth));
                }
                vertex++;
            }
        });
        return (ringAngles, ringPoints);
    }

    /// <summary>How far to either side a vertex may have neighbours in a ring. A margin keeps rounding from ever hiding one.</summary>
    private ulong WidthIn(int ring, double growth, double inverse) =>
        Reach(growth, inverse, _innerGrowth[ring]) is >= 0 and < 0.98 and var reach ? (ulong)(2.002 * Math.Asin(Math.Sqrt(reach)) / RadiansPerUnit) + 1 : long.MaxValue;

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
        _ownAngles.Dispose();
        _ringAngles.Dispose();
        _ringPoints.Dispose();
    }

    private sealed class Lister(HyperbolicGraph graph) : INeighborLister
    {
        private readonly long[] _cursors = new long[graph._innerGrowth.Length];

        public void List(uint vertex, ArcList arcs)
        {
            ulong angle = graph._ownAngles[vertex - graph._first];
            double growth = graph.GrowthOf(vertex), inverse = 1 / growth;
            for (int ring = 0; ring < _cursors.Length; ring++)
            {
                long begin = graph._ringStarts[ring], end = graph._ringStarts[ring + 1];
                ulong width = graph.WidthIn(ring, growth, inverse);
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
