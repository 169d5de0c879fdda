using System.Globalization;
using TeraPart.Graphs;
using TeraPart.Runs;
using Factory =
    System.Func<TeraPart.Runs.RunContext, TeraPart.Generators.Share, TeraPart.Generators.IGraphWindow>;

namespace TeraPart.Generators;

/// <summary>
/// A request such as <c>rgg2d,n=2^26,d=256,seed=1</c>. One spec gives one graph, on any threads and ranks.
/// </summary>
internal sealed class GeneratorSpec
{
    private const string Families = "rgg2d, rhg, rmat, grid2d, grid3d, ws";

    /// <summary>Beyond this, the 31 bits of a coordinate would be too coarse for a neighbourhood.</summary>
    private const long MostVertices = 1L << 44;

    /// <summary>Numbers are read as doubles, which hold every whole number up to here.</summary>
    private const long LargestSeed = 1L << 53;

    private readonly string _text;
    private readonly Dictionary<string, string> _values = [];

    /// <summary>The keys that the family has asked for.</summary>
    private readonly List<string> _known = [];
    private readonly Factory? _openWindow;

    /// <summary>Checks the whole spec at once, and generates nothing yet.</summary>
    public GeneratorSpec(string text)
    {
        _text = text;
        string[] parts = text.Split(',', StringSplitOptions.TrimEntries);
        foreach (string part in parts.Skip(1))
            AddValue(part);

        ulong seed = (ulong)(long)Number("seed", fallback: 0, least: -LargestSeed, most: LargestSeed, whole: true);
        string family = parts[0].ToLowerInvariant();
        _openWindow = family switch
        {
            "grid2d" => Grid(["x", "y"]),
            "grid3d" => Grid(["x", "y", "z"]),
            "rgg2d" => Geometric(seed),
            "rhg" => Hyperbolic(seed),
            _ => null,
        };
        Edges = family switch
        {
            "rmat" => Rmat(seed),
            "ws" => WattsStrogatz(seed),
            _ => null,
        };
        if (_openWindow == null && Edges == null)
            throw Error($"there is no family '{parts[0]}'; choose one of {Families}");
        if (_values.Keys.Except(_known).FirstOrDefault() is { } unknown)
            throw Error($"'{unknown}' does not apply here; the keys are {string.Join(", ", _known)}");
    }

    public long VertexCount { get; private set; }

    /// <summary>Null for the geometric families and grids, which compute neighbours on demand.</summary>
    public EdgeFamily? Edges { get; }

    /// <summary>Only for a family without <see cref="Edges"/>.</summary>
    public IGraphWindow OpenWindow(RunContext run, Share share) => _openWindow!(run, share);

    public InvalidInputException? TooLargeForOneProcess() => VertexCount <= Graph.MostVertices
        ? null
        : Error($"that is {VertexCount} vertices, and the limit is {Graph.MostVertices}").NeedsRanksFor(VertexCount);

    /// <summary>The whole graph, in one process.</summary>
    public IAdjacency Create(RunContext run)
    {
        if (TooLargeForOneProcess() is { } error)
            throw error;
        run.Clock.Enter(Phase.Loading);
        run.Budget.RequireLeast(VertexCount);
        return Edges?.Collect(run) ?? (IAdjacency)OpenWindow(run, Share.All);
    }

    public Graph Generate(RunContext run)
    {
        var source = Create(run);
        var graph = AdjacencyScan.Compress(run, source);
        if (source != graph)
            source.Dispose();
        graph.Announce(run);
        return graph;
    }

    private void AddValue(string part)
    {
        string[] sides = part.Split('=', StringSplitOptions.TrimEntries);
        string key = sides[0].ToLowerInvariant();
        if (sides.Length != 2 || _values.ContainsKey(key))
            throw Error($"'{part}' must have the form key=value, with each key given once");
        _values.Add(key, sides[1]);
    }

    private Factory Geometric(ulong seed)
    {
        var (vertices, degree) = ReadSize();
        return (run, share) => new GeometricGraph(run, vertices, degree, seed, share);
    }

    private Factory Hyperbolic(ulong seed)
    {
        var (vertices, degree) = ReadSize();
        double gamma = Number("gamma", fallback: 3, least: 2.1, most: 10);
        return (run, share) => new HyperbolicGraph(run, vertices, degree, gamma, seed, share);
    }

    private EdgeFamily Rmat(ulong seed)
    {
        var (vertices, degree) = ReadSize();
        double a = Chance("a", fallback: 0.57);
        double b = Chance("b", fallback: 0.19);
        double c = Chance("c", fallback: 0.19);
        if (a + b + c > 1)
            throw Error("a + b + c must be at most 1");
        return EdgeFamily.Rmat(vertices, degree, (a, b, c), seed);
    }

    private EdgeFamily WattsStrogatz(ulong seed)
    {
        var (vertices, degree) = ReadSize();
        double rewiring = Chance("p", fallback: 0.1);
        if (degree % 2 != 0)
            throw Error("d must be even: a vertex has d/2 neighbours on each side");
        return EdgeFamily.WattsStrogatz(vertices, (long)degree, rewiring, seed);
    }

    /// <summary>Takes the length of every axis, or else n for the nearest square or cube.</summary>
    private Factory Grid(string[] axes)
    {
        double? evenSide = null;
        if (!axes.Any(_values.ContainsKey))
            evenSide = Math.Round(Math.Pow(Vertices("n", fallback: null, least: 1), 1.0 / axes.Length));
        long[] sides = [1, 1, 1];
        for (int axis = 0; axis < axes.Length; axis++)
            sides[axis] = Vertices(axes[axis], fallback: evenSide, least: 1);

        double vertices = (double)sides[0] * sides[1] * sides[2];
        if (vertices > MostVertices)
            throw Error($"the limit is {MostVertices} vertices");
        VertexCount = (long)vertices;
        return (_, share) => new GridGraph(sides[0], sides[1], sides[2], share);
    }

    /// <summary>The keys that all random families have.</summary>
    private (long Vertices, double Degree) ReadSize()
    {
        long vertices = Vertices("n", fallback: null, least: 2);
        VertexCount = vertices;
        double degree = Number("d", fallback: Math.Min(16, vertices - 1), least: 0.001, most: vertices - 1);
        if (degree * vertices > GraphTotals.MostWeight)
            throw Error($"n times d must be at most {GraphTotals.MostWeight}");
        return (vertices, degree);
    }

    private long Vertices(string key, double? fallback, int least) =>
        (long)Number(key, fallback, least, MostVertices, whole: true);

    private double Chance(string key, double fallback) => Number(key, fallback, least: 0, most: 1);

    /// <summary>Without a fallback, the key is required.</summary>
    private double Number(string key, double? fallback, double least, double most, bool whole = false)
    {
        _known.Add(key);
        if (!_values.TryGetValue(key, out string? text))
            return fallback ?? throw Error($"{key} is missing");
        double number = ParseWithPower(text);
        bool isInRange = number >= least && number <= most;
        if (isInRange && (!whole || double.IsInteger(number)))
            return number;
        string kind = whole ? "whole number" : "number";
        throw Error($"{key} is '{text}', but it must be a {kind} from {least} to {most}");
    }

    /// <summary>Takes 1000, 1e3 and 2^10. Anything else is NaN.</summary>
    private static double ParseWithPower(string text)
    {
        if (text.Split('^') is not [var rootText, var powerText])
            return Parse(text);
        double root = Parse(rootText);
        double power = Parse(powerText);
        // Pow would make 1 of 1^NaN and of NaN^0.
        return double.IsNaN(root + power) ? double.NaN : Math.Pow(root, power);
    }

    private static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private InvalidInputException Error(string cause) => new($"generator '{_text}': {cause}");
}
