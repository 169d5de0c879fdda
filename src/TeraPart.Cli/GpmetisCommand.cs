using System.Globalization;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Partitions;
using TeraPart.Reports;

namespace TeraPart.Cli;

/// <summary><c>terapart gpmetis [options] GRAPH K</c>. Its options have one dash and may be shortened, so they are parsed here.</summary>
internal sealed class GpmetisCommand
{
    public const string Name = "gpmetis", About = "Take gpmetis's own command line. So does a link named gpmetis.";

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

    private static readonly string[] Flags = ["contig", "minconn", "nooutput", "no2hop", "help"];
    private static readonly string[] Valued = ["ufactor", "ubvec", "tpwgts", "objtype", "seed", "ncuts", "ptype", "ctype", "iptype", "niter", "niparts", "dbglvl"];
    private static readonly string[] WithoutEffect = ["ptype", "ctype", "iptype", "niter", "niparts", "no2hop", "dbglvl"];

    private readonly Dictionary<string, string> _values = [];
    private readonly List<string> _operands = [];

    public GpmetisCommand(ReadOnlySpan<string> args)
    {
        for (int i = 0; i < args.Length; i++)
        {
            if (args[i] is not ['-', not (>= '0' and <= '9'), ..])
            {
                _operands.Add(args[i]);
                continue;
            }
            string[] parts = args[i].TrimStart('-').Split('=', 2);
            if (Flags.Concat(Valued).Where(known => known.StartsWith(parts[0], StringComparison.Ordinal)).ToArray() is not [var name] || (parts.Length == 2 && Flags.Contains(name)))
                throw new InvalidInputException($"there is no option '{args[i]}'; see 'terapart gpmetis -help'");
            _values[name] = Flags.Contains(name) ? "" : parts.Length == 2 ? parts[1] : ++i < args.Length ? args[i] : throw new InvalidInputException($"-{name} needs a value");
        }
    }

    public int Execute()
    {
        if (_values.ContainsKey("help"))
        {
            StandardStreams.Output.Write(Usage);
            return ExitCodes.Success;
        }
        if (_operands is not [var path, var count])
            throw new InvalidInputException("usage: gpmetis [options] GRAPH K; see 'terapart gpmetis -help'");

        using var invocation = new Invocation(new RunSettings(), LogLevel.Information);
        var (run, options) = (invocation.Run, ReadOptions(invocation, LimitOptions.ParseBlocks("K", count)));
        var file = invocation.OpenGraph(path);
        var output = _values.ContainsKey("nooutput") ? null : invocation.OpenOutput($"{path}.part.{options.Blocks}");
        Partitioner.Plan(run, options, hasStart: false);
        var graph = invocation.Load(file, new ReadOptions { Format = GraphFormat.Metis });
        var (blocks, quality) = Partitioner.Partition(run, graph, options);
        long volume = Communication.Measure(run, graph, blocks, options.Blocks).Volume;
        int[] neighbors = Array.ConvertAll(new BlockGraph(run, graph, blocks, options.Blocks, options.Blocks).Cuts, cuts => cuts.Count);
        if (output != null)
            PartitionFile.Write(run, null, blocks, output);
        invocation.CommitOutputs();

        invocation.EndReporting();
        StandardStreams.Output.Write($"""
            terapart, as gpmetis
             Name: {path}, #Vertices: {graph.VertexCount}, #Edges: {graph.EdgeCount}, #Parts: {options.Blocks}

             - Edgecut: {quality.Cut}, communication volume: {volume}.

             - Balance:
            {string.Concat(quality.Loads.Select((load, index) => $"     constraint #{index}:  {1 + load.Imbalance:F3}\n"))}
             - Subdomain connectivity: max: {neighbors.Max()}, min: {neighbors.Min()}, avg: {neighbors.Average():F2}

            """);
        return ExitCodes.For(quality.Shortfall);
    }

    private PartitionOptions ReadOptions(Invocation invocation, int blocks)
    {
        if (WithoutEffect.Where(_values.ContainsKey).ToArray() is [_, ..] ignored)
            invocation.Run.Note($"{string.Join(", ", ignored.Select(name => $"-{name}"))}: this tunes METIS's own method, and has no effect here");

        long WholeOf(string name, long fallback, long least, long most)
        {
            string text = _values.GetValueOrDefault(name, $"{fallback}"), whole = text.Split('.')[0];
            if (whole != text)
                invocation.Run.Note($"-{name}={text} counts as {whole}, as it does in gpmetis");
            return OptionValues.Whole($"-{name}", whole, least, most);
        }
        return new PartitionOptions(blocks)
        {
            Epsilon = WholeOf("ufactor", 30, 0, int.MaxValue) / 1000m,
            Epsilons = _values.TryGetValue("ubvec", out string? ratios) ? [.. ratios.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(ParseRatio)] : null,
            TargetWeights = _values.TryGetValue("tpwgts", out string? shares) ? TargetWeightsFile.Read(invocation.OpenInput(shares)) : null,
            Objective = _values.GetValueOrDefault("objtype", "cut") switch
            {
                "cut" => Objective.Cut,
                "vol" => Objective.Volume,
                var other => throw new InvalidInputException($"-objtype is '{other}', but it must be cut or vol"),
            },
            Contiguous = _values.ContainsKey("contig"),
            MinimizesNeighbors = _values.ContainsKey("minconn"),
            Seed = WholeOf("seed", 0, long.MinValue, long.MaxValue),
            Attempts = (int)WholeOf("ncuts", 1, 1, 10_000),
            // Scripts count on gpmetis to give the same file every time.
            Deterministic = true,
        };
    }

    private static decimal ParseRatio(string text) => decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal ratio) && ratio >= 1
        ? ratio - 1
        : throw new InvalidInputException($"-ubvec has '{text}', but each ratio must be 1 or more, such as 1.03");
}
