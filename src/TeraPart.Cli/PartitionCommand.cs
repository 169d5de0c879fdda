using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Generators;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Streaming;

namespace TeraPart.Cli;

/// <summary><c>terapart -k K GRAPH</c></summary>
internal sealed class PartitionCommand
{
    private readonly CommonOptions _common = new();
    private readonly Argument<string[]> _operands = new("GRAPH [K]") { Description = "The graph file (- is standard input), and the number of blocks unless -k gives it.", Arity = ArgumentArity.ZeroOrMore };
    private readonly LimitOptions _limits = new("Number of blocks, from 1 to the number of vertices.");
    private readonly InputOptions _input = new();
    private readonly MethodOptions _method = new();
    private readonly Option<string> _output = OptionValues.Create("--output", "-o", "FILE", "Default GRAPH.part.K; - is standard output.", (_, text) => text);
    private readonly Option<bool> _noOutput = CommonOptions.Flag("--no-output", null, "Write no partition file.");
    private readonly Option<string> _generate = OptionValues.Create("--generate", null, "SPEC", $"In place of GRAPH. {GenerateCommand.SpecHelp}", (_, text) => text);

    public PartitionCommand()
    {
        Root = new RootCommand("Splits a graph into k blocks of equal weight, cutting few edges.") { _operands };
        _limits.AddTo(Root);
        _method.AddTo(Root);
        Array.ForEach<Option>([_output, _noOutput, _generate], Root.Options.Add);
        _input.AddTo(Root);
        _common.AddTo(Root);
        Root.SetAction(Execute);
    }

    public RootCommand Root { get; }

    private int Execute(ParseResult parsed)
    {
        var (path, blocks) = ReadOperands(parsed);
        var spec = parsed.GetValue(_generate) == null ? null : new GeneratorSpec(path);
        if (spec != null && _input.AnyGiven(parsed) is { } inputOption)
            CommonOptions.RefuseTogether(true, "--generate", inputOption, "a generated graph is not read from a file");
        CommonOptions.RefuseTogether(parsed.GetValue(_noOutput) && parsed.GetValue(_output) != null, "-o", "--no-output", "one names a file and the other wants none");
        string? outputPath = parsed.GetValue(_noOutput) ? null : parsed.GetValue(_output) ?? $"{(path == InputFile.StandardInput ? "stdin" : path)}.part.{blocks}";

        using var invocation = _common.Start(parsed, outputPath);
        var run = invocation.Run;
        var options = _method.Read(parsed, _limits.Read(parsed, invocation, blocks), _common.HasMemoryLimit(parsed));
        long? batchSize = _method.BatchSize(parsed);
        if (batchSize != null && (spec != null ? "--generate" : _input.Read(parsed) == new ReadOptions { Format = GraphFormat.Metis } ? null : _input.AnyGiven(parsed)) is { } other)
            CommonOptions.RefuseTogether(true, "--batch-size", other, "the online mode reads valid METIS text as it comes");
        var startFile = _method.StartPath(parsed) is { } startPath ? invocation.OpenInput(startPath) : null;
        var file = spec == null ? invocation.OpenGraph(path) : null;
        var output = outputPath == null ? null : invocation.OpenOutput(outputPath);

        Partitioner.Plan(run, options, hasStart: startFile != null);
        var (summary, quality) = batchSize is { } size
            ? PartitionOnline(run, file!, options, size, output)
            : PartitionWhole(run, spec?.Generate(run) ?? invocation.Load(file!, _input.Read(parsed)), options, startFile, output);
        invocation.CommitOutputs();

        summary.Quality(options, quality).Costs(run).Field("vectorized", VectorKernels.IsSupported).Written(outputPath);
        _common.Print(parsed, invocation, summary, outputPath);
        return ExitCodes.For(quality.Shortfall);
    }

    private static (Summary, PartitionQuality) PartitionWhole(RunContext run, Graph graph, PartitionOptions options, InputFile? start, OutputFile? output)
    {
        var result = Partitioner.Partition(run, graph, options, start == null ? null : PartitionReader.Read(run, start, graph, options.Blocks));
        if (output != null)
            PartitionFile.Write(run, graph.Ids, result.Blocks, output);
        return (new Summary().Graph(graph), result.Quality);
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
