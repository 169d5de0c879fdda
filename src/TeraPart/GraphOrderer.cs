using System.Text.Json;
using TeraPart.Ordering;
using TeraPart.Requests;
using TeraPart.Runs;

namespace TeraPart;

/// <summary>A separator or a leaf of a nested dissection.</summary>
/// <param name="First">The first of its positions in the order, which follow each other.</param>
/// <param name="Size">How many vertices it has, without those of its children.</param>
/// <param name="Parent">Its index in the tree, or -1 at the root.</param>
public readonly record struct SeparatorNode(int First, int Size, int Parent);

/// <summary>An order of a symmetric matrix, and what its Cholesky factor takes.</summary>
public sealed class GraphOrder
{
    internal GraphOrder(RunContext run, OrderAnswer answer)
    {
        var (graph, order, positions, summarize) = answer;
        Vertices = GraphPartitioner.CopyOut(run, order.Vertices);
        Positions = GraphPartitioner.CopyOut(run, positions);
        Ids = GraphPartitioner.CopyOut(run, graph.Ids);
        using var rows = SeparatorTree.RowsOf(run, order.Tree);
        Tree = Array.ConvertAll(rows.All.Span.ToArray(), row => new SeparatorNode(row.First, row.Size, row.Parent));
        (FactorEntries, Operations) = order.Size;
        Summary = JsonElement.Parse(summarize().ToJson());
    }

    /// <summary>The vertex at each position, from 0. METIS calls this perm.</summary>
    public IReadOnlyList<int> Vertices { get; }

    /// <summary>Each vertex's position, from 0. METIS calls this iperm.</summary>
    public IReadOnlyList<int> Positions { get; }

    /// <inheritdoc cref="Partitioning.Ids"/>
    public IReadOnlyList<string>? Ids { get; }

    /// <summary>In the order of their positions, so each comes after its children and the root is last.</summary>
    public IReadOnlyList<SeparatorNode> Tree { get; }

    /// <summary>With the diagonal.</summary>
    public long FactorEntries { get; }

    /// <summary>The sum of the squares of the entries in the factor's columns.</summary>
    public Int128 Operations { get; }

    /// <inheritdoc cref="Partitioning.Summary"/>
    public JsonElement Summary { get; }
}

/// <summary>Orders sparse matrices. Calls share nothing, so several may run at once.</summary>
public static class GraphOrderer
{
    /// <summary>Finds an order in which the factor of the graph's matrix fills in little.</summary>
    /// <exception cref="InvalidInputException">The graph or the options are at fault.</exception>
    /// <exception cref="InsufficientMemoryException">The work does not fit in memory.</exception>
    /// <exception cref="IOException">A file or the temporary folder failed.</exception>
    /// <exception cref="OperationCanceledException">The call was cancelled.</exception>
    public static GraphOrder Order(
        GraphSource graph,
        OrderingOptions? options = null,
        RunSettings? settings = null,
        IProgress<PartitionProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(graph);
        options ??= new OrderingOptions();
        var request = new OrderRequest(graph.Source)
        {
            Preset = options.Preset,
            Seed = options.Seed,
            HeedsWeights = options.WeightsAreRows,
            Weights = graph.Weights,
        };
        using var workspace = GraphPartitioner.Start(settings, progress, cancellation);
        return new GraphOrder(workspace.Run, OrderPipeline.Serve(workspace, request));
    }
}
