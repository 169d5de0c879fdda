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
        using var invocation = _common.Start(parsed, outputPath: null);
        var run = invocation.Run;
        var reading = _input.Read(parsed) with { HoldsTpg = true, KeepsNumbering = true };
        var file = invocation.OpenGraph(parsed.GetRequiredValue(_graph), reading);
        var (graph, format, repairs) = GraphFile.Load(run, file, reading);
        if (reading.BalancesTypes)
            KindWeights.ApplyTo(run, graph);
        if (format == GraphFormat.Tpg)
            GraphAudit.Check(run, graph, file.Error);

        string formatName = GraphFile.NameOf(format);
        var summary = new Summary().Line("format", formatName).Field("format", formatName).Graph(graph);
        AddDegrees(summary, run.Team, graph);
        AddWeights(summary, graph);
        summary.Field("mergedRepeats", repairs.Repeats).Field("droppedSelfLoops", repairs.SelfLoops);
        AddCompression(summary, graph);
        AddMemoryToRun(summary, run, graph);
        _common.Print(parsed, invocation, summary.Costs(run, showsLines: false), outputPath: null);
        return ExitCodes.Success;
    }

    private static void AddDegrees(Summary summary, WorkerTeam team, Graph graph)
    {
        long least = LeastDegree(team, graph);
        long most = graph.Totals.MaxDegree;
        double average = (double)graph.ArcCount / Math.Max(1, graph.VertexCount);
        long isolated = graph.Totals.IsolatedVertices;
        summary.Line("degrees", $"{least} to {most}, {average:F1} on average; {isolated} isolated")
            .Field("minDegree", least)
            .Field("maxDegree", most)
            .Field("averageDegree", average)
            .Field("isolatedVertices", isolated);
    }

    private static void AddWeights(Summary summary, Graph graph)
    {
        long vertexWeight = graph.Totals.VertexWeight;
        long edgeWeight = graph.Totals.ArcWeight / 2;
        string constraints = Words.Count(graph.ConstraintCount, "constraint");
        summary.Line("weights", $"{vertexWeight} on vertices, {edgeWeight} on edges; {constraints}")
            .Field("totalVertexWeight", vertexWeight)
            .Field("totalEdgeWeight", edgeWeight)
            .Field("constraints", graph.ConstraintCount);
    }

    private static void AddCompression(Summary summary, Graph graph)
    {
        double ratio = (double)PlainBytes(graph) / Math.Max(1, graph.SizeInBytes);
        summary.Line("store", $"compression ratio {ratio:F1} against plain arrays").Field("compressionRatio", ratio);
    }

    private static void AddMemoryToRun(Summary summary, RunContext run, Graph graph)
    {
        long resident = MemoryBudget.OfResidentRun(graph.VertexCount, graph.SizeInBytes);
        long least = run.Budget.LeastLimit(graph.VertexCount, graph.ColumnCount);
        string needs = $"about {Words.Size(resident)} of memory, or from {Words.Size(least)} with the edges on disk";
        summary.Line("to run", needs)
            .Field("estimatedMemoryBytes", resident)
            .Field("leastMemoryBytes", least);
    }

    /// <summary>CSR with 8-byte offsets, and 4-byte neighbours and weights.</summary>
    private static long PlainBytes(Graph graph)
    {
        long weightsPerVertex = graph.VertexWeights.AreUnit ? 0 : graph.ConstraintCount;
        long bytesPerVertex = sizeof(long) + sizeof(int) * weightsPerVertex;
        long bytesPerArc = graph.HasEdgeWeights ? 2 * sizeof(int) : sizeof(int);
        return graph.VertexCount * bytesPerVertex + graph.ArcCount * bytesPerArc;
    }

    private static long LeastDegree(WorkerTeam team, Graph graph)
    {
        // The least is the greatest of the negated degrees.
        long negated = -graph.Totals.MaxDegree;
        team.ForEach(graph.VertexCount, vertex => Atomic.Max(ref negated, -graph.Degree(vertex)));
        return -negated;
    }
}
