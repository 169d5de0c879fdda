using System.CommandLine;
using TeraPart.OutOfCore;
using TeraPart.Pulp;

namespace TeraPart.Cli;

/// <summary>The options that say how a partition is found.</summary>
internal sealed class MethodOptions
{
    private readonly Option<Algorithm?> _algorithm = OptionValues.Choice<Algorithm>("--algorithm", "-a", "Default: multilevel, which cuts least. ldg and sml stream; hash is the baseline.");
    private readonly Option<Preset?> _preset = OptionValues.Choice<Preset>("--preset", "-P", "fast refines with label propagation; default adds FM; strong gives the lowest cut.");
    private readonly Option<Objective?> _objective = OptionValues.Choice<Objective>("--objective", null, "Default: cut. max-cut also lowers the worst block's cut.");
    private readonly Option<long> _seed = OptionValues.Create("--seed", "-s", "N", "Default 0. One thread and one seed always give the same file.", (option, text) => OptionValues.Whole(option, text, long.MinValue, long.MaxValue));
    private readonly Option<bool> _deterministic = CommonOptions.Flag("--deterministic", null, "The same file for one seed, whatever the number of threads.");
    private readonly Option<string> _refine = OptionValues.Create("--refine", null, "FILE", "Improve this partition, with the strong preset unless -P names another.", (_, text) => text);
    private readonly Option<PulpOptions> _pulp = OptionValues.Create("--pulp", null, "O,B,R,X,Y", "Its outer, balance and refinement iterations, and multipliers. Default 3,5,10,1,0.25.", ParsePulp);
    private readonly Option<int?> _passes = OptionValues.Create<int?>("--passes", null, "N", "How often ldg streams the graph. Default 10.", (option, text) => (int)OptionValues.Whole(option, text, 1, 1000));
    private readonly Option<VertexOrder?> _order = OptionValues.Choice<VertexOrder>("--order", null, "How ldg and sml meet the vertices. Default: file.");
    private readonly Option<long?> _batchSize = OptionValues.Create<long?>(
        "--batch-size", null, "N", "Online sml: METIS vertices arrive N at a time, and are placed for good.", (option, text) => OptionValues.Whole(option, text, 1, 1 << 27));
    private readonly Option<double?> _goBuffer = OptionValues.Create<double?>(
        "--go-buffer", null, "PERCENT", "How much of the graph go keeps in memory. Default 100.", (option, text) => OptionValues.Whole(option, text.TrimEnd('%'), 1, 100) / 100.0);
    private readonly Option<long?> _goHubDegree = OptionValues.Create<long?>(
        "--go-hubs", null, "D", "go swaps no vertex with more than D edges. Default 5000.", (option, text) => OptionValues.Whole(option, text, 1, 1 << 20));

    public void AddTo(Command command) => Array.ForEach<Option>([_algorithm, _preset, _objective, _seed, _deterministic, _refine, _pulp, _passes, _order, _batchSize, _goBuffer, _goHubDegree], command.Options.Add);

    public string? StartPath(ParseResult parsed) => parsed.GetValue(_refine);

    public long? BatchSize(ParseResult parsed) => parsed.GetValue(_batchSize);

    public PartitionOptions Read(ParseResult parsed, PartitionOptions limits, bool hasMemoryLimit)
    {
        var algorithm = parsed.GetValue(_algorithm) ?? (BatchSize(parsed) == null ? limits.Algorithm : Algorithm.Sml);
        void RequireAlgorithm(Option option, string remedy, params Algorithm[] takers)
        {
            if (parsed.GetResult(option)?.IdentifierToken is { } given)
                CommonOptions.RefuseTogether(!takers.Contains(algorithm), $"-a {NameOf(algorithm)}", given.Value, $"that option needs {string.Join(" or ", takers.Select(taker => $"-a {NameOf(taker)}"))}{remedy}");
        }
        RequireAlgorithm(_preset, "", Algorithm.Multilevel);
        RequireAlgorithm(_refine, "", Algorithm.Multilevel);
        RequireAlgorithm(_deterministic, "; -t 1 makes any algorithm repeatable", Algorithm.Multilevel);
        RequireAlgorithm(_pulp, "", Algorithm.Pulp);
        RequireAlgorithm(_passes, "", Algorithm.Ldg);
        RequireAlgorithm(_order, "", Algorithm.Ldg, Algorithm.Sml);
        RequireAlgorithm(_goBuffer, "", Algorithm.Go);
        RequireAlgorithm(_goHubDegree, "", Algorithm.Go);
        RequireAlgorithm(_batchSize, "", Algorithm.Sml);

        var objective = parsed.GetValue(_objective) ?? limits.Objective;
        CommonOptions.RefuseTogether(hasMemoryLimit && parsed.GetValue(_deterministic), "--memory-limit", "--deterministic", "what fits depends on the threads; -t 1 makes it repeatable");
        CommonOptions.RefuseTogether(hasMemoryLimit && objective == Objective.Volume, "--memory-limit", "--objective volume", "its gain table grows with the edges");
        string? offline = objective != Objective.Cut ? "--objective" : parsed.GetValue(_order) == VertexOrder.Random ? "--order random" : limits.Contiguous ? "--contiguous" : limits.EdgeEpsilon != null ? "--balance-edges" : null;
        CommonOptions.RefuseTogether(BatchSize(parsed) != null && offline != null, "--batch-size", offline ?? "", "that needs the whole graph at once");
        return limits with
        {
            Algorithm = algorithm,
            Preset = parsed.GetValue(_preset) ?? (StartPath(parsed) == null ? limits.Preset : Preset.Strong),
            Objective = objective,
            Seed = parsed.GetValue(_seed),
            Deterministic = parsed.GetValue(_deterministic),
            Pulp = parsed.GetValue(_pulp) ?? limits.Pulp,
            Go = new GoOptions(parsed.GetValue(_goBuffer) ?? limits.Go.BufferShare, parsed.GetValue(_goHubDegree) ?? limits.Go.HubDegree),
            Passes = parsed.GetValue(_passes) ?? limits.Passes,
            Order = parsed.GetValue(_order) ?? limits.Order,
        };
    }

    private static string NameOf(Algorithm algorithm) => algorithm.ToString().ToLowerInvariant();

    private static PulpOptions ParsePulp(string option, string text)
    {
        int Iterations(string count) => (int)OptionValues.Whole($"an iteration count of {option}", count, 1, 1000);
        return text.Split(',') is [var outer, var balance, var refinement, var x, var y]
            ? new PulpOptions(Iterations(outer), Iterations(balance), Iterations(refinement), OptionValues.Positive($"X of {option}", x), OptionValues.Positive($"Y of {option}", y))
            : throw new InvalidInputException($"{option} is '{text}', but it must be five numbers, such as 3,5,10,1,0.25");
    }
}
