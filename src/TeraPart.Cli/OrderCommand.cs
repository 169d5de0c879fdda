using System.CommandLine;

namespace TeraPart.Cli;

/// <summary><c>terapart order GRAPH</c></summary>
internal sealed class OrderCommand
{
    public const string Name = "order";

    private const string About = "Order a sparse symmetric matrix, so that its factor fills in little.";

    private readonly CommonOptions _common = new();
    private readonly OrderOptions _options = new();

    /// <summary>Known only so that it can be refused with a reason.</summary>
    private readonly Option<bool> _distributed =
        new(RequestOptions.DistributedFlag) { Hidden = true, Arity = ArgumentArity.Zero };

    public OrderCommand()
    {
        Command = new Command(Name, About);
        _options.AddTo(Command);
        _common.AddTo(Command);
        Command.AddOptions(_distributed);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        if (parsed.GetValue(_distributed))
            throw Compatibility.Refusal(Name, _distributed.Name, "one process finds an order; start it without MPI");
        var request = _options.Read(parsed, writesByDefault: true);
        if (StandardStreams.IsOutput(request.Path) && StandardStreams.IsOutput(request.TreePath))
            throw Compatibility.Refusal("-o -", "--tree -", "both need standard output");
        string? printed = StandardStreams.IsOutput(request.TreePath) ? request.TreePath : request.Path;
        using var invocation = _common.Start(parsed, printed);
        _common.Print(parsed, invocation, OrderPipeline.Serve(invocation, request).Summarize(), printed);
        return ExitCodes.Success;
    }
}
