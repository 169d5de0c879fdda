using System.CommandLine;
using TeraPart;
using TeraPart.Cli;

try
{
    if (Path.GetFileName(Environment.GetCommandLineArgs()[0]) == GpmetisCommand.Name)
        return new GpmetisCommand(args).Execute();
    if (args is [GpmetisCommand.Name, ..])
        return new GpmetisCommand(args.AsSpan(1)).Execute();

    var root = new PartitionCommand().Root;
    Command[] commands =
    [
        new InfoCommand().Command, new ConvertCommand().Command, new EvaluateCommand().Command, new GenerateCommand().Command, new SplitCommand().Command, new RunCommand().Command,
        new(GpmetisCommand.Name, GpmetisCommand.About), CompletionCommand.Create(),
    ];
    Array.ForEach(commands, root.Subcommands.Add);
    var parsed = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });
    if (parsed.Errors.Count > 0)
        throw new InvalidInputException($"{parsed.Errors[0].Message.TrimEnd('.')}; see 'terapart --help'");
    // The parser would hand these to the root, where the command never sees them.
    if (parsed.CommandResult.Command is { } command && command != root && args[0] != command.Name && parsed.Action == command.Action)
        throw new InvalidInputException($"'{args[0]}' stands before the command; start with 'terapart {command.Name}', or write a file of that name as ./{command.Name}");
    return parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, Output = StandardStreams.Output, Error = StandardStreams.Error });
}
catch (Exception error)
{
    return args.Contains(DistributedRun.Flag) ? DistributedRun.ReportOnce(() => ExitCodes.Report(error), ExitCodes.Of(error)) : ExitCodes.Report(error);
}
