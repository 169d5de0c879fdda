using System.CommandLine;
using TeraPart.Formats;
using TeraPart.OutOfCore;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary><c>terapart run pagerank|wcc GRAPH -o FILE</c></summary>
internal sealed class RunCommand
{
    /// <summary>PageRank's two numbers and a degree come on top of the store's index.</summary>
    private const int FurtherBytesPerVertex = 8;

    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly Argument<string> _analysis = new Argument<string>("ANALYSIS") { Description = "pagerank, or wcc for weakly connected components." }.AcceptOnlyFromAmong("pagerank", "wcc");
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };
    private readonly Option<string> _output = OptionValues.Create("--output", "-o", "FILE", "Default GRAPH.ANALYSIS; - is standard output.", (_, text) => text);
    private readonly Option<string> _partition = OptionValues.Create("--partition", null, "FILE", "The blocks to work by. Default: hashed.", (_, text) => text);
    private readonly Option<Layout?> _layout = OptionValues.Choice<Layout>("--layout", null, "Arcs by target, as GraphChi's shards, or as GridGraph's grid.");
    private readonly Option<bool> _undirected = CommonOptions.Flag("--undirected", null, "Take every arc in both directions.");

    public RunCommand()
    {
        Command = new Command("run", "PageRank or components, out of core if need be.") { _analysis, _graph, _output, _partition, _layout, _undirected };
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        var (name, path) = (parsed.GetRequiredValue(_analysis), parsed.GetRequiredValue(_graph));
        var options = _input.Read(parsed);
        options = options with { KeepsDirection = !parsed.GetValue(_undirected) && !options.Symmetrize };
        CommonOptions.RefuseTogether(options.EdgeWeights, $"run {name}", "--edge-weights", "it counts every arc alike");
        string outputPath = parsed.GetValue(_output) ?? $"{(path == InputFile.StandardInput ? "stdin" : path)}.{name}";
        using var invocation = _common.Start(parsed, outputPath);
        var (run, graphFile) = (invocation.Run, invocation.OpenGraph(path));
        var partitionFile = parsed.GetValue(_partition) is { } partitionPath ? invocation.OpenInput(partitionPath) : null;
        var output = invocation.OpenOutput(outputPath);

        run.Budget.FurtherBytesPerVertex = FurtherBytesPerVertex;
        var graph = invocation.Load(graphFile, options);
        if (graph.VertexCount == 0)
            throw graphFile.Error("the graph has no vertex");
        if (graph.HasEdgeWeights)
            run.Note($"{graphFile.Name}: the edge weights are ignored");
        var blocks = partitionFile != null
            ? PartitionReader.Read(run, partitionFile, graph, null)
            : HashBlocks.Of(run, graph.VertexCount, Constraint.Of("weight", graph.VertexCount, Math.Max(8, 2 * run.Team.Size), 0), vertex => Rng.Hash(0, vertex));
        int count = PartitionReader.BlockCountOf(run.Team, blocks);
        long crossing = PartitionQuality.CrossingArcs(run, graph, blocks);

        using ArcAnalysis analysis = name == "wcc" ? new WeakComponents(run, graph.VertexCount) : new PageRank(run, graph.VertexCount);
        var (iterations, spilled) = LayoutProgram.Run(run, graph, analysis, parsed.GetValue(_layout) ?? Layout.Default, blocks, count);
        run.Clock.Enter(Phase.Writing);
        PartitionFile.WriteValues(run, graph.VertexCount, graph.Ids, output, analysis.AddValue);
        invocation.CommitOutputs();

        double pace = graph.ArcCount * (double)iterations / Math.Max(1e-9, run.Clock.SecondsIn(Phase.Reduce));
        var summary = new Summary().Graph(graph).Field("arcs", graph.ArcCount).Field("directed", graph.IsDirected).Field("blocks", count).Field("spilled", spilled)
            .Line("iterations", $"{iterations} over {graph.ArcCount} {(graph.IsDirected ? "directed " : "")}arcs, at {pace / 1e6:F0} million a second").Field("iterations", iterations).Field("arcsPerSecond", Math.Round(pace))
            .Line("crossing", $"{Words.Size(crossing * analysis.MessageBytes)} an iteration between {count} blocks").Field("crossingBytes", crossing * analysis.MessageBytes);
        if (analysis is WeakComponents components)
            summary.Line("components", $"{components.Count}").Field("components", components.Count);
        _common.Print(parsed, invocation, summary.Costs(run).Written(outputPath), outputPath);
        return ExitCodes.Success;
    }
}
