using System.CommandLine;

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
        "--objective", null, "Default: cut. max-cut also lowers the worst block's cut.");

    private readonly Option<long> _seed = NewOption.Parsed(
        "--seed", "-s", "N", "Default 0. One thread and one seed always give the same file.",
        (option, text) => OptionValues.Whole(option, text, long.MinValue, long.MaxValue));

    private readonly Option<bool> _deterministic = NewOption.Flag(
        "--deterministic", null, "The same file for one seed, whatever the number of threads.");

    private readonly Option<TimeSpan?> _timeLimit = NewOption.Parsed<TimeSpan?>(
        "--time-limit", null, "SECONDS", "Go on improving until then. A first result is always finished.",
        (option, text) => OptionValues.Seconds(option, text));

    private readonly Option<string> _refine = NewOption.Text(
        "--refine", null, "FILE", "Improve this partition, with the strong preset unless -P names another.");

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

    /// <summary>The option that chooses this algorithm, as messages spell it.</summary>
    public static string OptionFor(Algorithm algorithm) => $"-a {algorithm.ToString().ToLowerInvariant()}";

    public void AddTo(Command command) => command.AddOptions(
        _algorithm, _preset, _objective, _seed, _deterministic, _timeLimit, _refine,
        _pulp, _passes, _order, _binSize, _batchSize, _goBuffer, _goHubDegree);

    public string? StartPath(ParseResult parsed) => parsed.GetValue(_refine);

    public int? BatchSize(ParseResult parsed) => parsed.GetValue(_batchSize);

    /// <summary>Adds the method to <paramref name="limits"/>, which also has the defaults.</summary>
    public PartitionOptions Read(ParseResult parsed, PartitionOptions limits, bool hasMemoryLimit)
    {
        bool isOnline = BatchSize(parsed) != null;
        bool hasStart = StartPath(parsed) != null;
        bool asksForSml = isOnline && (parsed.GetValue(_order) != null || parsed.GetValue(_binSize) != null);
        var usualPreset = hasStart ? Preset.Strong : isOnline ? Preset.Fast : limits.Preset;
        var options = limits with
        {
            Algorithm = parsed.GetValue(_algorithm) ?? (asksForSml ? Algorithm.Sml : limits.Algorithm),
            Preset = parsed.GetValue(_preset) ?? usualPreset,
            Objective = parsed.GetValue(_objective) ?? limits.Objective,
            Seed = parsed.GetValue(_seed),
            Deterministic = parsed.GetValue(_deterministic),
            TimeLimit = parsed.GetValue(_timeLimit),
            Pulp = parsed.GetValue(_pulp) ?? limits.Pulp,
            Go = new GoOptions(
                parsed.GetValue(_goBuffer) ?? limits.Go.BufferShare,
                parsed.GetValue(_goHubDegree) ?? limits.Go.HubDegree),
            Passes = parsed.GetValue(_passes) ?? limits.Passes,
            Order = parsed.GetValue(_order) ?? limits.Order,
            BinSize = parsed.GetValue(_binSize) ?? limits.BinSize,
        };

        RefuseOptionsOfOtherAlgorithms(parsed, options.Algorithm);
        if (options is { TimeLimit: not null, Deterministic: true })
            throw OptionErrors.Conflict("--time-limit", "--deterministic", "the result depends on the machine's speed");
        if (options.HasPins)
            RefuseWhatCannotKeepPins(options);
        if (hasMemoryLimit)
            RefuseWhatCannotKeepToALimit(options);
        if (isOnline && (hasStart ? "--refine" : OptionThatNeedsWholeGraph(options)) is { } offline)
            throw OptionErrors.Conflict("--batch-size", offline, "that needs the whole graph at once");
        return options;
    }

    private void RefuseOptionsOfOtherAlgorithms(ParseResult parsed, Algorithm chosen)
    {
        void OnlyFor(Option option, Algorithm[] takers, string remedy = "")
        {
            var given = parsed.GetResult(option)?.IdentifierToken;
            if (given == null || takers.Contains(chosen))
                return;
            string needed = string.Join(" or ", takers.Select(OptionFor));
            throw OptionErrors.Conflict(OptionFor(chosen), given.Value, $"that option needs {needed}{remedy}");
        }

        OnlyFor(_preset, [Algorithm.Multilevel]);
        OnlyFor(_timeLimit, [Algorithm.Multilevel]);
        OnlyFor(_refine, [Algorithm.Multilevel]);
        OnlyFor(_deterministic, [Algorithm.Multilevel], "; -t 1 makes any algorithm repeatable");
        OnlyFor(_pulp, [Algorithm.Pulp]);
        OnlyFor(_passes, [Algorithm.Ldg]);
        OnlyFor(_order, [Algorithm.Ldg, Algorithm.Sml]);
        OnlyFor(_goBuffer, [Algorithm.Go]);
        OnlyFor(_goHubDegree, [Algorithm.Go]);
        OnlyFor(_binSize, [Algorithm.Sml]);
        OnlyFor(_batchSize, [Algorithm.Multilevel, Algorithm.Sml]);
    }

    private static void RefuseWhatCannotKeepPins(PartitionOptions options)
    {
        string method = OptionFor(options.Algorithm);
        if (options.Algorithm != Algorithm.Multilevel)
            throw OptionErrors.Conflict(method, "--fixed", $"that option needs {OptionFor(Algorithm.Multilevel)}");
        if (options.Contiguous)
            throw OptionErrors.Conflict("--contiguous", "--fixed", "blocks are not routed to connect their pins");
    }

    private static void RefuseWhatCannotKeepToALimit(PartitionOptions options)
    {
        if (options.Deterministic)
        {
            throw OptionErrors.Conflict(
                "--memory-limit", "--deterministic", "what fits depends on the threads; -t 1 makes it repeatable");
        }
        if (options.Objective == Objective.Volume)
            throw OptionErrors.Conflict("--memory-limit", "--objective volume", "its gain table grows with the edges");
    }

    private static string? OptionThatNeedsWholeGraph(PartitionOptions options) => options switch
    {
        { Objective: not Objective.Cut } => "--objective",
        { Order: VertexOrder.Random } => "--order random",
        { MinEpsilon: not null } => "--min-epsilon",
        { Contiguous: true } => "--contiguous",
        { EdgeEpsilon: not null } => "--balance-edges",
        { HasPins: true } => "--fixed",
        { TimeLimit: not null } => "--time-limit",
        { Deterministic: true } => "--deterministic",
        _ => null,
    };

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
