using System.CommandLine;
using TeraPart.Objectives;
using TeraPart.Partitions;

namespace TeraPart.Commands;

/// <summary>The options that say how a partition is found.</summary>
internal sealed class MethodOptions
{
    private const int MostIterations = 1000;

    private readonly Option<Algorithm?> _algorithm = NewOption.Choice<Algorithm>(
        "--algorithm", "-a", "Default: multilevel, which cuts least. ldg and sml stream; hash is the baseline.");

    private readonly Option<Preset?> _preset = NewOption.Choice<Preset>(
        "--preset", "-P", "How much time goes into a lower cut.");

    private readonly Option<Objective?> _objective = NewOption.Choice<Objective>(
        "--objective", null, "Default: cut. max-cut lowers the worst block's cut.");

    private readonly Option<long> _seed =
        NewSeedOption("Default 0. One thread and one seed always give the same file.");

    private readonly Option<bool> _deterministic = NewOption.Flag(
        "--deterministic", null, "The same file for one seed, whatever the number of threads.");

    private readonly Option<TimeSpan?> _timeLimit = NewOption.Parsed<TimeSpan?>(
        "--time-limit", null, "SECONDS", "Go on improving until then. A first result is always finished.",
        (option, text) => OptionValues.Seconds(option, text));

    private readonly Option<string> _refine = NewOption.Text(
        "--refine", null, "FILE", "Improve this partition, with the strong preset unless -P names another.");

    private readonly Option<double?> _moveCost = NewOption.Parsed<double?>(
        "--move-cost", null, "C", "With --from, lower cut + C * moved. The default moves little.",
        (option, text) => OptionValues.NotNegative(option, text));

    private readonly Option<PulpOptions> _pulp = NewOption.Parsed(
        "--pulp", null, "O,B,R,X,Y",
        "Its outer, balance and refinement iterations, and multipliers. Default 3,5,10,1,0.25.", ParsePulp);

    private readonly Option<int?> _passes = NewOption.Number(
        "--passes", null, "N", "How often ldg streams the graph. Default 10.", MostIterations);

    private readonly Option<VertexOrder?> _order = NewOption.Choice<VertexOrder>(
        "--order", null, "How ldg and sml meet the vertices. Default: file.");

    private readonly Option<int?> _binSize = NewOption.Parsed<int?>(
        "--bin-size", null, "N", "How many vertices sml packs into one of the next level. Default 20.",
        (option, text) => (int)OptionValues.Whole(option, text, 2, 1 << 20));

    private readonly Option<int?> _batchSize = NewOption.Number(
        "--batch-size", null, "N", "Online: METIS vertices arrive N at a time, and are placed for good.",
        most: 1 << 27);

    private readonly Option<double?> _goBuffer = NewOption.Parsed<double?>(
        "--go-buffer", null, "PERCENT", "How much of the graph go keeps in memory. Default 100.",
        (option, text) => OptionValues.Count(option, text.TrimEnd('%'), most: 100) / 100.0);

    private readonly Option<int?> _goHubDegree = NewOption.Number(
        "--go-hubs", null, "D", "go swaps no vertex with more than D edges. Default 5000.", most: 1 << 20);

    public static Option<long> NewSeedOption(string description) => NewOption.Parsed(
        "--seed", "-s", "N", description,
        (option, text) => OptionValues.Whole(option, text, long.MinValue, long.MaxValue));

    public void AddTo(Command command) => command.AddOptions(
        _algorithm, _preset, _objective, _seed, _deterministic, _timeLimit, _refine, _moveCost,
        _pulp, _passes, _order, _binSize, _batchSize, _goBuffer, _goHubDegree);

    public Column? Start(ParseResult parsed) => Column.InFile(parsed.GetValue(_refine));

    public Goal GoalOf(ParseResult parsed) => Goals.Of(parsed.GetValue(_objective) ?? Objective.Cut);

    public Method Read(ParseResult parsed)
    {
        var method = new Method
        {
            Preset = parsed.GetValue(_preset),
            Seed = parsed.GetValue(_seed),
            Deterministic = parsed.GetValue(_deterministic),
            TimeLimit = parsed.GetValue(_timeLimit),
            MoveCost = parsed.GetValue(_moveCost),
            BatchSize = parsed.GetValue(_batchSize),
            Order = parsed.GetValue(_order),
            Passes = parsed.GetValue(_passes),
            BinSize = parsed.GetValue(_binSize),
            GoBuffer = parsed.GetValue(_goBuffer),
            GoHubDegree = parsed.GetValue(_goHubDegree),
            Pulp = parsed.GetValue(_pulp),
        };
        bool asksForSml = method.BatchSize != null && (method.Order != null || method.BinSize != null);
        var usual = asksForSml ? Algorithm.Sml : Algorithm.Multilevel;
        return method with { Algorithm = parsed.GetValue(_algorithm) ?? usual };
    }

    private static PulpOptions ParsePulp(string option, string text)
    {
        int Iterations(string count) => OptionValues.Count($"an iteration count of {option}", count, MostIterations);

        if (text.Split(',') is not [var outer, var balance, var refinement, var x, var y])
            throw OptionErrors.BadValue(option, text, "five numbers, such as 3,5,10,1,0.25");
        return new PulpOptions(
            Iterations(outer),
            Iterations(balance),
            Iterations(refinement),
            OptionValues.Positive($"X of {option}", x),
            OptionValues.Positive($"Y of {option}", y));
    }
}
