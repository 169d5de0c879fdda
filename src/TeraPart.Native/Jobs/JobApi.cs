using System.CommandLine;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace TeraPart.Native;

/// <summary>terapart_run: the command's options, for a caller in memory.</summary>
internal static unsafe class JobApi
{
    /// <summary>Stands where the command has the graph's path.</summary>
    private const string NameOfArrays = "arrays";

    [UnmanagedCallersOnly(EntryPoint = "engine_run")]
    private static int Export(Job* job) => Serve(job);

    /// <summary>Kept apart from the export, whose frame is made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(Job* job)
    {
        var caller = new Caller(*job);
        try
        {
            return job->TakeOrder == null ? Partition(*job, caller) : Order(*job, caller);
        }
        catch (Exception error)
        {
            caller.Tell(Tidings.Failure, error.Message);
            return error is OutOfMemoryException ? Status.OutOfMemory : Status.Of(error);
        }
    }

    private static int Partition(Job job, Caller caller)
    {
        var options = new RequestOptions();
        return Run(job, caller, options.AddTo, (parsed, workspace) =>
        {
            var outputs = options.OutputsOf(parsed, writesByDefault: false) with { TakeBatch = caller.Append };
            var answer = Pipeline.Serve(workspace, job.AddArraysTo(options.Read(parsed, workspace, outputs)));
            if (answer is { Graph: { } graph, Blocks: { } blocks })
                caller.Take(workspace.Run, graph.Ids, blocks);
            return caller.Conclude(answer);
        });
    }

    private static int Order(Job job, Caller caller)
    {
        var options = new OrderOptions();
        return Run(job, caller, options.AddTo, (parsed, workspace) =>
        {
            var answer = OrderPipeline.Serve(workspace, job.AddArraysTo(options.Read(parsed, writesByDefault: false)));
            caller.Take(workspace.Run, answer);
            caller.Tell(answer.Summarize);
            return Status.Ok;
        });
    }

    /// <summary>Parses the arguments, and does the work on a run that the caller can watch and cancel.</summary>
    private static int Run(Job job, Caller caller, Action<Command> addOptions, Func<ParseResult, Workspace, int> work)
    {
        var (command, machine) = (new Command("terapart"), new RunOptions());
        addOptions(command);
        machine.AddTo(command);
        var arguments = job.ReadArguments();
        var parsed = Parsing.Parse(command, job.HasArrays ? arguments.Prepend(NameOfArrays) : arguments);
        Parsing.RefuseErrors(parsed, help: "see 'terapart --help'");
        caller.Verbosity = machine.Verbosity(parsed);

        using var cancellation = new CancellationTokenSource();
        var settings = machine.Read(parsed, new RunSettings { Logger = caller });
        using var workspace = new Workspace(settings.Start(cancellation.Token));
        using var watch = new ProgressWatch(workspace, caller, cancellation);
        job.AddTablesTo(workspace);
        return work(parsed, workspace);
    }
}
