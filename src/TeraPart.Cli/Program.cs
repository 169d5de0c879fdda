using System.CommandLine;
using System.CommandLine.Help;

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
            return args.Contains(RequestOptions.DistributedFlag)
                ? DistributedRun.ReportOnce(error)
                : ExitCodes.Report(error);
        }
    }

    private static int Run(string[] args)
    {
        args = RawArguments.Restore(args);
        string calledAs = Path.GetFileName(Environment.GetCommandLineArgs()[0]);
        if (calledAs is NdmetisCommand.Name)
            return new NdmetisCommand(args).Execute();
        if (calledAs is GpmetisCommand.Name or MpmetisCommand.Name)
            args = [calledAs, .. args];
        if (args is [GpmetisCommand.Name, ..])
            return new GpmetisCommand(args.AsSpan(1)).Execute();
        if (args is [MpmetisCommand.Name, ..])
            return new MpmetisCommand(args.AsSpan(1)).Execute();

        var partition = new PartitionCommand();
        var root = WithSubcommands(partition.Root);
        if (!NamesGraphCalled(NdmetisCommand.Name, partition, args))
        {
            if (args is [NdmetisCommand.Name, ..])
                return new NdmetisCommand(args.AsSpan(1)).Execute();
            // Before the last one, which is that for completion.
            root.Subcommands.Insert(root.Subcommands.Count - 1, new Command(NdmetisCommand.Name, NdmetisCommand.About));
        }
        if (!NamesGraphCalled(OrderCommand.Name, partition, args))
            root.Subcommands.Insert(0, new OrderCommand().Command);
        if (args is [Completion.Request, .. var words])
            return Print(Completion.Offers(root, words));
        if (args.Length == 0)
        {
            Print(HelpPage.Of(root, root));
            return ExitCodes.BadInput;
        }

        var parsed = Parsing.Parse(root, args);
        // In release 0.1.0 these words could name a graph, and where they do they still may.
        bool namesFile = Path.Exists(args[0]) && parsed.Errors.Count == 0
            && partition.Options.NamesOnlyOneGraph(parsed);
        bool isAlone = args.Length == 1;
        switch (namesFile && !isAlone ? null : args[0])
        {
            case "help":
                return Help(root, args.ElementAtOrDefault(1));
            case "version":
                return Print($"{Product.Version}\n");
            case PartitionCommand.Name:
                args = args[1..];
                parsed = Parsing.Parse(root, args);
                break;
        }
        return Invoke(parsed, root, args);
    }

    /// <summary>Up to release 0.2.0 that word could name a graph, and where it does it still may.</summary>
    private static bool NamesGraphCalled(string word, PartitionCommand partition, string[] args)
    {
        if (!args.Contains(word) || !Path.Exists(word) || args.Length == 1)
            return false;
        var parsed = Parsing.Parse(partition.Root, args is [PartitionCommand.Name, .. var rest] ? rest : args);
        return parsed.Errors.Count == 0 && parsed.CommandResult.Command == partition.Root
            && parsed.Action is not HelpAction && partition.Options.NamesOnlyOneGraph(parsed);
    }

    private static int Invoke(ParseResult parsed, RootCommand root, string[] args)
    {
        var command = parsed.CommandResult.Command;
        if (parsed.Action is HelpAction)
            return Print(HelpPage.Of(root, command));
        if (command == root)
            RefuseMistypedCommand(root, args);
        Parsing.RefuseErrors(parsed, $"see 'terapart {(command == root ? "" : $"{command.Name} ")}--help'");
        RefuseWordsBeforeCommand(parsed, root, args);
        return parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            Output = StandardStreams.Output,
            Error = StandardStreams.Error,
        });
    }

    private static int Help(RootCommand root, string? topic) => topic switch
    {
        null or PartitionCommand.Name => Print(HelpPage.Of(root, root)),
        "--man" => Print(ManPage.Of(root)),
        _ when root.Subcommands.Any(command => command.Name == topic) => Run([topic, "--help"]),
        _ => throw NoSuchCommand(root, topic),
    };

    private static int Print(string text)
    {
        StandardStreams.Output.Write(text);
        return ExitCodes.Success;
    }

    /// <summary>The first word is otherwise taken for a graph.</summary>
    private static void RefuseMistypedCommand(RootCommand root, string[] args)
    {
        bool isWord = args is [[not '-', ..], ..] && args[0].All(char.IsAsciiLetter) && !Path.Exists(args[0]);
        if (isWord && Parsing.Nearest(args[0], HelpPage.CommandNames(root)) != null)
            throw NoSuchCommand(root, args[0], "command or file");
    }

    private static InvalidInputException NoSuchCommand(RootCommand root, string word, string kind = "command")
    {
        string? meant = Parsing.Nearest(word, HelpPage.CommandNames(root));
        string advice = meant == null ? "see 'terapart help'" : $"did you mean 'terapart {meant}'?";
        return new InvalidInputException($"there is no {kind} '{word}'; {advice}");
    }

    private static RootCommand WithSubcommands(RootCommand root)
    {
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
