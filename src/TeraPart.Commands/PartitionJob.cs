using System.CommandLine;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;

namespace TeraPart.Commands;

/// <summary>What a job is to do, as far as is known before any file is opened.</summary>
/// <param name="Source">The graph's path, or what takes its place.</param>
internal sealed record JobPlan(ParseResult Parsed, string Source, int Blocks, GeneratorSpec? Spec, string? OutputPath)
{
    /// <summary>Makes the graph of a caller's arrays.</summary>
    public Func<ReadOptions, Graph>? LoadArrays { get; init; }

    public IBlockReceiver? Receiver { get; init; }
}

/// <summary>The options of <c>terapart -k K GRAPH</c>, and the way from them to a partition.</summary>
internal sealed class PartitionJob
{
    public const string DistributedFlag = "--distributed";

    private const string Usage = "usage: terapart -k K GRAPH";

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
        "--generate", null, "SPEC", $"In place of GRAPH. {InputOptions.SpecHelp}");

    private readonly Option<string> _report = LimitOptions.NewReportOption();

    public void AddTo(Command command)
    {
        command.Arguments.Add(_operands);
        _limits.AddTo(command);
        _method.AddTo(command);
        command.AddOptions(_output, _noOutput, _generate, _report);
        _input.AddTo(command);
    }

    /// <summary>Whether the first operand is all that can stand for the graph.</summary>
    public bool NamesOnlyOneGraph(ParseResult parsed) =>
        parsed.GetResult(_generate) == null && parsed.GetValue(_operands) is { } operands
        && operands.Skip(1).All(IsNumber) && operands.Length <= (parsed.GetResult("--blocks") == null ? 2 : 1);

    /// <param name="writesByDefault">Whether the blocks go beside the input if no output is named.</param>
    public JobPlan Plan(ParseResult parsed, bool writesByDefault)
    {
        var (source, blocks) = ReadOperands(parsed);
        string? besideInput = writesByDefault ? Workspace.OutputBeside(source, $"part.{blocks}") : null;
        return new JobPlan(parsed, source, blocks, ReadSpec(parsed), ReadOutputPath(parsed, besideInput));
    }

    /// <summary>Commits the outputs. Of several ranks, only the first has any.</summary>
    public (Summary Summary, PartitionQuality Quality) Run(JobPlan plan, Workspace workspace, Communicator? ranks)
    {
        var (parsed, source, blocks, spec, outputPath) = plan;
        bool isFirstRank = ranks == null || ranks.Rank == 0;
        bool hasMemoryLimit = workspace.Run.Budget.HasUserLimit;
        var limits = _limits.Read(parsed, workspace, blocks);
        var options = _method.Read(parsed, limits, hasMemoryLimit);
        int? batchSize = _method.BatchSize(parsed);
        if (ranks != null)
            RefuseWhatCannotBeDistributed(parsed, options, source, hasMemoryLimit);
        if (batchSize != null)
            RefuseWhatCannotBeOnline(plan);
        bool writesMesh = VtuWriter.IsAskedBy(outputPath);
        if (writesMesh)
            RefuseWhatHoldsNoMesh(plan, isDistributed: ranks != null);
        var reading = _input.Read(parsed);

        var startFile = workspace.OpenOptionalInput(_method.StartPath(parsed));
        var pinsFile = workspace.OpenOptionalInput(options.FixedFile);
        var weightsFile = workspace.OpenOptionalInput(_limits.VertexWeightsPath(parsed));
        var file = spec == null && plan.LoadArrays == null ? workspace.OpenGraph(source) : null;
        if (writesMesh)
            VtuWriter.RequireCoordinates(file!, reading.Format);
        var output = isFirstRank ? workspace.OpenOptionalOutput(outputPath) : null;
        string? reportPath = parsed.GetValue(_report);
        var reportFile = isFirstRank ? workspace.OpenOptionalOutput(reportPath) : null;
        var report = reportPath == null ? null : new HtmlReport(reportFile, source, Parsing.CommandLineOf(parsed))
        {
            Seed = options.Seed,
            MeshGraph = reading.MeshGraph ?? MeshGraph.Dual,
        };

        var run = workspace.Run;
        Partitioner.Plan(run, options, hasStart: startFile != null);
        if (report != null)
            run.Budget.FurtherBytesPerVertex += HtmlReport.FurtherBytesPerVertex;

        var summary = new Summary();
        var modes = new PartitionModes(run, options, output, summary, plan.Receiver);
        PartitionQuality quality;
        if (ranks != null)
        {
            var graph = spec == null
                ? DistributedInput.Load(run, ranks, file!, reading.Format)
                : DistributedInput.Generate(run, ranks, spec);
            quality = modes.Distributed(graph, writes: outputPath != null, report);
        }
        else if (batchSize != null)
        {
            quality = modes.Online(file!, batchSize.Value);
        }
        else
        {
            reading = reading with { KeepsMesh = writesMesh, KeepsCoordinates = report != null };
            Graph Load() => spec?.Generate(run) ?? plan.LoadArrays?.Invoke(reading) ?? workspace.Load(file!, reading);
            var graph = weightsFile == null ? Load() : new VertexWeightsFile(run, weightsFile).ApplyTo(Load);
            if (pinsFile != null)
                graph.Pins = PartitionReader.ReadPins(run, pinsFile, graph, options.Blocks);
            quality = modes.Whole(graph, reading.MeshGraph ?? MeshGraph.Dual, startFile, report);
        }
        workspace.CommitOutputs();
        summary.Quality(options, quality).Costs(run).Field("vectorized", Kernels.AreVectorized).Written(outputPath);
        return (summary, quality);
    }

    private static bool IsNumber(string word) => word.All(char.IsAsciiDigit);

    /// <summary>The source is the graph's path, or the generator's spec that takes its place.</summary>
    private (string Source, int Blocks) ReadOperands(ParseResult parsed)
    {
        string[] operands = parsed.GetValue(_operands) ?? [];
        if (parsed.GetValue(_generate) is { } spec)
        {
            if (!operands.All(IsNumber))
                throw OptionErrors.Conflict("--generate", "a graph file", "one takes the place of the other");
            operands = [spec, .. operands];
        }
        if (operands.Length == 0)
            throw new InvalidInputException($"no graph file is given; {Usage}");
        if (operands.Length > 2)
            throw new InvalidInputException($"'{operands[2]}' is one argument too many; {Usage}");
        return (operands[0], ReadBlocks(parsed, operands.ElementAtOrDefault(1)));
    }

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

    private string? ReadOutputPath(ParseResult parsed, string? byDefault)
    {
        string? given = parsed.GetValue(_output);
        if (!parsed.GetValue(_noOutput))
            return given ?? byDefault;
        if (given != null)
            throw OptionErrors.Conflict("-o", "--no-output", "one names a file and the other wants none");
        return null;
    }

    private void RefuseWhatCannotBeDistributed(
        ParseResult parsed, PartitionOptions options, string source, bool hasMemoryLimit)
    {
        if ((hasMemoryLimit ? "--memory-limit" : OptionThatNeedsOneProcess(parsed, options, source)) is { } other)
            throw OptionErrors.Conflict(DistributedFlag, other, "that works only within one process");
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
        if (_method.BatchSize(parsed) != null)
            return "--batch-size";
        if (options.TimeLimit != null)
            return "--time-limit";
        if (options.Contiguous)
            return "--contiguous";
        if (options.Objective == Objective.Volume)
            return "--objective volume";
        if (options.Deterministic)
            return "--deterministic";
        if (source == InputFile.StandardInput)
            return "standard input";
        return _input.AnyGiven(parsed, besidesFormat: true);
    }

    private void RefuseWhatCannotBeOnline(JobPlan plan)
    {
        var parsed = plan.Parsed;
        const string NoReport = "a report needs the whole graph; 'terapart evaluate' makes one";
        if (parsed.GetValue(_report) != null)
            throw OptionErrors.Conflict("--report", "--batch-size", NoReport);
        if (_limits.VertexWeightsPath(parsed) != null)
            throw OptionErrors.Conflict("--batch-size", "--vertex-weights", "a vertex brings its weight as it comes");
        bool saysMetis = _input.Read(parsed).Format == GraphFormat.Metis;
        string? other = WhatReplacesTheFile(plan) ?? _input.AnyGiven(parsed, besidesFormat: saysMetis);
        if (other != null)
            throw OptionErrors.Conflict("--batch-size", other, "the online mode reads valid METIS text as it comes");
    }

    private static string? WhatReplacesTheFile(JobPlan plan) =>
        plan.Spec != null ? "--generate" : plan.LoadArrays != null ? "a graph in arrays" : null;

    private void RefuseWhatHoldsNoMesh(JobPlan plan, bool isDistributed)
    {
        string? mode = isDistributed ? DistributedFlag
            : _method.BatchSize(plan.Parsed) != null ? "--batch-size"
            : WhatReplacesTheFile(plan);
        if (mode != null)
            throw OptionErrors.Conflict("-o FILE.vtu", mode, "that reads no mesh, so there is none to write");
    }
}
