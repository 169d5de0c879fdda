using System.CommandLine;

namespace TeraPart.Cli;

internal static class Program
{
    private static int Main(string[] args) =>
        Gate.MayBeWatched ? SpanReport.Measure(() => RunAndReportErrors(args)) : RunAndReportErrors(args);

    private static int RunAndReportErrors(string[] args)
    {
        try
        {
            return Run(args);
        }
        catch (Exception error)
        {
            return args.Contains(DistributedRun.Flag) ? DistributedRun.ReportOnce(error) : ExitCodes.Report(error);
        }
    }

    private static int Run(string[] args)
    {
        args = RawArguments.Restore(args);
        string calledAs = Path.GetFileName(Environment.GetCommandLineArgs()[0]);
        if (calledAs == GpmetisCommand.Name)
            return new GpmetisCommand(args).Execute();
        if (calledAs == MpmetisCommand.Name)
            return new MpmetisCommand(args).Execute();
        if (args is [GpmetisCommand.Name, ..])
            return new GpmetisCommand(args.AsSpan(1)).Execute();
        if (args is [MpmetisCommand.Name, ..])
            return new MpmetisCommand(args.AsSpan(1)).Execute();

        var root = CreateCommands();
        var syntax = new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false };
        var parsed = root.Parse(args, syntax);
        if (parsed.Errors.Count > 0)
            throw new InvalidInputException($"{parsed.Errors[0].Message.TrimEnd('.')}; see 'terapart --help'");
        RefuseWordsBeforeCommand(parsed, root, args);
        return parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            Output = StandardStreams.Output,
            Error = StandardStreams.Error,
        });
    }

    private static RootCommand CreateCommands()
    {
        var root = new PartitionCommand().Root;
        root.Subcommands.Add(new InfoCommand().Command);
        root.Subcommands.Add(new ConvertCommand().Command);
        root.Subcommands.Add(new EvaluateCommand().Command);
        root.Subcommands.Add(new GenerateCommand().Command);
        root.Subcommands.Add(new SplitCommand().Command);
        root.Subcommands.Add(new RunCommand().Command);
        // Only for the help, since they parse their own arguments.
        root.Subcommands.Add(new Command(GpmetisCommand.Name, GpmetisCommand.About));
        root.Subcommands.Add(new Command(MpmetisCommand.Name, MpmetisCommand.About));
        root.Subcommands.Add(CompletionCommand.Create());
        return root;
    }

    /// <summary>The parser would hand these to the root, where the command never sees them.</summary>
    private static void RefuseWordsBeforeCommand(ParseResult parsed, RootCommand root, string[] args)
    {
        var command = parsed.CommandResult.Command;
        bool runsSubcommand = command != root && parsed.Action == command.Action;
        if (runsSubcommand && args[0] != command.Name)
        {
            throw new InvalidInputException(
                $"'{args[0]}' stands before the command; start with 'terapart {command.Name}', " +
                $"or write a file of that name as ./{command.Name}");
        }
    }
}
