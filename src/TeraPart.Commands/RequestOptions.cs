using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Generators;

namespace TeraPart.Commands;

/// <summary>The options of <c>terapart -k K GRAPH</c>, and the request that they make.</summary>
internal sealed class RequestOptions
{
    public const string DistributedFlag = "--distributed";

    private const string Usage = "usage: terapart -k K GRAPH";

    private readonly LimitOptions _limits = new("Number of blocks, from 1 to the number of vertices.");
    private readonly InputOptions _input = new();
    private readonly MethodOptions _method = new();

    private readonly Argument<string[]> _operands = new("GRAPH [K]")
    {
        Description = "The graph file (- is standard input), an OpenFOAM case, or the files of one table. "
            + "Then K, unless -k gives it.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string> _output = NewOption.Text(
        "--output", "-o", "FILE",
        "Default GRAPH.part.K; - is standard output. FILE.vtu is a mesh for ParaView, and FILE.msh one for Gmsh.");

    private readonly Option<OutputFormat?> _outputFormat = NewOption.Choice<OutputFormat>(
        "--output-format", null, "Default: parquet, npy, vtu or msh for those suffixes, and otherwise text.");

    private readonly Option<bool> _noOutput = NewOption.Flag("--no-output", null, "Write no partition file.");

    private readonly Option<string> _generate = NewOption.Text(
        "--generate", null, "SPEC", $"In place of GRAPH. {InputOptions.SpecHelp}");

    private readonly Option<string> _report = LimitOptions.NewReportOption();

    public void AddTo(Command command)
    {
        command.Arguments.Add(_operands);
        _limits.AddTo(command);
        _method.AddTo(command);
        command.AddOptions(_output, _outputFormat, _noOutput, _generate, _report);
        _input.AddTo(command);
    }

    /// <summary>Whether the first operand is all that can stand for the graph.</summary>
    public bool NamesOnlyOneGraph(ParseResult parsed) =>
        parsed.GetResult(_generate) == null && parsed.GetValue(_operands) is { } operands
        && operands.Skip(1).All(IsNumber) && operands.Length <= (parsed.GetResult("--blocks") == null ? 2 : 1);

    /// <param name="writesByDefault">Whether the blocks go beside the input if no output is named.</param>
    public Outputs OutputsOf(ParseResult parsed, bool writesByDefault)
    {
        var (source, _, factors) = ReadOperands(parsed);
        int blocks = LimitOptions.BlocksOf(factors);
        string? besideInput = writesByDefault ? Workspace.OutputBeside(source, $"part.{blocks}") : null;
        return new Outputs
        {
            Path = ReadOutputPath(parsed, besideInput),
            AskedFormat = parsed.GetValue(_outputFormat),
            ReportPath = parsed.GetValue(_report),
            CommandLine = Parsing.CommandLineOf(parsed),
        };
    }

    public Request Read(ParseResult parsed, Workspace workspace, Outputs outputs)
    {
        var (name, more, factors) = ReadOperands(parsed);
        var spec = parsed.GetValue(_generate) is { } text ? new GeneratorSpec(text) : null;
        var source = _input.SourceOf(parsed, name) with { Spec = spec };
        if (source.Reading is var reading && more.Length > 0)
            source = source with { Reading = reading with { MoreFiles = [.. more, .. reading.MoreFiles ?? []] } };
        var limits = _limits.Read(parsed, workspace, factors);
        return new Request(source, limits, _method.GoalOf(parsed), _method.Read(parsed))
        {
            Weights = _limits.Weights(parsed),
            Pins = _limits.Pins(parsed),
            Start = _method.Start(parsed),
            From = _limits.From(parsed),
            Outputs = outputs,
        };
    }

    private static bool IsNumber(string word) =>
        word.Split('x').All(part => part.Length > 0 && part.All(char.IsAsciiDigit));

    /// <summary>The source is the graph's path, or the generator's spec that takes its place.</summary>
    private (string Source, string[] More, int[] Factors) ReadOperands(ParseResult parsed)
    {
        string[] operands = parsed.GetValue(_operands) ?? [];
        if (parsed.GetValue(_generate) is { } spec)
        {
            if (!operands.All(IsNumber))
                throw Compatibility.Refusal("--generate", "a graph file", "one takes the place of the other");
            operands = [spec, .. operands];
        }
        if (operands.Length == 0)
            throw new InvalidInputException($"no graph file is given; {Usage}");

        // A word that names no file is taken for K, and refused as that.
        string[] more = [.. operands.Skip(1).TakeWhile(word => !IsNumber(word) && Path.Exists(word))];
        string[] rest = operands[(1 + more.Length)..];
        if (rest.Length > 1)
            throw new InvalidInputException($"'{rest[1]}' is one argument too many; {Usage}");
        return (operands[0], more, ReadBlocks(parsed, rest.FirstOrDefault()));
    }

    private int[] ReadBlocks(ParseResult parsed, string? operand)
    {
        int[]? fromOption = _limits.Factors(parsed);
        if (operand == null)
            return fromOption ?? throw new InvalidInputException($"the number of blocks is missing; {Usage}");
        int[] fromOperand = LimitOptions.ParseFactors("K, after the graph,", operand);
        if (fromOption != null && !fromOption.SequenceEqual(fromOperand))
        {
            throw Compatibility.Refusal(
                $"-k {string.Join('x', fromOption)}", $"K = {operand}", "give the number of blocks once");
        }
        return fromOperand;
    }

    private string? ReadOutputPath(ParseResult parsed, string? byDefault)
    {
        string? given = parsed.GetValue(_output);
        if (!parsed.GetValue(_noOutput))
            return given ?? byDefault;
        if (given != null)
            throw Compatibility.Refusal("-o", "--no-output", "one names a file and the other wants none");
        return null;
    }
}
