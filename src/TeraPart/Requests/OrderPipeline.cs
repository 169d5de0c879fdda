using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Ordering;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Requests;

/// <summary>All that is asked of an ordering. A front end only builds one, for <see cref="OrderPipeline"/>.</summary>
internal sealed record OrderRequest(Source Source)
{
    public Preset Preset { get; init; } = Preset.Default;

    public long Seed { get; init; }

    /// <summary>Whether a vertex's weight is the number of rows that it stands for. Otherwise each is one.</summary>
    public bool HeedsWeights { get; init; }

    /// <summary>In place of the graph's own vertex weights.</summary>
    public Column? Weights { get; init; }

    /// <summary>The tree is to have this many levels of separators, however small the graph is.</summary>
    public int LeastDepth { get; init; }

    /// <summary>Of the file with each vertex's position.</summary>
    public string? Path { get; init; }

    public OutputFormat? Format { get; init; }

    public string? TreePath { get; init; }

    /// <summary>For a default that only the graph can settle.</summary>
    public Func<OrderRequest, Graph, OrderRequest>? OnceLoaded { get; init; }
}

/// <summary>What an ordering has come to. It lasts as long as the workspace.</summary>
/// <param name="Positions">Each vertex's place in the order.</param>
/// <param name="Summarize">Once only. It has the time and the memory up to that moment.</param>
internal sealed record OrderAnswer(
    Graph Graph, EliminationOrder Order, NativeArray<uint> Positions, Func<Summary> Summarize);

/// <summary>The one way from a request for an order to its answer: validate, load, order and write.</summary>
internal static class OrderPipeline
{
    /// <summary>What any order needs beyond a plain run. The graph leaves room for it.</summary>
    private const int FurtherBytesPerVertex = 32;

    /// <summary>What the order of a mesh needs, for the advice in a refusal. Reductions often make it less.</summary>
    private const long UsualBytesPerVertex = 8, UsualBytesPerArc = 6;

    /// <summary>Also commits the workspace's outputs.</summary>
    public static OrderAnswer Serve(Workspace workspace, OrderRequest request)
    {
        var run = workspace.Run;
        var format = Validate(run, request);
        var inputs = new Inputs(workspace, request.Source, request.Weights);
        var output = workspace.OpenOptionalOutput(request.Path);
        var treeOutput = workspace.OpenOptionalOutput(request.TreePath);
        run.Clock.Progress.ExpectedCycles = 2;
        run.Budget.FurtherBytesPerVertex = FurtherBytesPerVertex;
        run.Budget.CopiesEdges = true;
        var graph = inputs.Load(request.Source.Reading).Graph;
        request = request.OnceLoaded?.Invoke(request, graph) ?? request;
        var file = new PartitionFile(run, graph.Ids, format) { Title = "position" };
        if (output != null)
            file.Check(output);

        var order = Order(run, graph, request);
        var positions = run.NewShared<uint>(graph.VertexCount);
        run.Team.ForEach(positions.Length, position => positions[order.Vertices[position]] = position);

        if (output != null)
            file.Write(positions, output);
        if (treeOutput != null)
            WriteTree(run, order.Tree, treeOutput);
        workspace.CommitOutputs();
        Summary Summarize() =>
            new Summary().Graph(graph).Factor(order.Size, order.Tree.Length).Costs(run).Written(request.Path);
        return new OrderAnswer(graph, order, positions, Summarize);
    }

    private static EliminationOrder Order(RunContext run, Graph graph, OrderRequest request)
    {
        if (request.HeedsWeights && graph.ConstraintCount > 1)
        {
            throw new InvalidInputException($"the vertices have {graph.ConstraintCount} weights, "
                + "but an order takes only one: the number of rows that a vertex stands for");
        }
        long usualBytes = run.Budget.LeastLimit(graph.VertexCount, graph.ColumnCount)
            + UsualBytesPerVertex * graph.VertexCount + UsualBytesPerArc * graph.ArcCount;
        run.Memory.Forecast = live => Math.Max(usualBytes, run.Memory.Overhead + live + live / 4);

        using var rows = new MatrixRows(run, graph, request.HeedsWeights);
        var orderer = new Orderer(run.Repeatable(), OrderEffort.Of(request.Preset), (ulong)request.Seed)
        {
            LeastDepth = request.LeastDepth,
        };
        return orderer.Order(rows.Graph);
    }

    private static OutputFormat Validate(RunContext run, OrderRequest request)
    {
        if (!Enum.IsDefined(request.Preset))
            throw new InvalidInputException("there is no such preset");
        Compatibility.Check(request.Source, run);
        var outputs = new Outputs { Path = request.Path, AskedFormat = request.Format };
        outputs.Validate();
        if (outputs.WritesMesh || outputs.Format == OutputFormat.Foam)
            throw new InvalidInputException($"{request.Path}: an order is written as a table or an array, not a mesh");
        OutputSuffixes.RequireText(request.TreePath, "");
        return outputs.Format;
    }

    private static void WriteTree(RunContext run, NativeArray<TreeNode> tree, OutputFile output)
    {
        using var rows = SeparatorTree.RowsOf(run, tree);
        PartitionFile.WriteValues(run, (uint)rows.Length, ids: null, output, (text, node) =>
        {
            text.AddNumber((ulong)rows[node].First, ' ');
            text.AddNumber((ulong)rows[node].Size, ' ');
            if (rows[node].Parent < 0)
                text.AddRange("-1\n"u8);
            else
                text.AddNumber((ulong)rows[node].Parent, '\n');
        });
    }
}
