using System.Globalization;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart gpmetis [options] GRAPH K</c></summary>
internal sealed class GpmetisCommand(ReadOnlySpan<string> args)
{
    public const string Name = "gpmetis";
    public const string About = "Take gpmetis's own command line. So does a link named gpmetis.";

    /// <summary>-ufactor counts in thousandths.</summary>
    private const decimal UfactorScale = 1000;
    private const int DefaultUfactor = 30;
    private const int MostAttempts = 10_000;

    private const string Usage = """
        Usage: gpmetis [options] GRAPH K        writes GRAPH.part.K
          -ufactor=U          Imbalance U/1000. Default 30.
          -ubvec="1.02 1.2"   One ratio for each weight, in place of -ufactor.
          -tpwgts=FILE        Unequal shares.
          -objtype=cut|vol    What to lower.
          -contig, -minconn   Connected blocks; fewest neighbouring blocks.
          -seed=N, -ncuts=N   The seed; the number of attempts.
          -nooutput           Write no file.
        -ptype, -ctype, -iptype, -niter, -niparts, -no2hop and -dbglvl are accepted, and have no effect.

        """;

    private static readonly string[] WithoutEffect =
        ["ptype", "ctype", "iptype", "niter", "niparts", "no2hop", "dbglvl"];

    private readonly GpmetisArguments _given = new(args);

    public int Execute()
    {
        if (_given.Has("help"))
        {
            StandardStreams.Output.Write(Usage);
            return ExitCodes.Success;
        }
        if (_given.Operands is not [var path, var count])
            throw new InvalidInputException("usage: gpmetis [options] GRAPH K; see 'terapart gpmetis -help'");

        using var invocation = new Invocation(new RunSettings(), LogLevel.Information);
        var run = invocation.Run;
        var options = ReadOptions(invocation, LimitOptions.ParseBlocks("K", count));
        var file = invocation.OpenGraph(path);
        var output = _given.Has("nooutput") ? null : invocation.OpenOutput($"{path}.part.{options.Blocks}");

        Partitioner.Plan(run, options, hasStart: false);
        var graph = invocation.Load(file, new ReadOptions { Format = GraphFormat.Metis });
        var result = Partitioner.Partition(run, graph, options);
        string description = Describe(run, path, graph, options.Blocks, result);
        if (output != null)
            PartitionFile.Write(run, null, result.Blocks, output);
        invocation.CommitOutputs();

        invocation.EndReporting();
        StandardStreams.Output.Write(description);
        return ExitCodes.For(result.Quality.Shortfall);
    }

    /// <summary>In gpmetis's own words, which scripts search for.</summary>
    private static string Describe(RunContext run, string path, Graph graph, int blockCount, PartitionResult result)
    {
        var (blocks, quality) = result;
        long volume = Communication.Measure(run, graph, blocks, blockCount).Volume;
        var blockGraph = new BlockGraph(run, graph, blocks, blockCount, mostGroups: blockCount);
        int[] neighbors = Array.ConvertAll(blockGraph.Cuts, cuts => cuts.Count);
        var balances = quality.Loads.Select((load, index) => $"     constraint #{index}:  {1 + load.Imbalance:F3}\n");
        return $"""
            terapart, as gpmetis
             Name: {path}, #Vertices: {graph.VertexCount}, #Edges: {graph.EdgeCount}, #Parts: {blockCount}

             - Edgecut: {quality.Cut}, communication volume: {volume}.

             - Balance:
            {string.Concat(balances)}
             - Subdomain connectivity: max: {neighbors.Max()}, min: {neighbors.Min()}, avg: {neighbors.Average():F2}

            """;
    }

    private PartitionOptions ReadOptions(Invocation invocation, int blocks)
    {
        var run = invocation.Run;
        string[] ignored = [.. WithoutEffect.Where(_given.Has).Select(name => $"-{name}")];
        if (ignored.Length > 0)
            run.Note($"{string.Join(", ", ignored)}: this tunes METIS's own method, and has no effect here");

        return new PartitionOptions(blocks)
        {
            Epsilon = (ReadWhole(run, "ufactor", 0, int.MaxValue) ?? DefaultUfactor) / UfactorScale,
            MirrorsEpsilon = true,
            Epsilons = ReadEpsilons(),
            TargetWeights = ReadTargetWeights(invocation),
            Objective = ReadObjective(),
            Contiguous = _given.Has("contig"),
            MinimizesNeighbors = _given.Has("minconn"),
            Seed = ReadWhole(run, "seed", long.MinValue, long.MaxValue) ?? 0,
            Attempts = (int)(ReadWhole(run, "ncuts", 1, MostAttempts) ?? 1),
            // Scripts count on gpmetis to give the same file every time.
            Deterministic = true,
        };
    }

    private long? ReadWhole(RunContext run, string name, long least, long most)
    {
        if (_given.ValueOf(name) is not { } text)
            return null;
        string whole = text.Split('.')[0];
        if (whole != text)
            run.Note($"-{name}={text} counts as {whole}, as it does in gpmetis");
        return OptionValues.Whole($"-{name}", whole, least, most);
    }

    private decimal[]? ReadEpsilons()
    {
        string[]? ratios = _given.ValueOf("ubvec")?.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return ratios == null ? null : Array.ConvertAll(ratios, EpsilonOfRatio);
    }

    private TargetWeights? ReadTargetWeights(Invocation invocation)
    {
        var file = invocation.OpenOptionalInput(_given.ValueOf("tpwgts"));
        return file == null ? null : TargetWeightsFile.Read(file);
    }

    private Objective ReadObjective() => _given.ValueOf("objtype") switch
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
