using System.CommandLine;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart -k K GRAPH</c></summary>
internal sealed class PartitionCommand
{
    private const string About = """
        Splits a graph into k blocks of equal weight, cutting few edges. Examples:
          terapart -k 64 mesh.graph
          terapart -k 64 -P fast --balance-edges 10% edges.csv.gz
          terapart -k 64 -P strong --contiguous mesh.graph --report mesh.html
          terapart -k 30000 --memory-limit 1G huge.tpg
          mpirun -n 4 --bind-to none terapart --distributed -k 64 web.bin
        """;

    private const string Usage = "usage: terapart -k K GRAPH";

    private readonly CommonOptions _common = new();
    private readonly LimitOptions _limits = new("Number of blocks, from 1 to the number of vertices.");
    private readonly InputOptions _input = new();
    private readonly MethodOptions _method = new();

    private readonly Argument<string[]> _operands = new("GRAPH [K]")
    {
        Description = "The graph file (- is standard input), and the number of blocks unless -k gives it.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _output = NewOption.Text(
        "--output", "-o", "FILE", "Default GRAPH.part.K; - is standard output; FILE.vtu is a mesh for ParaView.");

    private readonly Option<bool> _noOutput = NewOption.Flag("--no-output", null, "Write no partition file.");

    private readonly Option<string> _generate = NewOption.Text(
        "--generate", null, "SPEC", $"In place of GRAPH. {GenerateCommand.SpecHelp}");

    private readonly Option<bool> _distributed = NewOption.Flag(
        DistributedRun.Flag, null, "Join the other ranks that mpirun or srun has started.");

    private readonly Option<string> _report = LimitOptions.NewReportOption();
    private readonly Option<bool> _lowered = new("--lowered-thresholds") { Hidden = true, Arity = ArgumentArity.Zero };

    public PartitionCommand()
    {
        Root = new RootCommand(About) { _operands };
        _limits.AddTo(Root);
        _method.AddTo(Root);
        Root.AddOptions(_output, _noOutput, _generate, _report, _distributed, _lowered);
        _input.AddTo(Root);
        _common.AddTo(Root);
        Root.SetAction(Execute);
    }

    public RootCommand Root { get; }

    private int Execute(ParseResult parsed)
    {
        if (!parsed.GetValue(_distributed))
            return Execute(parsed, ranks: null, defaults: null);
        var thresholds = parsed.GetValue(_lowered) ? DistributedRun.Lowered : new Thresholds();
        var defaults = DistributedRun.SettingsOfRank(thresholds);
        return DistributedRun.Run(thresholds, ranks => Execute(parsed, ranks, defaults));
    }

    private int Execute(ParseResult parsed, Communicator? ranks, RunSettings? defaults)
    {
        bool isFirstRank = ranks == null || ranks.Rank == 0;
        var (source, blocks) = ReadOperands(parsed);
        var spec = ReadSpec(parsed);
        string? outputPath = ReadOutputPath(parsed, source, blocks);

        using var invocation = _common.Start(parsed, outputPath, defaults, isSilent: !isFirstRank);
        var limits = _limits.Read(parsed, invocation, blocks);
        var options = _method.Read(parsed, limits, _common.HasMemoryLimit(parsed));
        int? batchSize = _method.BatchSize(parsed);
        if (ranks != null)
        {
            RefuseWhatCannotBeDistributed(parsed, options, source);
            DistributedRun.NoteIdleCores(invocation.Run);
        }
        if (batchSize != null)
            RefuseWhatCannotBeOnline(parsed);
        var reading = _input.Read(parsed) with { KeepsMesh = VtuWriter.IsAskedBy(outputPath) };
        if (reading.KeepsMesh)
            RefuseWhatHoldsNoMesh(parsed);

        var startFile = invocation.OpenOptionalInput(_method.StartPath(parsed));
        var pinsFile = invocation.OpenOptionalInput(options.FixedFile);
        var weightsFile = invocation.OpenOptionalInput(_limits.VertexWeightsPath(parsed));
        var file = spec == null ? invocation.OpenGraph(source) : null;
        if (reading.KeepsMesh)
            VtuWriter.RequireCoordinates(file!, reading.Format);
        var output = isFirstRank ? invocation.OpenOptionalOutput(outputPath) : null;
        var report = invocation.OpenOptionalOutput(parsed.GetValue(_report));

        var run = invocation.Run;
        Partitioner.Plan(run, options, hasStart: startFile != null);
        if (report != null)
            run.Budget.FurtherBytesPerVertex += HtmlReport.FurtherBytesPerVertex;

        var summary = new Summary();
        var modes = new PartitionModes(run, options, output, summary);
        PartitionQuality quality;
        if (ranks != null)
        {
            var graph = spec == null
                ? DistributedInput.Load(run, ranks, file!, reading.Format)
                : DistributedInput.Generate(run, ranks, spec);
            quality = modes.Distributed(graph, writes: outputPath != null);
        }
        else if (batchSize != null)
        {
            quality = modes.Online(file!, batchSize.Value);
        }
        else
        {
            Graph Load() => spec == null ? invocation.Load(file!, reading) : spec.Generate(run);
            var graph = weightsFile == null ? Load() : new VertexWeightsFile(run, weightsFile).ApplyTo(Load);
            if (pinsFile != null)
                graph.Pins = PartitionReader.ReadPins(run, pinsFile, graph, options.Blocks);
            quality = modes.Whole(graph, reading.MeshGraph ?? MeshGraph.Dual, startFile, report, reportTitle: source);
        }
        invocation.CommitOutputs();
        if (!isFirstRank)
            return quality.IsFeasible ? ExitCodes.Success : ExitCodes.LimitNotMet;

        summary.Quality(options, quality).Costs(run).Field("vectorized", Kernels.AreVectorized).Written(outputPath);
        _common.Print(parsed, invocation, summary, outputPath);
        return ExitCodes.For(quality.Shortfall);
    }

    /// <summary>The source is the graph's path, or the generator's spec that takes its place.</summary>
    private (string Source, int Blocks) ReadOperands(ParseResult parsed)
    {
        string[] operands = parsed.GetValue(_operands) ?? [];
        if (operands.FirstOrDefault(IsUnknownOption) is { } unknown)
            throw new InvalidInputException($"there is no option '{unknown}'; see 'terapart --help'");
        if (parsed.GetValue(_generate) is { } spec)
        {
            if (operands.Any(word => !word.All(char.IsAsciiDigit)))
                throw OptionErrors.Conflict("--generate", "a graph file", "one takes the place of the other");
            operands = [spec, .. operands];
        }
        if (operands.Length == 0)
            throw new InvalidInputException($"no graph file is given; {Usage}");
        if (operands.Length > 2)
            throw new InvalidInputException($"'{operands[2]}' is one argument too many; {Usage}");
        return (operands[0], ReadBlocks(parsed, operands.ElementAtOrDefault(1)));
    }

    /// <summary>The parser takes whatever it does not know as an operand.</summary>
    private static bool IsUnknownOption(string word) =>
        word.Length > 1 && word[0] == '-' && !char.IsAsciiDigit(word[1]) && !File.Exists(word);

    private int ReadBlocks(ParseResult parsed, string? operand)
    {
        int? fromOption = _limits.Blocks(parsed);
        if (operand == null)
            return fromOption ?? throw new InvalidInputException($"the number of blocks is missing; {Usage}");
        int fromOperand = LimitOptions.ParseBlocks("K, after the graph,", operand);
        if (fromOption != null && fromOption != fromOperand)
            throw OptionErrors.Conflict($"-k {fromOption}", $"K = {fromOperand}", "give the number of blocks once");
        return fromOperand;
    }

    private GeneratorSpec? ReadSpec(ParseResult parsed)
    {
        if (parsed.GetValue(_generate) is not { } text)
            return null;
        var spec = new GeneratorSpec(text);
        if (_input.AnyGiven(parsed) is { } inputOption)
            throw OptionErrors.Conflict("--generate", inputOption, "a generated graph is not read from a file");
        return spec;
    }

    private string? ReadOutputPath(ParseResult parsed, string source, int blocks)
    {
        string? given = parsed.GetValue(_output);
        if (!parsed.GetValue(_noOutput))
            return given ?? Invocation.OutputBeside(source, $"part.{blocks}");
        if (given != null)
            throw OptionErrors.Conflict("-o", "--no-output", "one names a file and the other wants none");
        return null;
    }

    private void RefuseWhatCannotBeDistributed(ParseResult parsed, PartitionOptions options, string source)
    {
        RefuseReportWith(parsed, DistributedRun.Flag);
        if (OptionThatNeedsOneProcess(parsed, options, source) is { } other)
            throw OptionErrors.Conflict(DistributedRun.Flag, other, "that works only within one process");
    }

    private string? OptionThatNeedsOneProcess(ParseResult parsed, PartitionOptions options, string source)
    {
        if (options.Algorithm is not (Algorithm.Multilevel or Algorithm.Pulp))
            return MethodOptions.OptionFor(options.Algorithm);
        if (_method.StartPath(parsed) != null)
            return "--refine";
        if (options.HasPins)
            return "--fixed";
        if (_limits.VertexWeightsPath(parsed) != null)
            return "--vertex-weights";
        if (options.Preset == Preset.Strong)
            return "-P strong";
        if (options.Contiguous)
            return "--contiguous";
        if (options.Objective != Objective.Cut)
            return "--objective";
        if (options.Deterministic)
            return "--deterministic";
        if (_common.HasMemoryLimit(parsed))
            return "--memory-limit";
        if (source == InputFile.StandardInput)
            return "standard input";
        return _input.AnyGiven(parsed, besidesFormat: true);
    }

    private void RefuseWhatCannotBeOnline(ParseResult parsed)
    {
        RefuseReportWith(parsed, "--batch-size");
        if (_limits.VertexWeightsPath(parsed) != null)
            throw OptionErrors.Conflict("--batch-size", "--vertex-weights", "a vertex brings its weight as it comes");
        bool isGenerated = parsed.GetValue(_generate) != null;
        bool saysMetis = _input.Read(parsed).Format == GraphFormat.Metis;
        string? other = isGenerated ? "--generate" : _input.AnyGiven(parsed, besidesFormat: saysMetis);
        if (other != null)
            throw OptionErrors.Conflict("--batch-size", other, "the online mode reads valid METIS text as it comes");
    }

    private void RefuseWhatHoldsNoMesh(ParseResult parsed)
    {
        string? mode = parsed.GetValue(_distributed) ? DistributedRun.Flag
            : _method.BatchSize(parsed) != null ? "--batch-size"
            : parsed.GetValue(_generate) != null ? "--generate"
            : null;
        if (mode != null)
            throw OptionErrors.Conflict("-o FILE.vtu", mode, "that reads no mesh, so there is none to write");
    }

    private void RefuseReportWith(ParseResult parsed, string mode)
    {
        const string Reason = "a report needs the whole graph; 'terapart evaluate' makes one";
        if (parsed.GetValue(_report) != null)
            throw OptionErrors.Conflict("--report", mode, Reason);
    }
}
