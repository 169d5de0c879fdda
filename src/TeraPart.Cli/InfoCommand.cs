using System.CommandLine;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary><c>terapart info GRAPH</c></summary>
internal sealed class InfoCommand
{
    private readonly CommonOptions _common = new();
    private readonly InputOptions _input = new();
    private readonly Argument<string> _graph = new("GRAPH") { Description = InputOptions.GraphHelp };

    public InfoCommand()
    {
        Command = new Command("info", "Validate a graph, and describe it.") { _graph };
        _input.AddTo(Command);
        _common.AddTo(Command);
        Command.SetAction(Execute);
    }

    public Command Command { get; }

    private int Execute(ParseResult parsed)
    {
        using var invocation = _common.Start(parsed, null);
        var (run, file) = (invocation.Run, invocation.OpenGraph(parsed.GetRequiredValue(_graph)));
        var (graph, format, repairs) = GraphFile.Load(run, file, _input.Read(parsed) with { HoldsTpg = true });
        if (format == GraphFormat.Tpg)
            GraphAudit.Check(run, graph, file.Error);

        var totals = graph.Totals;
        long leastDegree = LeastDegree(run.Team, graph), needed = MemoryBudget.OfResidentRun(graph.VertexCount, graph.SizeInBytes);
        double averageDegree = (double)graph.ArcCount / Math.Max(1, graph.VertexCount), ratio = (double)PlainBytes(graph) / Math.Max(1, graph.SizeInBytes);
        long leastLimit = run.Budget.LeastLimit(graph.VertexCount, graph.ColumnCount);
        var summary = new Summary().Line("format", GraphFile.NameOf(format)).Field("format", GraphFile.NameOf(format)).Graph(graph)
            .Line("degrees", $"{leastDegree} to {totals.MaxDegree}, {averageDegree:F1} on average; {totals.IsolatedVertices} isolated")
            .Field("minDegree", leastDegree).Field("maxDegree", totals.MaxDegree).Field("averageDegree", averageDegree).Field("isolatedVertices", totals.IsolatedVertices)
            .Line("weights", $"{totals.VertexWeight} on vertices, {totals.ArcWeight / 2} on edges; {Words.Count(graph.ConstraintCount, "constraint")}")
            .Field("totalVertexWeight", totals.VertexWeight).Field("totalEdgeWeight", totals.ArcWeight / 2).Field("constraints", graph.ConstraintCount)
            .Field("mergedRepeats", repairs.Repeats).Field("droppedSelfLoops", repairs.SelfLoops)
            .Line("store", $"compression ratio {ratio:F1} against plain arrays").Field("compressionRatio", ratio)
            .Line("to run", $"about {Words.Size(needed)} of memory, or from {Words.Size(leastLimit)} with the edges on disk").Field("estimatedMemoryBytes", needed).Field("leastMemoryBytes", leastLimit);
        _common.Print(parsed, invocation, summary.Costs(run, showsLines: false), null);
        return ExitCodes.Success;
    }

    /// <summary>CSR with 8-byte offsets, and 4-byte neighbours and weights.</summary>
    private static long PlainBytes(Graph graph) =>
        graph.VertexCount * (graph.VertexWeights.AreUnit ? 8L : 8L + 4 * graph.ConstraintCount) + graph.ArcCount * (graph.HasEdgeWeights ? 8 : 4);

    private static long LeastDegree(WorkerTeam team, Graph graph)
    {
        long negated = -graph.Totals.MaxDegree;
        team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                Atomic.Max(ref negated, -graph.Degree(vertex));
        });
        return -negated;
    }
}
