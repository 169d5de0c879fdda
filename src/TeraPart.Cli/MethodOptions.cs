using System.CommandLine;
using TeraPart.Pulp;

namespace TeraPart.Cli;

/// <summary>The options that say how a partition is found.</summary>
internal sealed class MethodOptions
{
    private readonly Option<Algorithm?> _algorithm = OptionValues.Choice<Algorithm>("--algorithm", "-a", "Default: multilevel. pulp has no hierarchy, and cuts more.");
    private readonly Option<Preset?> _preset = OptionValues.Choice<Preset>("--preset", "-P", "fast refines with label propagation; default adds FM; strong gives the lowest cut.");
    private readonly Option<Objective?> _objective = OptionValues.Choice<Objective>("--objective", null, "Default: cut. max-cut also lowers the worst block's cut.");
    private readonly Option<long> _seed = OptionValues.Create("--seed", "-s", "N", "Default 0. One thread and one seed always give the same file.", (option, text) => OptionValues.Whole(option, text, long.MinValue, long.MaxValue));
    private readonly Option<bool> _deterministic = CommonOptions.Flag("--deterministic", null, "The same file for one seed, whatever the number of threads.");
    private readonly Option<string> _refine = OptionValues.Create("--refine", null, "FILE", "Improve this partition, with the strong preset unless -P names another.", (_, text) => text);
    private readonly Option<PulpOptions> _pulp = OptionValues.Create("--pulp", null, "O,B,R,X,Y", "Its outer, balance and refinement iterations, and multipliers. Default 3,5,10,1,0.25.", ParsePulp);

    public void AddTo(Command command) => Array.ForEach<Option>([_algorithm, _preset, _objective, _seed, _deterministic, _refine, _pulp], command.Options.Add);

    public string? StartPath(ParseResult parsed) => parsed.GetValue(_refine);

    public PartitionOptions Read(ParseResult parsed, PartitionOptions limits)
    {
        bool isPulp = parsed.GetValue(_algorithm) == Algorithm.Pulp;
        CommonOptions.RefuseTogether(isPulp && parsed.GetValue(_preset) != null, "-a pulp", "-P", "presets belong to the multilevel algorithm");
        CommonOptions.RefuseTogether(isPulp && parsed.GetValue(_deterministic), "-a pulp", "--deterministic", "its threads race by design; -t 1 makes it repeatable");
        CommonOptions.RefuseTogether(isPulp && StartPath(parsed) != null, "-a pulp", "--refine", "only the multilevel algorithm improves a given partition");
        CommonOptions.RefuseTogether(!isPulp && parsed.GetValue(_pulp) != null, "-a multilevel", "--pulp", "those parameters need -a pulp");
        return limits with
        {
            Algorithm = parsed.GetValue(_algorithm) ?? limits.Algorithm,
            Preset = parsed.GetValue(_preset) ?? (StartPath(parsed) == null ? limits.Preset : Preset.Strong),
            Objective = parsed.GetValue(_objective) ?? limits.Objective,
            Seed = parsed.GetValue(_seed),
            Deterministic = parsed.GetValue(_deterministic),
            Pulp = parsed.GetValue(_pulp) ?? limits.Pulp,
        };
    }

    private static PulpOptions ParsePulp(string option, string text)
    {
        int Iterations(string count) => (int)OptionValues.Whole($"an iteration count of {option}", count, 1, 1000);
        return text.Split(',') is [var outer, var balance, var refinement, var x, var y]
            ? new PulpOptions(Iterations(outer), Iterations(balance), Iterations(refinement), OptionValues.Positive($"X of {option}", x), OptionValues.Positive($"Y of {option}", y))
            : throw new InvalidInputException($"{option} is '{text}', but it must be five numbers, such as 3,5,10,1,0.25");
    }
}
