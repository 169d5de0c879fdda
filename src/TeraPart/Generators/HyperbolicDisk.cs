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

    private const double RingWidth = 0.7;

    /// <summary>The last ring takes the whole middle. Every vertex looks at its points, so they must be few.</summary>
    private const double MiddleVertices = 32;

    /// <summary>
    /// A single hub can have a tenth of all edges, so chance would decide the average degree. In a ring of at most so
    /// many points, each therefore has its expected distance, and only their angles are random.
    /// </summary>
    private const long MostEvenPoints = 4096;

    /// <summary>With a larger radius a growth would not fit a float.</summary>
    private const double LeastRadius = 1, MostRadius = 85;

    /// <summary>Margins that keep rounding from ever hiding a neighbour. The exact values are 1 and 2.</summary>
    private const double MostPartialReach = 0.98, WidthPerHalfAngle = 2.002;

    /// <summary>Up to this angle, three terms of its series give the sine in full precision.</summary>
    private const double MostSeriesAngle = 0.004;

    private readonly long _vertices;
    private readonly double _alpha;

    /// <summary>For each ring, how many points lie nearer the centre.</summary>
    private readonly long[] _inside;

    /// <summary>For each of the small rings, the places of its points from the inside out, in a random order.</summary>
    private readonly int[]?[] _evenPlaces;

    /// <summary>The growth at each ring's inner edge.</summary>
    private readonly double[] _innerGrowth;
    private double _coshThreshold, _spread;

    public HyperbolicDisk(long vertices, double degree, double gamma, ulong seed)
    {
        _vertices = vertices;
        _alpha = (gamma - 1) / 2;
        int rings = 1 + (int)Math.Ceiling(Math.Max(0, Math.Log(vertices / MiddleVertices)) / (_alpha * RingWidth));
        long Inside(int ring) => ring == rings - 1 ? 0 : (long)(vertices * Math.Exp(-_alpha * RingWidth * (ring + 1)));
        _inside = [.. Enumerable.Range(0, rings).Select(Inside)];
        RingSizes = [.. _inside.Prepend(vertices).Zip(_inside, (outer, inner) => outer - inner)];
        _evenPlaces = [.. RingSizes.Select((size, ring) => EvenPlaces(size, new Rng(seed, ring)))];
        Calibrate(degree);
        _innerGrowth = [.. _inside.Select(inside => (double)(float)GrowthAt(inside))];
    }

    /// <summary>Points that are closer than this are joined.</summary>
    public double Threshold { get; private set; }

    public int RingCount => RingSizes.Length;

    /// <summary>How many points each ring has.</summary>
    public long[] RingSizes { get; }

    /// <summary>Of the ring's point with that number. Rounded once, so both ends of an edge see one number.</summary>
    public float DrawGrowth(int ring, long number, ref Rng rng)
    {
        double place = _evenPlaces[ring] is { } places ? places[number] + 0.5 : rng.Unit() * RingSizes[ring];
        return (float)GrowthAt(_inside[ring] + place);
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
        return (2 * _coshThreshold - twiceCoshOfGap) / fourSinhProducts;
    }

    /// <summary>Of the smaller angle between the two.</summary>
    public static double SineOfHalf(ulong angle, ulong other)
    {
        long difference = (long)(angle - other);
        double half = Math.Abs((double)difference) * (RadiansPerUnit / 2);
        double square = half * half;
        return half > MostSeriesAngle ? Math.Sin(half) : half * (1 - square * (1.0 / 6 - square * (1.0 / 120)));
    }

    private static int[]? EvenPlaces(long size, Rng rng)
    {
        if (size > MostEvenPoints)
            return null;
        int[] places = [.. Enumerable.Range(0, (int)size)];
        rng.Shuffle<int>(places);
        return places;
    }

    /// <summary>Where so many points lie further in.</summary>
    private double GrowthAt(double inside) => Math.Exp(Math.Acosh(1 + inside / _vertices * _spread) / _alpha);

    /// <summary>Searches for the radius, since the usual formula is far off if gamma is near 2.</summary>
    private void Calibrate(double degree)
    {
        const int Halvings = 18;
        var (low, high) = (-LeastRadius, MostRadius);
        for (int step = 0; step < Halvings; step++)
        {
            double size = (low + high) / 2;

            // The smallest disk joins little more than half of all pairs. Denser graphs get a longer reach.
            double radius = Math.Max(size, LeastRadius);
            Threshold = radius + Math.Max(0, LeastRadius - size);
            _coshThreshold = Math.Cosh(Threshold);
            _spread = Math.Cosh(_alpha * radius) - 1;
            (low, high) = ExpectedDegree() > degree ? (size, high) : (low, size);
        }
    }

    /// <summary>Sums over pairs of thin bands. Each of the most central points has one to itself.</summary>
    private double ExpectedDegree()
    {
        const long BandsPerDoubling = 8;
        List<(double Growth, double Points)> bands = [];
        for (long inside = 0; inside < _vertices;)
        {
            long points = Math.Clamp(inside / BandsPerDoubling, 1, _vertices - inside);
            bands.Add((GrowthAt(inside + points / 2.0), points));
            inside += points;
        }

        double edges = 0;
        foreach (var (index, (growth, points)) in bands.Index())
        {
            double ChanceWith(double other) =>
                Math.Asin(Math.Sqrt(Math.Clamp(Reach(growth, 1 / growth, other), 0, 1))) * 2 / Math.PI;
            edges += points * (points - 1) / 2 * ChanceWith(growth);
            edges += bands.Take(index).Sum(other => points * other.Points * ChanceWith(other.Growth));
        }
        return 2 * edges / _vertices;
    }
}
