namespace TeraPart.Generators;

/// <summary>
/// The geometry of a <see cref="HyperbolicGraph"/>. A point has an angle, in 2^64 units to the turn, and a growth,
/// which is e to its distance from the centre. Rings are counted from the rim.
/// </summary>
internal sealed class HyperbolicDisk
{
    public const double RadiansPerUnit = Math.Tau / 18446744073709551616.0;

    /// <summary>The width that takes in a whole ring.</summary>
    public const ulong HalfTurn = long.MaxValue;

    private const double RingWidth = 0.7, LeastRadius = 0.1;

    /// <summary>The last ring takes the whole middle, where a few dozen vertices are left.</summary>
    private const double MiddleVertices = 32;

    /// <summary>Margins that keep rounding from ever hiding a neighbour. The exact values are 1 and 2.</summary>
    private const double MostPartialReach = 0.98, WidthPerHalfAngle = 2.002;

    /// <summary>Up to this angle, three terms of its series give the sine in full precision.</summary>
    private const double MostSeriesAngle = 0.004;

    /// <summary>The growth at each ring's inner edge.</summary>
    private readonly double[] _innerGrowth;
    private readonly double _alpha, _coshRadius, _spread;
    private readonly ulong _seed;

    public HyperbolicDisk(uint vertexCount, double degree, double gamma, ulong seed)
    {
        _seed = seed;
        _alpha = (gamma - 1) / 2;
        double xi = _alpha / (_alpha - 0.5);
        Radius = Math.Max(LeastRadius, 2 * Math.Log(2 * xi * xi * vertexCount / (Math.PI * degree)));
        _coshRadius = Math.Cosh(Radius);
        _spread = Math.Cosh(_alpha * Radius) - 1;

        double ringsToMiddle = Math.Log(vertexCount / MiddleVertices) / (_alpha * RingWidth);
        _innerGrowth = new double[(int)Math.Clamp(ringsToMiddle, 1, Radius / RingWidth + 1)];
        for (int ring = 0; ring < RingCount - 1; ring++)
            _innerGrowth[ring] = Math.Exp(Radius - (ring + 1) * RingWidth);
        _innerGrowth[^1] = 1;
    }

    public double Radius { get; }

    public int RingCount => _innerGrowth.Length;

    /// <summary>Rounded once, so that both ends of an edge see one number.</summary>
    public float GrowthOf(uint vertex)
    {
        double quantile = new Rng(_seed, vertex).Unit();
        double distance = Math.Acosh(1 + quantile * _spread) / _alpha;
        return (float)Math.Exp(distance);
    }

    public int RingOf(float growth)
    {
        int ring = 0;
        while (growth < _innerGrowth[ring])
            ring++;
        return ring;
    }

    /// <summary>How far to either side a point may have neighbours in a ring.</summary>
    public ulong WidthIn(int ring, double growth, double inverse)
    {
        double reach = Reach(growth, inverse, _innerGrowth[ring]);
        if (reach is not (>= 0 and < MostPartialReach))
            return HalfTurn;
        double halfAngle = Math.Asin(Math.Sqrt(reach));
        return (ulong)(WidthPerHalfAngle * halfAngle / RadiansPerUnit) + 1;
    }

    /// <summary>
    /// The squared sine of half the largest angle at which points of two growths are joined. The same for either order.
    /// </summary>
    public double Reach(double first, double firstInverse, double second)
    {
        double secondInverse = 1 / second;
        double twiceCoshOfGap = first * secondInverse + second * firstInverse;
        double fourSinhProducts = (first - firstInverse) * (second - secondInverse);
        return (2 * _coshRadius - twiceCoshOfGap) / fourSinhProducts;
    }

    /// <summary>Of the smaller angle between the two.</summary>
    public static double SineOfHalf(ulong angle, ulong other)
    {
        long difference = (long)(angle - other);
        double half = Math.Abs((double)difference) * (RadiansPerUnit / 2);
        double square = half * half;
        return half > MostSeriesAngle ? Math.Sin(half) : half * (1 - square * (1.0 / 6 - square * (1.0 / 120)));
    }
}
