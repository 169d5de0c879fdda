using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart;

/// <summary>An undirected graph that is read when it is partitioned. Its memory must not change during a call.</summary>
public class GraphSource
{
    private readonly Func<RunContext, Graph>? _load;

    internal GraphSource(Func<RunContext, Graph>? load) => _load = load;

    /// <summary>A file in any format that terapart reads, compressed or not.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">By default the format is told from the content, and nothing is repaired.</param>
    public static GraphSource FromFile(string path, ReadOptions? options = null) => new(run =>
        options?.WeightScale is <= 0 or double.NaN or double.PositiveInfinity || (options?.Format is { } format && !Enum.IsDefined(format))
            ? throw new InvalidInputException("WeightScale must be a number above 0, and Format one of the formats")
            : GraphFile.Load(run, run.Memory.Own(new InputFile(run, WebGraphProperties.GraphPathFor(path))), options ?? new ReadOptions()).Graph);

    /// <summary>Compressed sparse rows from 0, with every edge at both of its ends.</summary>
    /// <param name="offsets">Where each vertex's neighbours start, and last where they end.</param>
    /// <param name="neighbors">In any order.</param>
    /// <param name="vertexWeights">Empty, or the same number of weights for each vertex in turn. Each is balanced.</param>
    /// <param name="edgeWeights">Empty, or one for each neighbour.</param>
    public static unsafe GraphSource FromCsr(ReadOnlyMemory<int> offsets, ReadOnlyMemory<int> neighbors, ReadOnlyMemory<int> vertexWeights = default, ReadOnlyMemory<int> edgeWeights = default) => new(run =>
    {
        int vertices = offsets.Length - 1, columns = vertexWeights.Length / Math.Max(1, vertices);
        if (vertices < 0 || offsets.Span[vertices] != neighbors.Length || vertexWeights.Length != columns * vertices || (!edgeWeights.IsEmpty && edgeWeights.Length != neighbors.Length))
            throw new InvalidInputException("the last offset must be the number of neighbours, and weights must be empty or match the vertices or neighbours in number");
        fixed (int* starts = offsets.Span, targets = neighbors.Span, ownWeights = vertexWeights.Span, arcWeights = edgeWeights.Span)
            return new CsrArrays<int>(vertices, starts, targets) { VertexWeights = ownWeights, WeightCount = columns, EdgeWeights = arcWeights }.Load(run);
    });

    internal virtual Graph Load(RunContext run) => _load!(run);
}

/// <summary>Edges added one by one, in any order and direction. Self loops are dropped, and of an edge's repeats the heaviest counts.</summary>
public sealed class EdgeList : GraphSource
{
    private readonly List<(int First, int Second, int Weight)> _edges = [];
    private bool _hasWeights;

    /// <summary>Vertices are numbered from 0, and there are at least <paramref name="vertexCount"/>.</summary>
    public EdgeList(int vertexCount = 0) : base(null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(vertexCount);
        VertexCount = vertexCount;
    }

    /// <summary>Grows with the largest vertex that is added.</summary>
    public int VertexCount { get; private set; }

    /// <summary>Returns this list.</summary>
    public EdgeList Add(int first, int second, int weight = 1)
    {
        if ((first | second | weight) < 0 || Math.Max(first, second) >= Array.MaxLength)
            throw new InvalidInputException($"the edge from {first} to {second} weighs {weight}; vertices and weights must be 0 or more, and vertices below {Array.MaxLength}");
        _edges.Add((first, second, weight));
        (VertexCount, _hasWeights) = (Math.Max(VertexCount, Math.Max(first, second) + 1), _hasWeights || weight != 1);
        return this;
    }

    internal override Graph Load(RunContext run)
    {
        run.Clock.Enter(Phase.Loading);
        using var collector = new EdgeCollector(run, _hasWeights);
        run.Team.For(_edges.Count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            for (int index = (int)begin; index < end; index++)
                collector.Add(worker, (uint)_edges[index].First, (uint)_edges[index].Second, _edges[index].Weight);
        });
        return collector.Build((uint)VertexCount);
    }
}
