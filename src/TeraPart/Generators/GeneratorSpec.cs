using System.Globalization;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Generators;

/// <summary>A request such as <c>rgg2d,n=2^26,d=256,seed=1</c>. One spec gives one graph, whatever the number of threads.</summary>
internal sealed class GeneratorSpec
{
    private const string Families = "rgg2d, rhg, rmat, grid2d, grid3d, ws";

    private readonly string _text;
    private readonly Dictionary<string, string> _values = [];
    private readonly List<string> _known = [];
    private readonly Func<RunContext, Share, IAdjacency> _create;
    private long _vertices;

    /// <summary>Checks the whole spec at once, and generates nothing yet.</summary>
    public GeneratorSpec(string text)
    {
        _text = text;
        string[] parts = text.Split(',', StringSplitOptions.TrimEntries);
        foreach (string part in parts.Skip(1))
        {
            if (part.Split('=', StringSplitOptions.TrimEntries) is not [var key, var value] || !_values.TryAdd(key.ToLowerInvariant(), value))
                throw Error($"'{part}' must have the form key=value, with each key given once");
        }
        ulong seed = (ulong)(long)Number("seed", 0, -1L << 53, 1L << 53, whole: true);
        _create = parts[0].ToLowerInvariant() switch
        {
            "grid2d" => Grid(["x", "y"]),
            "grid3d" => Grid(["x", "y", "z"]),
            "rgg2d" or "rhg" or "rmat" or "ws" => Random(parts[0].ToLowerInvariant(), seed),
            _ => throw Error($"there is no family '{parts[0]}'; choose one of {Families}"),
        };
        if (_values.Keys.Except(_known).FirstOrDefault() is { } unknown)
            throw Error($"'{unknown}' does not apply here; the keys are {string.Join(", ", _known)}");
    }

    /// <summary>The geometric families and grids compute neighbours on demand. The others are sorted into a graph first.
    /// With a share, only its vertices may be listed.</summary>
    public IAdjacency Create(RunContext run, Share? share = null)
    {
        run.Clock.Enter(Phase.Loading);
        run.Budget.RequireLeast(_vertices);
        return _create(run, share ?? Share.All);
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

    private Func<RunContext, Share, IAdjacency> Random(string family, ulong seed)
    {
        uint n = (uint)Number("n", null, 2, Graph.MostVertices, whole: true);
        _vertices = n;
        double degree = Number("d", Math.Min(16, n - 1), 0.001, n - 1);
        switch (family)
        {
            case "rgg2d":
                return (run, share) => new GeometricGraph(run, n, degree, seed, share);
            case "rhg":
                double gamma = Number("gamma", 3, 2.1, 10);
                return (run, share) => new HyperbolicGraph(run, n, degree, gamma, seed, share);
            case "rmat":
                double a = Number("a", 0.57, 0, 1), b = Number("b", 0.19, 0, 1), c = Number("c", 0.19, 0, 1);
                return a + b + c <= 1 ? (run, share) => EdgeFamilies.Rmat(run, share, n, degree, (a, b, c), seed) : throw Error("a + b + c must be at most 1");
            default:
                double rewiring = Number("p", 0.1, 0, 1);
                return degree % 2 == 0 ? (run, share) => EdgeFamilies.WattsStrogatz(run, share, n, (uint)degree, rewiring, seed) : throw Error("d must be even: a vertex has d/2 neighbours on each side");
        }
    }

    private Func<RunContext, Share, IAdjacency> Grid(string[] axes)
    {
        double side = axes.Any(_values.ContainsKey) ? 0 : Math.Round(Math.Pow(Number("n", null, 1, Graph.MostVertices, whole: true), 1.0 / axes.Length));
        double[] sides = [.. axes.Select(axis => Number(axis, side > 0 ? side : null, 1, Graph.MostVertices, whole: true)), 1];
        if (sides[0] * sides[1] * sides[2] > Graph.MostVertices)
            throw Error($"the limit is {Graph.MostVertices} vertices");
        _vertices = (long)(sides[0] * sides[1] * sides[2]);
        return (_, _) => new GridGraph((uint)sides[0], (uint)sides[1], (uint)sides[2]);
    }

    /// <summary>Takes 1000, 1e3 and 2^10.</summary>
    private double Number(string key, double? fallback, double least, double most, bool whole = false)
    {
        static double Parse(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        _known.Add(key);
        if (!_values.TryGetValue(key, out string? text))
            return fallback ?? throw Error($"{key} is missing");
        double number = text.Split('^') is [var root, var power] && !double.IsNaN(Parse(root) + Parse(power)) ? Math.Pow(Parse(root), Parse(power)) : Parse(text);
        return number >= least && number <= most && (!whole || double.IsInteger(number))
            ? number
            : throw Error($"{key} is '{text}', but it must be a {(whole ? "whole " : "")}number from {least} to {most}");
    }

    private InvalidInputException Error(string cause) => new($"generator '{_text}': {cause}");
}
