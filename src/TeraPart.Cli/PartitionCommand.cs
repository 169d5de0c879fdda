using System.CommandLine;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;
using TeraPart.Streaming;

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
          mpirun -n 4 terapart --distributed -k 64 web.bin
        """;

    private readonly CommonOptions _common = new();
    private readonly Argument<string[]> _operands = new("GRAPH [K]") { Description = "The graph file (- is standard input), and the number of blocks unless -k gives it.", Arity = ArgumentArity.ZeroOrMore };
    private readonly LimitOptions _limits = new("Number of blocks, from 1 to the number of vertices.");
    private readonly InputOptions _input = new();
    private readonly MethodOptions _method = new();
    private readonly Option<string> _output = OptionValues.Create("--output", "-o", "FILE", "Default GRAPH.part.K; - is standard output.", (_, text) => text);
    private readonly Option<bool> _noOutput = CommonOptions.Flag("--no-output", null, "Write no partition file.");
    private readonly Option<string> _generate = OptionValues.Create("--generate", null, "SPEC", $"In place of GRAPH. {GenerateCommand.SpecHelp}", (_, text) => text);
    private readonly Option<bool> _distributed = CommonOptions.Flag(DistributedRun.Flag, null, "Join the other ranks: mpirun -n 4 terapart --distributed -k 64 web.bin.");
    private readonly Option<string> _report = LimitOptions.NewReportOption();
    private readonly Option<bool> _lowered = new("--lowered-thresholds") { Hidden = true, Arity = ArgumentArity.Zero };

    public PartitionCommand()
    {
        Root = new RootCommand(About) { _operands };
        _limits.AddTo(Root);
        _method.AddTo(Root);
        Array.ForEach<Option>([_output, _noOutput, _generate, _report, _distributed, _lowered], Root.Options.Add);
        _input.AddTo(Root);
        _common.AddTo(Root);
        Root.SetAction(Execute);
    }

    public RootCommand Root { get; }

    private int Execute(ParseResult parsed)
    {
        if (!parsed.GetValue(_distributed))
            return Execute(parsed, null, null);
        var settings = new RunSettings { Threads = DistributedRun.DefaultThreads, Thresholds = parsed.GetValue(_lowered) ? DistributedRun.Lowered : new Thresholds() };
        return DistributedRun.Run(settings.Thresholds, ranks => Execute(parsed, ranks, settings));
    }

    private int Execute(ParseResult parsed, Communicator? ranks, RunSettings? defaults)
    {
        bool isFirstRank = ranks is not { Rank: > 0 };
        var (path, blocks) = ReadOperands(parsed);
        var spec = parsed.GetValue(_generate) == null ? null : new GeneratorSpec(path);
        if (spec != null && _input.AnyGiven(parsed) is { } inputOption)
            CommonOptions.RefuseTogether(true, "--generate", inputOption, "a generated graph is not read from a file");
        CommonOptions.RefuseTogether(parsed.GetValue(_noOutput) && parsed.GetValue(_output) != null, "-o", "--no-output", "one names a file and the other wants none");
        string? outputPath = parsed.GetValue(_noOutput) ? null : parsed.GetValue(_output) ?? $"{(path == InputFile.StandardInput ? "stdin" : path)}.part.{blocks}";

        using var invocation = _common.Start(parsed, outputPath, defaults, isSilent: !isFirstRank);
        var run = invocation.Run;
        var options = _method.Read(parsed, _limits.Read(parsed, invocation, blocks), _common.HasMemoryLimit(parsed));
        long? batchSize = _method.BatchSize(parsed);
        CommonOptions.RefuseTogether(parsed.GetValue(_report) != null && (ranks != null || batchSize != null), "--report", ranks != null ? DistributedRun.Flag : "--batch-size", "a report needs the whole graph; 'terapart evaluate' makes one");
        if (ranks != null)
            RefuseWhatCannotBeDistributed(parsed, options, path);
        if (batchSize != null && (spec != null ? "--generate" : _input.AnyGiven(parsed, besidesFormat: _input.Read(parsed).Format == GraphFormat.Metis)) is { } other)
            CommonOptions.RefuseTogether(true, "--batch-size", other, "the online mode reads valid METIS text as it comes");
        var startFile = _method.StartPath(parsed) is { } startPath ? invocation.OpenInput(startPath) : null;
        var file = spec == null ? invocation.OpenGraph(path) : null;
        var output = outputPath == null || !isFirstRank ? null : invocation.OpenOutput(outputPath);
        var report = parsed.GetValue(_report) is { } reportPath ? invocation.OpenOutput(reportPath) : null;

        Partitioner.Plan(run, options, hasStart: startFile != null);
        run.Budget.FurtherBytesPerVertex += report == null ? 0 : HtmlReport.FurtherBytesPerVertex;
        var (summary, quality) = ranks != null
            ? PartitionDistributed(run, spec == null ? DistributedInput.Load(run, ranks, file!, _input.Read(parsed).Format) : DistributedInput.Generate(run, ranks, spec), options, outputPath != null, output)
            : batchSize is { } size ? PartitionOnline(run, file!, options, size, output)
            : PartitionWhole(run, spec?.Generate(run) ?? invocation.Load(file!, _input.Read(parsed)), options, startFile, output, (report, path));
        invocation.CommitOutputs();
        if (!isFirstRank)
            return quality.IsFeasible ? ExitCodes.Success : ExitCodes.LimitNotMet;

        summary.Quality(options, quality).Costs(run).Field("vectorized", VectorKernels.IsSupported).Written(outputPath);
        _common.Print(parsed, invocation, summary, outputPath);
        return ExitCodes.For(quality.Shortfall);
    }

    private static (Summary, PartitionQuality) PartitionWhole(RunContext run, Graph graph, PartitionOptions options, InputFile? start, OutputFile? output, (OutputFile? File, string Title) report)
    {
        var result = Partitioner.Partition(run, graph, options, start == null ? null : PartitionReader.Read(run, start, graph, options.Blocks));
        if (output != null)
            PartitionFile.Write(run, graph.Ids, result.Blocks, output);
        if (report.File != null)
            HtmlReport.Write(run, report.Title, graph, result.Blocks, options, result.Quality, report.File);
        return (new Summary().Graph(graph), result.Quality);
    }

    private static (Summary, PartitionQuality) PartitionDistributed(RunContext run, DistributedGraph graph, PartitionOptions options, bool writes, OutputFile? output)
    {
        var (ranks, result) = (graph.Ranks, DistributedPartitioner.Partition(run, graph, options));
        if (writes)
            DistributedPartitioner.Write(run, graph, result.Blocks, output);
        long peak = ranks.Reduce(ProcessMemory.PeakResidentBytes(), Reduction.Max), sent = ranks.Reduce(ranks.BytesSent, Reduction.Max);
        var summary = new Summary().Graph(graph.Owners.VertexCount, graph.Totals.Arcs / 2, ranks.Reduce(graph.Local.SizeInBytes, Reduction.Sum), isOnDisk: false)
            .Line("ranks", $"{ranks.Size}; the largest peaks at {Words.Size(peak)}, and the busiest sends {Words.Size(sent)}")
            .Field("ranks", ranks.Size).Field("largestRankMemoryBytes", peak).Field("mostBytesSent", sent);
        return (summary, result.Quality);
    }

    private void RefuseWhatCannotBeDistributed(ParseResult parsed, PartitionOptions options, string path)
    {
        string? other = options.Algorithm is not (Algorithm.Multilevel or Algorithm.Pulp) ? $"-a {options.Algorithm.ToString().ToLowerInvariant()}"
            : _method.StartPath(parsed) != null ? "--refine"
            : options.Preset == Preset.Strong ? "-P strong"
            : options.Contiguous ? "--contiguous"
            : options.Objective != Objective.Cut ? "--objective"
            : options.Deterministic ? "--deterministic"
            : _common.HasMemoryLimit(parsed) ? "--memory-limit"
            : path == InputFile.StandardInput ? "standard input"
            : _input.Read(parsed) with { Format = null } != new ReadOptions() ? _input.AnyGiven(parsed, besidesFormat: true) : null;
        CommonOptions.RefuseTogether(other != null, DistributedRun.Flag, other ?? "", "that works only within one process");
    }

    private static (Summary, PartitionQuality) PartitionOnline(RunContext run, InputFile file, PartitionOptions options, long batchSize, OutputFile? output)
    {
        var header = GraphFile.OpenMetisStream(file);
        if (header.Layout.WeightCount > 1)
            throw file.ErrorAtLine(header.Line, $"the vertices have {header.Layout.WeightCount} weights, and --batch-size balances only one");
        run.Budget.RequireLeast(header.Vertices, header.Layout.Leading);
        using var online = new OnlinePartitioner(run, header.Vertices, options, batchSize, blocks =>
        {
            if (output != null)
                PartitionFile.Append(run, blocks, output);
        });
        MetisReader.Stream(run, file, header, online);
        return (new Summary().Graph(header.Vertices, header.Edges, bytes: 0, isOnDisk: false), online.Quality());
    }

    private (string Path, int Blocks) ReadOperands(ParseResult parsed)
    {
        string[] operands = parsed.GetValue(_operands) ?? [];
        if (operands.FirstOrDefault(word => word.Length > 1 && word[0] == '-' && !char.IsAsciiDigit(word[1]) && !File.Exists(word)) is { } unknown)
            throw new InvalidInputException($"there is no option '{unknown}'; see 'terapart --help'");
        if (parsed.GetValue(_generate) is { } spec)
        {
            CommonOptions.RefuseTogether(operands.Any(word => !word.All(char.IsAsciiDigit)), "--generate", "a graph file", "one takes the place of the other");
            operands = [spec, .. operands];
        }
        if (operands.Length is 0 or > 2)
            throw new InvalidInputException($"{(operands.Length == 0 ? "no graph file is given" : $"'{operands[2]}' is one argument too many")}; usage: terapart -k K GRAPH");
        int? fromOption = _limits.Blocks(parsed), fromOperand = operands.Length == 2 ? LimitOptions.ParseBlocks("K, after the graph,", operands[1]) : null;
        CommonOptions.RefuseTogether(fromOption != null && fromOperand != null && fromOption != fromOperand, $"-k {fromOption}", $"K = {fromOperand}", "give the number of blocks once");
        return (operands[0], fromOption ?? fromOperand ?? throw new InvalidInputException("the number of blocks is missing; usage: terapart -k K GRAPH"));
    }
}
