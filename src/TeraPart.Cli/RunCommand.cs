using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.OutOfCore;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart run pagerank|wcc GRAPH -o FILE</c></summary>
internal sealed class RunCommand
{
    /// <summary>PageRank's two numbers and a degree come on top of the store's index.</summary>
    private const int FurtherBytesPerVertex = 8;

    private const int LeastHashedBlocks = 8;
    private const int HashedBlocksPerThread = 2;

    /// <summary>Keeps the pace finite where the clock has not moved.</summary>
    private const double LeastSeconds = 1e-9;

    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };

    private readonly Argument<string> _analysis = new("ANALYSIS")
    {
        Description = "pagerank, or wcc for weakly connected components.",
    };

    private readonly Option<string> _output = NewOption.Text(
        "--output", "-o", "FILE", "Default GRAPH.ANALYSIS; - is standard output.");

    private readonly Option<string> _partition = NewOption.Text(
        "--partition", null, "FILE", "The blocks to work by. Default: hashed.");

    private readonly Option<Layout?> _layout = NewOption.Choice<Layout>(
        "--layout", null, "Arcs by target, as GraphChi's shards, or as GridGraph's grid.");

    private readonly Option<bool> _undirected = NewOption.Flag(
        "--undirected", null, "Take every arc in both directions.");

    private readonly Option<long?> _splitHubs = NewOption.Parsed<long?>(
        "--split-hubs", null, "D", "Spread the work of a vertex with more than D arcs over the blocks, about D each.",
        (option, text) => OptionValues.Whole(option, text, 1, uint.MaxValue));

    public RunCommand()
    {
        _analysis.AcceptOnlyFromAmong("pagerank", "wcc");
        Command = new Command("run", "PageRank or components, out of core if need be.") { _analysis, _graph };
        Command.AddOptions(_output, _partition, _layout, _undirected, _splitHubs);
        _input.AddTo(Command);
        _input.HideEdgeWeights();
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        string name = parsed.GetRequiredValue(_analysis);
        string path = parsed.GetRequiredValue(_graph);
        var options = _input.Read(parsed);
        options = options with { KeepsDirection = !parsed.GetValue(_undirected) && !options.Symmetrize };
        if (options.EdgeWeights)
            throw Compatibility.Refusal($"run {name}", "--edge-weights", "it counts every arc alike");
        if (options.SumsRepeats || options.BalancesTypes)
            throw Compatibility.Refusal($"run {name}", "--repeats sum or --balance-types", "it has no use for weights");
        string outputPath = parsed.GetValue(_output) ?? Workspace.OutputBeside(path, name);
        OutputSuffixes.RequireText(outputPath);

        using var invocation = _common.Start(parsed, outputPath);
        var run = invocation.Run;
        var graphFile = invocation.OpenGraph(path, options);
        var partitionFile = invocation.OpenOptionalInput(parsed.GetValue(_partition));
        var output = invocation.OpenOutput(outputPath);

        run.Budget.FurtherBytesPerVertex = FurtherBytesPerVertex;
        var graph = invocation.Load(graphFile, options);
        if (graph.VertexCount == 0)
            throw graphFile.Error("the graph has no vertex");
        if (graph.HasEdgeWeights)
            run.Note($"{graphFile.Name}: the edge weights are ignored");
        var blocks = partitionFile == null ? Hashed(run, graph) : PartitionReader.Read(run, partitionFile, graph, null);
        int blockCount = PartitionReader.BlockCountOf(run.Team, blocks);
        using var targets = new ArcTargets(run, graph, blocks, blockCount, parsed.GetValue(_splitHubs));

        using ArcAnalysis analysis = name == "wcc" ? new WeakComponents(run, targets) : new PageRank(run, targets);
        var layout = parsed.GetValue(_layout) ?? Layout.Default;
        var (iterations, spilled, heaviestArcs, crossings) = LayoutProgram.Run(run, graph, analysis, layout, targets);
        run.Clock.Enter(Phase.Writing);
        PartitionFile.WriteValues(run, graph.VertexCount, graph.Ids, output, analysis.AddValue);
        invocation.CommitOutputs();

        var summary = new Summary().Graph(graph)
            .Field("arcs", graph.ArcCount)
            .Field("directed", graph.IsDirected)
            .Field("blocks", blockCount)
            .Field("spilled", spilled);
        AddPace(summary, run, graph, iterations);
        AddWork(summary, graph, targets, heaviestArcs);
        long crossingBytes = crossings * analysis.MessageBytes;
        summary.Line("crossing", $"{Words.Size(crossingBytes)} an iteration between {blockCount} blocks")
            .Field("crossingBytes", crossingBytes);
        if (analysis is WeakComponents components)
            summary.Line("components", $"{components.Count}").Field("components", components.Count);
        _common.Print(parsed, invocation, summary.Costs(run).Written(outputPath), outputPath);
        return ExitCodes.Success;
    }

    private static NativeArray<uint> Hashed(RunContext run, Graph graph)
    {
        int blockCount = Math.Max(LeastHashedBlocks, HashedBlocksPerThread * run.Team.Size);
        var equalShares = Constraint.Of("weight", graph.VertexCount, blockCount, 0);
        return HashBlocks.Of(run, graph.VertexCount, equalShares, vertex => Rng.Hash(0, vertex));
    }

    private static void AddWork(Summary summary, Graph graph, ArcTargets targets, long heaviestArcs)
    {
        double timesShare = (double)heaviestArcs * targets.BlockCount / Math.Max(1, graph.ArcCount);
        string split = targets.HubCount == 0 ? "" : $", with {Words.Count(targets.HubCount, "hub")} split";
        summary.Line("work", $"{heaviestArcs} arcs in the heaviest block, {timesShare:F2} times its share{split}")
            .Field("heaviestBlockArcs", heaviestArcs)
            .Field("splitHubs", targets.HubCount);
    }

    private static void AddPace(Summary summary, RunContext run, Graph graph, long iterations)
    {
        double seconds = Math.Max(LeastSeconds, run.Clock.SecondsIn(Phase.Reduce));
        double pace = graph.ArcCount * (double)iterations / seconds;
        string arcs = graph.IsDirected ? $"{graph.ArcCount} directed arcs" : $"{graph.ArcCount} arcs";
        summary.Line("iterations", $"{iterations} over {arcs}, at {pace / 1e6:F0} million a second")
            .Field("iterations", iterations)
            .Field("arcsPerSecond", Math.Round(pace));
    }
}
