using System.Globalization;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Objectives;

namespace TeraPart.Cli;

/// <summary>What the options that gpmetis and mpmetis share ask of a partition.</summary>
internal sealed class MetisCommandOptions(MetisArguments given, Invocation invocation)
{
    private const int MostAttempts = 10_000;

    private static readonly string[] WithoutEffect =
        ["ctype", "iptype", "niter", "niparts", "no2hop", "ondisk", "dropedges", "dbglvl"];

    public static string[] Names => ["contig", "minconn", "tpwgts", "objtype", "ncuts", "ptype"];

    public Request RequestFor(Source source, string count)
    {
        int blocks = LimitOptions.ParseBlocks("K", count);
        given.NoteWithoutEffect(invocation.Run, WithoutEffect);

        long ufactor = ReadWhole("ufactor", 0, int.MaxValue) ?? DefaultUfactor(weights: 1);
        var limits = MetisDefaults.LimitsFor(blocks, ufactor) with
        {
            Epsilons = ReadEpsilons(),
            Shares = ReadTargetWeights(),
            Contiguous = given.Has("contig"),
            IsRecursive = given.ValueOf("ptype") == "rb",
        };
        var goal = Goals.Of(ReadObjective()) with { MinimizesNeighbors = given.Has("minconn") };
        long? seed = given.ReadSeed(invocation.Run);
        var method = MetisDefaults.MethodFor(seed, ReadWhole("ncuts", 1, MostAttempts));
        return new Request(source, limits, goal, method) { OnceLoaded = WithDefaultsFor };
    }

    /// <summary>The imbalance depends on the number of weights, and the preset on the size.</summary>
    private Request WithDefaultsFor(Request request, Graph graph)
    {
        decimal usualEpsilon = DefaultUfactor(graph.ConstraintCount) / MetisDefaults.UfactorScale;
        var preset = graph.Mesh is { } mesh
            ? MetisDefaults.PresetForMesh(mesh.ElementCount)
            : MetisDefaults.PresetForGraph(graph.VertexCount);
        return request with
        {
            Limits = given.Has("ufactor") ? request.Limits : request.Limits with { Epsilon = usualEpsilon },
            Method = request.Method with { Preset = preset },
        };
    }

    public long? ReadWhole(string name, long least, long most) => given.ReadWhole(invocation.Run, name, least, most);

    private int DefaultUfactor(int weights) => MetisDefaults.Ufactor(given.ValueOf("ptype") == "rb", weights);

    private decimal[]? ReadEpsilons()
    {
        string[]? ratios = given.ValueOf("ubvec")?.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return ratios == null ? null : Array.ConvertAll(ratios, EpsilonOfRatio);
    }

    private TargetWeights? ReadTargetWeights()
    {
        var file = invocation.OpenOptionalInput(given.ValueOf("tpwgts"));
        return file == null ? null : TargetWeightsFile.Read(invocation.Run, file);
    }

    private Objective ReadObjective() => given.ValueOf("objtype") switch
    {
        null or "cut" => Objective.Cut,
        "vol" => Objective.Volume,
        var other => throw OptionErrors.BadValue("-objtype", other, "cut or vol"),
    };

    private static decimal EpsilonOfRatio(string text)
    {
        if (!decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal ratio) || ratio < 1)
            throw new InvalidInputException($"-ubvec has '{text}', but each ratio must be 1 or more, such as 1.03");
        return ratio - 1;
    }
}
